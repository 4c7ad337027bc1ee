package form

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A node is scalar if all its blocks are 1×1. With d children its numbers are then: going up, the d+1 of S[parent, inner ports];
// going down, the d+1 of S[inner ports, parent], d for each child's row, and d+1 for its own row.

// ScalarKinds says, by node, which are scalar and which of those are of the usual shapes.
type ScalarKinds []scalarKind

// IsScalar reports whether node k is. Unlike its kind, that does not depend on the cuts.
func (kinds ScalarKinds) IsScalar(k int) bool { return kinds[k] != notScalar }

type scalarKind uint32

const (
	notScalar scalarKind = iota
	anyScalar
	// These have only scalar neighbours in their piece. The last child has the row before their own.
	scalarLeaf
	scalarLink
	scalarFork // the bits above kindBits say how many rows back the first child's is

	// kindBits is how many hold the kind itself.
	kindBits = 3
)

// scalarKinds returns nil if no node is scalar, or the form is not plain.
func (p *Ranks) scalarKinds() ScalarKinds {
	if !p.IsPlain() {
		return nil
	}
	kinds := make(ScalarKinds, p.Len())
	for k := range kinds {
		scalar := p.Size(tree.Row, k) == 1 && p.Size(tree.Col, k) == 1 && p.Up[k] == 1 && p.Down[k] == 1
		for _, c := range p.Children(k) {
			scalar = scalar && p.Up[c] == 1 && p.Down[c] == 1
		}
		if scalar {
			kinds[k] = anyScalar
		}
	}
	if slices.Max(kinds) == notScalar {
		return nil
	}
	for k, parent := range p.Parents[:p.Top()] {
		kids := p.Children(k)
		if kinds[k] == notScalar || kinds[parent] == notScalar || len(kids) > 2 {
			continue
		}
		if len(kids) == 0 {
			kinds[k] = scalarLeaf
		} else if back := p.Starts[tree.Row][k] - p.Starts[tree.Row][kids[0]]; kinds[kids[0]] != notScalar && kinds[k-1] != notScalar && back < 1<<(32-kindBits) {
			kinds[k] = scalarLeaf + scalarKind(len(kids)|back<<kindBits)
		}
	}
	return kinds
}

// ScalarBases returns the blocks of op(S) at a scalar node to its parent and from it, by inner port.
func (p *Piece) ScalarBases(op dense.Op, k int) (toParent, fromParent []float64) {
	up, rest := p.parts(k)
	if op == dense.Trans {
		return rest[:len(up)], up
	}
	return up, rest[:len(up)]
}

// ScalarInner sets sums = op(S[inner ports, inner ports])·z at a scalar node.
func (p *Piece) ScalarInner(op dense.Op, k int, z, sums []float64) {
	_, rest := p.parts(k)
	inner := rest[len(z):]
	for a := range sums {
		sums[a] = math.Copysign(0, -1) // adding this changes no bit
	}
	for a := range z {
		for b := range z {
			switch {
			case a == b && a < len(z)-1:
				continue
			case op == dense.Trans:
				sums[b] += float64(inner[0] * z[a])
			default:
				sums[a] += float64(inner[0] * z[b])
			}
			inner = inner[1:]
		}
	}
}

// RiseUsual is the upward rule of y = A·x, written out for the leaves, links and forks at the start of a run. It returns their
// count, and leaves each one's state in its entry of y. Without it a product on a binary tree takes four times as long.
func (p *Piece) RiseUsual(kinds ScalarKinds, nodes tree.Span, x, y []float64) int {
	kinds, x = kinds[nodes.Lo:nodes.Hi], x[p.Starts[tree.Col][nodes.Lo]:]
	data, at, row, last := p.Data, p.upAt[nodes.Lo], p.Starts[tree.Row][nodes.Lo], 0.0
	if kinds[0] > scalarLeaf {
		last = y[row-1]
	}
	for i, kind := range kinds {
		switch {
		case kind == scalarLeaf:
			last, at = data[at]*x[i], at+1
		case kind < scalarLeaf:
			return i
		case kind%(1<<kindBits) == scalarFork:
			last, at = float64(data[at+2]*x[i])+float64(data[at]*y[row-int(kind>>kindBits)])+float64(data[at+1]*last), at+3
		default:
			last, at = float64(data[at+1]*x[i])+float64(data[at]*last), at+2
		}
		y[row] = last
		row++
	}
	return len(kinds)
}

// FallUsual is the downward rule for those at the end of a run. Without it a product takes eight times as long.
func (p *Piece) FallUsual(kinds ScalarKinds, nodes tree.Span, xs, y []float64) int {
	kinds = kinds[nodes.Lo:nodes.Hi]
	data, at, row := p.Data, p.restEnd(nodes.Hi), p.Starts[tree.Row][nodes.Hi]
	shift := p.Starts[tree.Col][nodes.Hi] - row
	for i := len(kinds) - 1; i >= 0; i-- {
		switch row--; {
		case kinds[i] == scalarLeaf:
			y[row], at = float64(data[at]*y[row])+float64(data[at+1]*xs[row+shift]), at+2
		case kinds[i] < scalarLeaf:
			return len(kinds) - 1 - i
		case kinds[i]%(1<<kindBits) == scalarFork:
			s, first := (*[10]float64)(data[at:at+10:at+10]), &y[row-int(kinds[i]>>kindBits)]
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
