package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// opposition follows steps from leaks whose inputs have both signs. Such a solve is accurate beside the response to the inputs' sizes.
// Where that is far above the state, as when a step brings much more than the network can hold, the cancellation leaves an error in its total.
type opposition struct {
	f Factors
	// inputs has the largest size of each row's input; nil where nothing is followed.
	inputs []float64
	// peak is the largest entry of any step's solution.
	peak float64
}

func newOpposition(r *sweep.Run, f Factors, drive Drive) (*opposition, error) {
	o, s := &opposition{f: f}, f.factored().a.Shape
	if f.Summary().Method != Leaky {
		return o, nil
	}
	var signs uint32
	for _, v := range dense.Packed(drive.Values) {
		if v != 0 {
			signs |= signOf(v)
		}
	}
	if signs, err := r.Anywhere(s, signs); err != nil || signs != positivePivot|negativePivot {
		return o, err
	}
	o.inputs = make([]float64, s.Count(tree.Row))
	for step := range drive.Values.Rows {
		for j, v := range drive.Values.Row(step) {
			o.inputs[drive.Inputs[j]] = max(o.inputs[drive.Inputs[j]], math.Abs(v))
		}
	}
	return o, nil
}

func (o *opposition) see(solution []float64) {
	for i := 0; o.inputs != nil && i < len(solution); i++ {
		if size := math.Abs(solution[i]); size > o.peak {
			o.peak = size
		}
	}
}

// stepError returns the relative error that one of the steps may have left.
func (o *opposition) stepError(r *sweep.Run) (float64, error) {
	if o.inputs == nil {
		return 0, nil
	}
	response, err := o.f.substitute(r, dense.NoTrans, dense.Wrap(len(o.inputs), 1, o.inputs))
	if err != nil {
		return 0, err
	}
	peaks := []float64{o.peak, 0}
	for _, v := range dense.Packed(response) {
		peaks[1] = max(peaks[1], math.Abs(v))
	}
	if err := r.AllReduce(o.f.factored().a.Shape, peaks, math.Max); err != nil || peaks[0] == 0 {
		return 0, err
	}
	return min(leakyRounding*peaks[1]/peaks[0], 1), nil
}
