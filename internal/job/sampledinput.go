package job

import (
	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// Sampled is a piece's share of a matrix that is given by its entries. What travels is the points and
// the kernel, from which a worker evaluates the entries itself.
type Sampled struct {
	*build.Sampled
	Kernel kernel.Spec
}

// Send implements Input.
func (m Sampled) Send(s Sender) {
	s.Text(sampledInput)
	s.Text(m.Kernel.Name)
	for _, number := range []float64{m.Kernel.Length, m.Kernel.Scale, m.Kernel.Nugget} {
		sendNumbers(s, number)
	}
	sendFlag(s, m.Shared())
	sendFlag(s, m.Mirrored)
	sendShape(s, m.Shape)
	for axis := range m.Points {
		if sendSpans(s, m.Subtree[axis]); axis == 0 || !m.Shared() {
			s.Mat(m.Points[axis])
			s.Ints(m.Order[axis])
			s.Ints(m.Boundary[axis])
		}
	}
}

func receiveSampled(r Receiver, host *Host) Sampled {
	spec := kernel.Spec{Name: r.Text(), Length: receiveNumber(r), Scale: receiveNumber(r), Nugget: receiveNumber(r)}
	shared, g := receiveFlag(r), new(build.Geometry)
	m := &build.Sampled{Mirrored: receiveFlag(r), Shape: receiveShape(r), Geometry: g}
	for axis := range g.Points {
		if m.Subtree[axis] = receiveSpans(r); axis == 0 || !shared {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = r.Mat(), r.Ints(), r.Ints()
		} else {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = g.Points[0], g.Order[0], g.Boundary[0]
		}
	}
	if r.Err() == nil {
		var err error
		m.Entries, err = spec.Entries(g, host.Kernels)
		r.Fail(err)
	}
	return Sampled{m, spec}
}
