package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Nodes whose blocks are all 1×1 wait on memory, so their rule for one column reads little of it: the state on an edge between
// two such nodes stays in the lower one's entry of y until that is due. The conversions forbid fused operations, so that
// these rules round as [form.Piece.RiseUsual] and [form.Piece.FallUsual] do, and a cut changes no bit.

// state returns where the state on the edge of node k is, on its way in or out.
func (m *multiplication) state(v *form.States, k int) *float64 {
	if parent := m.a.Parent(k); parent >= 0 && m.kinds.IsScalar(parent) && m.kinds.IsScalar(k) {
		return &m.y.Data[m.out.OwnAt[k]]
	}
	return &v.Data.Data[v.EdgeAt[k]]
}

// riseScalar does the nodes from the start of a run up to the first that is not scalar, and returns that one.
func (m *multiplication) riseScalar(w *sweep.Scratch, nodes tree.Span) int {
	k := nodes.Lo
	for ; k < nodes.Hi && m.kinds.IsScalar(k); k++ {
		if m.op == dense.NoTrans {
			if count := m.a.RiseUsual(m.kinds, tree.Span{Lo: k, Hi: nodes.Hi}, m.x.Data, m.y.Data); count > 0 {
				k += count - 1
				continue
			}
		}
		up, _ := m.a.ScalarBases(m.op, k)
		z := m.scalarInputs(w, k)
		state := float64(up[len(z)-1] * z[len(z)-1])
		for i, v := range z[:len(z)-1] {
			state += float64(up[i] * v)
		}
		*m.state(m.in, k) = state
	}
	return k
}

// scalarInputs returns the children's states, and then the node's own entry of x.
func (m *multiplication) scalarInputs(w *sweep.Scratch, k int) []float64 {
	w.Reset()
	kids := m.a.Children(k)
	z := w.Numbers(len(kids) + 1)
	for i, c := range kids {
		z[i] = *m.state(m.in, c)
	}
	z[len(kids)] = m.x.Data[m.in.OwnAt[k]]
	return z
}

// fallScalar does the nodes from the end of a run down to the last that is not scalar, and returns the one after that.
func (m *multiplication) fallScalar(w *sweep.Scratch, nodes tree.Span) int {
	k := nodes.Hi - 1
	for ; k >= nodes.Lo && m.kinds.IsScalar(k); k-- {
		if m.op == dense.NoTrans {
			if count := m.a.FallUsual(m.kinds, tree.Span{Lo: nodes.Lo, Hi: k + 1}, m.x.Data, m.y.Data); count > 0 {
				k -= count - 1
				continue
			}
		}
		_, down := m.a.ScalarBases(m.op, k)
		z, h := m.scalarInputs(w, k), *m.state(m.out, k)
		sums := w.Numbers(len(z))
		m.a.ScalarInner(m.op, k, z, sums)
		for i, c := range m.a.Children(k) {
			*m.state(m.out, c) = float64(down[i]*h) + sums[i]
		}
		m.y.Data[m.out.OwnAt[k]] = float64(down[len(z)-1]*h) + sums[len(z)-1]
	}
	return k + 1
}
