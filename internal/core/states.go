package core

import (
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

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
		return &states{p, r.staleMat(rows, columns)}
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

// isLeaf reports whether node k's bundle has only its own rows.
func (p *ports) isLeaf(k int) bool { return p.nodeAt[k+1]-p.nodeAt[k] == p.ownAt[k+1]-p.ownAt[k] }

// at returns the numbers of an edge's part.
func (v *states) at(e int) []float64 {
	return v.data.Data[v.edgeAt[e]*v.data.Cols:][:v.size[e]*v.data.Cols]
}

func (p *ports) ownRows(k int) Span { return Span{p.ownAt[k], p.ownAt[k+1]} }

// stored returns the numbers of node k's bundle. A leaf's would be a plain copy of its rows of x, so it gets those, or nil if they lie apart.
func (v *states) stored(k int, x *Vectors) []float64 {
	if !v.isLeaf(k) {
		return v.data.Data[v.nodeAt[k]*x.Cols : v.nodeAt[k+1]*x.Cols]
	}
	if start := x.start(k, v.ownAt[k]); start >= 0 {
		return x.Data[start : start+v.ownRows(k).Len()*x.Cols]
	}
	return nil
}

// room is stored, with a temporary in place of nil.
func (v *states) room(w *scratch, k int, x *Vectors) []float64 {
	if bundle := v.stored(k, x); bundle != nil {
		return bundle
	}
	return w.numbers(v.ownRows(k).Len() * x.Cols)
}

// needsCopy reports whether node k has rows of x that are not its room.
func (v *states) needsCopy(k int, x *Vectors) bool {
	return v.ownRows(k).Len() > 0 && (!v.isLeaf(k) || x.start(k, v.ownAt[k]) < 0)
}

// gather is room with the node's rows of x in it.
func (v *states) gather(w *scratch, k int, x *Vectors) []float64 {
	bundle := v.room(w, k, x)
	if rows := v.ownRows(k); v.needsCopy(k, x) {
		x.load(rows, bundle[len(bundle)-rows.Len()*x.Cols:])
	}
	return bundle
}

// deliver is the reverse of gather.
func (v *states) deliver(k int, bundle []float64, x *Vectors) {
	if rows := v.ownRows(k); v.needsCopy(k, x) {
		x.store(rows, bundle[len(bundle)-rows.Len()*x.Cols:])
	}
}
