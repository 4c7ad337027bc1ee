package apply

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// state returns where the state on the edge of node k is, on its way in or out.
func (m *multiplication) state(v *form.States, k int) *float64 {
	if parent := m.a.Parent(k); parent >= 0 && m.kinds[parent] != form.NotScalar && m.kinds[k] != form.NotScalar {
		return &m.y.Data[m.out.OwnAt[k]]
	}
	return &v.Data.Data[v.EdgeAt[k]]
}

// riseScalar does the nodes from the start of a run up to the first that is not scalar, and returns that one.
func (m *multiplication) riseScalar(w *sweep.Scratch, nodes tree.Span) int {
	k := nodes.Lo
	for ; k < nodes.Hi && m.kinds[k] != form.NotScalar; k++ {
		if count := m.riseUsual(tree.Span{Lo: k, Hi: nodes.Hi}); count > 0 {
			k += count - 1
			continue
		}
		up, down := m.a.Parts(k)
		if m.op == dense.Trans {
			up = down
		}
		z := m.scalarInputs(w, k)
		state := float64(up[len(z)-1] * z[len(z)-1])
		for i, v := range z[:len(z)-1] {
			state += float64(up[i] * v)
		}
		*m.state(m.in, k) = state
	}
	return k
}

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

// riseUsual returns how many leaves, links and forks it did at the start of a run.
func (m *multiplication) riseUsual(nodes tree.Span) int {
	if m.op == dense.Trans {
		return 0
	}
	kinds := m.kinds[nodes.Lo:nodes.Hi]
	data, x, y, row := m.a.Data, m.x.Data[m.in.OwnAt[nodes.Lo]:], m.y.Data, m.out.OwnAt[nodes.Lo]
	at, last := m.a.UpAt[nodes.Lo], 0.0
	if kinds[0] > form.ScalarLeaf {
		last = y[row-1]
	}
	for i, kind := range kinds {
		switch {
		case kind == form.ScalarLeaf:
			last, at = data[at]*x[i], at+1
		case kind < form.ScalarLeaf:
			return i
		case kind%(1<<form.KindBits) == form.ScalarFork:
			last, at = float64(data[at+2]*x[i])+float64(data[at]*y[row-int(kind>>form.KindBits)])+float64(data[at+1]*last), at+3
		default:
			last, at = float64(data[at+1]*x[i])+float64(data[at]*last), at+2
		}
		y[row] = last
		row++
	}
	return len(kinds)
}

// fallScalar does the nodes from the end of a run down to the last that is not scalar, and returns the one after that.
func (m *multiplication) fallScalar(w *sweep.Scratch, nodes tree.Span) int {
	k := nodes.Hi - 1
	for ; k >= nodes.Lo && m.kinds[k] != form.NotScalar; k-- {
		if count := m.fallUsual(tree.Span{Lo: nodes.Lo, Hi: k + 1}); count > 0 {
			k -= count - 1
			continue
		}
		up, down := m.a.Parts(k)
		z, h := m.scalarInputs(w, k), *m.state(m.out, k)
		sums, inner := w.Numbers(len(z)), down[len(z):]
		for a := range sums {
			sums[a] = math.Copysign(0, -1) // adding this changes no bit
		}
		for a := range z {
			for b := range z {
				switch {
				case a == b && a < len(z)-1:
					continue
				case m.op == dense.Trans:
					sums[b] += float64(inner[0] * z[a])
				default:
					sums[a] += float64(inner[0] * z[b])
				}
				inner = inner[1:]
			}
		}
		if m.op == dense.Trans {
			down = up
		}
		for i, c := range m.a.Children(k) {
			*m.state(m.out, c) = float64(down[i]*h) + sums[i]
		}
		m.y.Data[m.out.OwnAt[k]] = float64(down[len(z)-1]*h) + sums[len(z)-1]
	}
	return k + 1
}

// fallUsual returns how many leaves, links and forks it did at the end of a run.
func (m *multiplication) fallUsual(nodes tree.Span) int {
	if m.op == dense.Trans {
		return 0
	}
	data, at, kinds := m.a.Data, m.a.RestEnd(nodes.Hi), m.kinds[nodes.Lo:nodes.Hi]
	xs, y, shift, row := m.x.Data, m.y.Data, m.in.OwnAt[nodes.Hi]-m.out.OwnAt[nodes.Hi], m.out.OwnAt[nodes.Hi]
	for i := len(kinds) - 1; i >= 0; i-- {
		switch row--; {
		case kinds[i] == form.ScalarLeaf:
			y[row], at = float64(data[at]*y[row])+float64(data[at+1]*xs[row+shift]), at+2
		case kinds[i] < form.ScalarLeaf:
			return len(kinds) - 1 - i
		case kinds[i]%(1<<form.KindBits) == form.ScalarFork:
			s, first := (*[10]float64)(data[at:at+10:at+10]), &y[row-int(kinds[i]>>form.KindBits)]
			h, x, z0, z1 := y[row], xs[row+shift], *first, y[row-1]
			*first = float64(s[0]*h) + (float64(s[3]*z1) + float64(s[4]*x))
			y[row-1] = float64(s[1]*h) + (float64(s[5]*z0) + float64(s[6]*x))
			y[row], at = float64(s[2]*h)+(float64(s[7]*z0)+float64(s[8]*z1)+float64(s[9]*x)), at+10
		default:
			s, h, x, z := (*[5]float64)(data[at:at+5:at+5]), y[row], xs[row+shift], y[row-1]
			y[row-1] = float64(s[0]*h) + float64(s[2]*x)
			y[row], at = float64(s[1]*h)+(float64(s[3]*z)+float64(s[4]*x)), at+5
		}
	}
	return len(kinds)
}
