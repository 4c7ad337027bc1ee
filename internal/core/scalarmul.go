package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// notScalar marks a node that the general rule must multiply.
const notScalar = 255

// scalarDegrees returns the number of children of each node whose blocks are all 1×1. Which
// rule a node takes depends on that node alone, so the bits do not depend on the cuts.
func (p *Profile) scalarDegrees() []uint8 {
	degrees := make([]uint8, p.Len())
	for k := range degrees {
		kids := p.Children(k)
		scalar := p.Size(Row, k) == 1 && p.Size(Col, k) == 1 && p.Up[k] == 1 && p.Down[k] == 1 && len(kids) < notScalar
		for _, c := range kids {
			scalar = scalar && p.Up[c] == 1 && p.Down[c] == 1
		}
		if degrees[k] = notScalar; scalar {
			degrees[k] = uint8(len(kids))
		}
	}
	return degrees
}

// scalarMul is mulPanel's rule for one packed column at nodes whose blocks are all 1×1, with no call for a node.
// With d children, a bundle has d+1 entries, and a spinner has up and down of d+1 each, d rows of d, and the own row.
type scalarMul struct {
	a       *Piece
	degrees []uint8
	op      dense.Op
	in, out *states
	x, y    []float64
}

// rise does the nodes from the start of a run up to the first that is not scalar, and returns that one.
func (m *scalarMul) rise(nodes Span) int {
	inAxis, _ := Axes(m.op)
	data, in, edgeAt := m.a.Data, m.in.data.Data, m.in.edgeAt
	spinner, bundle, own, k := m.a.start[nodes.Lo], m.in.nodeAt[nodes.Lo], m.a.at[inAxis][nodes.Lo]-nodes.Lo, nodes.Lo
	skip := 0 // the transpose reads down where the matrix reads up
	if m.op == dense.Trans {
		skip = 1
	}
	for ; k < nodes.Hi && m.degrees[k] != notScalar; k++ {
		d, x := int(m.degrees[k]), m.x[own+k]
		row := spinner + skip*(d+1)
		state := data[row+d] * x
		for c := range d {
			state += data[row+c] * in[bundle+c]
		}
		in[bundle+d], in[edgeAt[k]] = x, state
		spinner, bundle = spinner+d*d+3*(d+1), bundle+d+1
	}
	return k
}

// fall does the nodes from the end of a run down to the last that is not scalar, and returns the one after that.
func (m *scalarMul) fall(nodes Span) int {
	_, outAxis := Axes(m.op)
	data, in, out, edgeAt := m.a.Data, m.in.data.Data, m.out.data.Data, m.out.edgeAt
	spinner, inAt, outAt, own := m.a.start[nodes.Hi], m.in.nodeAt[nodes.Hi], m.out.nodeAt[nodes.Hi], m.a.at[outAxis][nodes.Hi]-nodes.Hi
	k := nodes.Hi - 1
	for ; k >= nodes.Lo && m.degrees[k] != notScalar; k-- {
		d, h := int(m.degrees[k]), out[edgeAt[k]]
		spinner, inAt, outAt = spinner-d*d-3*(d+1), inAt-d-1, outAt-d-1
		switch {
		case d == 0 && m.op == dense.NoTrans:
			s := (*[3]float64)(data[spinner:])
			m.y[own+k] = s[1]*h + s[2]*in[inAt]
		case d == 1 && m.op == dense.NoTrans:
			s, z := (*[7]float64)(data[spinner:]), (*[2]float64)(in[inAt:])
			out[outAt], m.y[own+k] = s[2]*h+s[4]*z[1], s[3]*h+(s[5]*z[0]+s[6]*z[1])
		case d == 2 && m.op == dense.NoTrans:
			s, z := (*[13]float64)(data[spinner:]), (*[3]float64)(in[inAt:])
			out[outAt], out[outAt+1] = s[3]*h+(s[6]*z[1]+s[7]*z[2]), s[4]*h+(s[8]*z[0]+s[9]*z[2])
			m.y[own+k] = s[5]*h + (s[10]*z[0] + s[11]*z[1] + s[12]*z[2])
		default:
			m.y[own+k] = m.fallAny(data[spinner:], h, in[inAt:inAt+d+1], out[outAt:outAt+d+1])
		}
	}
	return k + 1
}

// fallAny sets a node's outputs from the parent's state h and its inputs z, and returns the own one.
func (m *scalarMul) fallAny(s []float64, h float64, z, result []float64) float64 {
	d, down := len(z)-1, s[len(z):]
	if m.op == dense.Trans {
		down = s
	}
	for a := range result {
		result[a] = down[a] * h
	}
	inner := s[2*len(z):]
	for a := range result {
		for b := range z {
			if a == b && a < d {
				continue
			}
			if m.op == dense.Trans {
				result[b] += inner[0] * z[a]
			} else {
				result[a] += inner[0] * z[b]
			}
			inner = inner[1:]
		}
	}
	return result[d]
}
