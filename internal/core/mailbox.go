package core

import (
	"fmt"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mailbox holds one message, a dense matrix, for each edge of a piece.
// A sweep uses it only on cut edges; rules reach the same storage directly.
type mailbox interface {
	get(edge int) dense.Mat
	put(edge int, message dense.Mat) error
}

// slots is a mailbox whose messages have known places and shapes.
type slots func(edge int) dense.Mat

func (s slots) get(edge int) dense.Mat { return s(edge) }

func (s slots) put(edge int, message dense.Mat) error {
	slot := s(edge)
	if slot.Rows != message.Rows || slot.Cols != message.Cols {
		return fmt.Errorf("a neighbour sent a %d×%d message where %d×%d was due",
			message.Rows, message.Cols, slot.Rows, slot.Cols)
	}
	dense.Copy(slot, message)
	return nil
}

// parcels is a mailbox for messages whose shapes the sweep itself finds. It keeps
// what it is given, which must have no padding.
type parcels []parcel

// parcel is a dense.Mat in two thirds of the space; there are millions of them.
type parcel struct {
	data       []float64
	rows, cols uint32
}

func (p parcels) get(edge int) dense.Mat {
	return dense.Wrap(int(p[edge].rows), int(p[edge].cols), p[edge].data)
}

func (p parcels) set(edge int, m dense.Mat) { p[edge] = parcel{m.Data, uint32(m.Rows), uint32(m.Cols)} }

func (p parcels) put(edge int, message dense.Mat) error {
	p.set(edge, message)
	return nil
}

// ports lays out vectors so that each node's bundle is contiguous: a part for each
// child's edge, then the node's own rows. The top's edge comes after every bundle.
type ports struct {
	size   []int // of each edge's part
	edgeAt []int
	nodeAt []int
	idle   sync.Pool // of *states
	ownAt  []int     // the shape's offsets along the axis of the own rows
}

func newPorts(s *Shape, size []int, axis Axis) *ports {
	p := &ports{size: size, edgeAt: make([]int, s.Len()), nodeAt: make([]int, s.Len()+1), ownAt: s.at[axis]}
	next := 0
	for k := range s.Len() {
		for _, c := range s.Children(k) {
			p.edgeAt[c] = next
			next += size[c]
		}
		next += s.Size(axis, k)
		p.nodeAt[k+1] = next
	}
	p.edgeAt[s.Top()] = next
	return p
}

// states are vectors laid out by ports, side by side.
type states struct {
	*ports
	data dense.Mat
}

// borrowStates returns states of stale numbers, so that a repeated product or solve allocates none.
func (r *Run) borrowStates(p *ports, columns int) *states {
	top := len(p.size) - 1
	rows := p.edgeAt[top] + p.size[top]
	v, _ := p.idle.Get().(*states)
	if v == nil || cap(v.data.Data) < rows*columns {
		return &states{p, r.newMat(rows, columns)}
	}
	v.data = dense.Wrap(rows, columns, v.data.Data)
	return v
}

func (v *states) giveBack() { v.idle.Put(v) }

func (v *states) edge(e int) dense.Mat { return v.data.RowView(v.edgeAt[e], v.size[e]) }

func (v *states) bundle(k int) dense.Mat {
	return v.data.RowView(v.nodeAt[k], v.nodeAt[k+1]-v.nodeAt[k])
}

func (v *states) own(k int) dense.Mat {
	n := v.ownAt[k+1] - v.ownAt[k]
	return v.data.RowView(v.nodeAt[k+1]-n, n)
}
