package job

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

const filterInput = "filter"

// Filtering is the input of Filter, which runs [kernel.Line.Filter] up a path of sorted points. The operands are
// vectors: the points, and then the values and the noise, if it has them. The output is the filter's totals.
type Filtering struct {
	Kernel              kernel.Spec
	HasValues, HasNoise bool
	registered          map[string]kernel.Func // set on a worker
}

// Send implements Input.
func (in *Filtering) Send(s Sender) {
	s.Text(filterInput)
	sendKernel(s, in.Kernel)
	sendFlag(s, in.HasValues)
	sendFlag(s, in.HasNoise)
}

func receiveFiltering(r Receiver, host *Host) *Filtering {
	return &Filtering{receiveKernel(r), receiveFlag(r), receiveFlag(r), host.Kernels}
}

func (in *Filtering) run(r *sweep.Run, operands []Value) (dense.Mat, error) {
	s, totals := operands[0].Vector.shape, dense.New(1, kernel.Totals)
	k, err := in.Kernel.Matrix(in.registered)
	if err != nil {
		return totals, err
	}
	// A worker may have a kernel of its own under the model's name.
	line := k.Line()
	if all, err := r.Everywhere(s, line != nil); !all {
		totals.Data[kernel.LogDetError] = math.Inf(1)
		return totals, err
	}
	own := func(k, operand int, isGiven bool) []float64 {
		if !isGiven {
			return nil
		}
		return operands[operand].Vector.rows.Data[s.Starts[tree.Col][k]:s.Starts[tree.Col][k+1]]
	}
	// On a path, one state serves every edge in turn.
	state := dense.New(1, line.StateSize())
	err = r.Up(s, sweep.Quiet, sweep.Slots(func(int) dense.Mat { return state }), func(_ *sweep.Scratch, k int) error {
		line.Filter(state.Data, own(k, 0, true), own(k, 1, in.HasValues), own(k, len(operands)-1, in.HasNoise))
		return nil
	})
	if copy(totals.Data, state.Data); err == nil {
		err = r.Broadcast(s, totals)
	}
	return totals, err
}
