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

// The scalar rules are those of a multiplication of one column at nodes whose blocks are all 1×1, with no call for a node.
// With d children, a bundle has d+1 entries, and a spinner has up and down of d+1 each, d rows of d, and the own row.

// riseScalar does the nodes from the start of a run up to the first that is not scalar, and returns that one.
func (m *multiplication) riseScalar(nodes Span) int {
	inAxis, _ := Axes(m.op)
	data, in, edgeAt := m.a.Data, m.in.data.Data, m.in.edgeAt
	row, bundle, own, k := m.a.upAt[nodes.Lo], m.in.nodeAt[nodes.Lo], m.a.at[inAxis][nodes.Lo]-nodes.Lo, nodes.Lo
	for ; k < nodes.Hi && m.degrees[k] != notScalar; k++ {
		d, x := int(m.degrees[k]), m.x.Data[m.x.place(own+k)]
		if m.op == dense.Trans {
			row = m.a.restEnd(k + 1)
		}
		state := data[row+d] * x
		for c := range d {
			state += data[row+c] * in[bundle+c]
		}
		in[bundle+d], in[edgeAt[k]] = x, state
		row, bundle = row+d+1, bundle+d+1
	}
	return k
}

// fallScalar does the nodes from the end of a run down to the last that is not scalar, and returns the one after that.
func (m *multiplication) fallScalar(nodes Span) int {
	_, outAxis := Axes(m.op)
	data, in, out, edgeAt := m.a.Data, m.in.data.Data, m.out.data.Data, m.out.edgeAt
	spinner, inAt, outAt, own := m.a.restEnd(nodes.Hi), m.in.nodeAt[nodes.Hi], m.out.nodeAt[nodes.Hi], m.a.at[outAxis][nodes.Hi]-nodes.Hi
	k := nodes.Hi - 1
	for ; k >= nodes.Lo && m.degrees[k] != notScalar; k-- {
		d, h, y := int(m.degrees[k]), out[edgeAt[k]], &m.y.Data[m.y.place(own+k)]
		inAt, outAt = inAt-d-1, outAt-d-1
		switch {
		case d == 0 && m.op == dense.NoTrans:
			s := (*[2]float64)(data[spinner:])
			*y = s[0]*h + s[1]*in[inAt]
		case d == 1 && m.op == dense.NoTrans:
			s, z := (*[5]float64)(data[spinner:]), (*[2]float64)(in[inAt:])
			out[outAt], *y = s[0]*h+s[2]*z[1], s[1]*h+(s[3]*z[0]+s[4]*z[1])
		case d == 2 && m.op == dense.NoTrans:
			s, z := (*[10]float64)(data[spinner:]), (*[3]float64)(in[inAt:])
			out[outAt], out[outAt+1] = s[0]*h+(s[3]*z[1]+s[4]*z[2]), s[1]*h+(s[5]*z[0]+s[6]*z[2])
			*y = s[2]*h + (s[7]*z[0] + s[8]*z[1] + s[9]*z[2])
		default:
			*y = m.fallAny(k, h, in[inAt:inAt+d+1], out[outAt:outAt+d+1])
		}
		spinner += d*d + 2*(d+1)
	}
	return k + 1
}

// fallAny sets a node's outputs from the parent's state h and its inputs z, and returns the own one.
func (m *multiplication) fallAny(k int, h float64, z, result []float64) float64 {
	up, down := m.a.parts(k)
	d, inner := len(z)-1, down[len(z):]
	if m.op == dense.Trans {
		down = up
	}
	for a := range result {
		result[a] = down[a] * h
	}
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
