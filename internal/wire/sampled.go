package wire

import (
	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// sampledHeader comes before the points. The worker evaluates the entries itself.
type sampledHeader struct {
	Kernel           kernel.Spec
	Mirrored, Shared bool
}

func (w *writer) sampled(m *build.Sampled, spec kernel.Spec) {
	put(w, sampledHeader{spec, m.Mirrored, m.Shared()})
	w.shape(m.Shape)
	for axis := range m.Points {
		if w.spans(m.Subtree[axis]); axis == 0 || !m.Shared() {
			w.mat(m.Points[axis])
			w.ints(m.Order[axis])
			w.ints(m.Boundary[axis])
		}
	}
}

func (r *reader) sampled() *build.Sampled {
	header, g := get[sampledHeader](r), new(build.Geometry)
	m := &build.Sampled{Shape: r.shape(), Geometry: g, Mirrored: header.Mirrored}
	for axis := range g.Points {
		if m.Subtree[axis] = r.spans(); axis == 0 || !header.Shared {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = r.mat(), r.ints(), r.ints()
		} else {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = g.Points[0], g.Order[0], g.Boundary[0]
		}
	}
	if r.err == nil {
		m.Entries, r.err = header.Kernel.Entries(g, r.host.Kernels)
	}
	return m
}
