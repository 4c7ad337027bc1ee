package form

import (
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Ports lays out vectors so that each node's bundle is contiguous: a part for each
// child's edge, then the node's own rows. The top's edge comes after every bundle.
type Ports struct {
	Size   []int // of each edge's part
	EdgeAt []int
	NodeAt []int
	OwnAt  []int // the shape's offsets along the axis of the own rows
}

// NewPorts takes the size of each edge's part, and the axis of the nodes' own.
func NewPorts(s *tree.Shape, size []int, axis tree.Axis) *Ports {
	p := &Ports{Size: size, EdgeAt: make([]int, s.Len()), NodeAt: make([]int, s.Len()+1), OwnAt: s.Starts[axis]}
	next := 0
	for k := range s.Len() {
		for _, c := range s.Children(k) {
			p.EdgeAt[c] = next
			next += size[c]
		}
		next += s.Size(axis, k)
		p.NodeAt[k+1] = next
	}
	p.EdgeAt[s.Top()] = next
	return p
}

// States are vectors laid out by ports, side by side.
type States struct {
	*Ports
	Data dense.Mat
}

// idleStates serves all matrices, so that products with several in turn find the same memory in cache.
var idleStates sync.Pool

// BorrowStates returns uninitialised states, so that a repeated product or solve allocates none.
func BorrowStates(r *sweep.Run, p *Ports, columns int) *States {
	top := len(p.Size) - 1
	rows := p.EdgeAt[top] + p.Size[top]
	v, _ := idleStates.Get().(*States)
	if v == nil || cap(v.Data.Data) < rows*columns {
		return &States{p, r.NewMat(rows, columns)}
	}
	v.Ports, v.Data = p, dense.Wrap(rows, columns, v.Data.Data)
	return v
}

// GiveBack ends the loan.
func (v *States) GiveBack() {
	v.Ports = nil
	idleStates.Put(v)
}

// Edge returns an edge's part, which lies in the bundle of its upper node.
func (v *States) Edge(e int) dense.Mat { return v.Data.RowView(v.EdgeAt[e], v.Size[e]) }

// Bundle returns the parts of node k's children, and then its own rows.
func (v *States) Bundle(k int) dense.Mat {
	return v.Data.RowView(v.NodeAt[k], v.NodeAt[k+1]-v.NodeAt[k])
}

// Own returns node k's own rows.
func (v *States) Own(k int) dense.Mat {
	n := v.OwnAt[k+1] - v.OwnAt[k]
	return v.Data.RowView(v.NodeAt[k+1]-n, n)
}

// IsLeaf reports whether node k's bundle has only its own rows.
func (p *Ports) IsLeaf(k int) bool { return p.NodeAt[k+1]-p.NodeAt[k] == p.OwnAt[k+1]-p.OwnAt[k] }

// At returns the numbers of an edge's part.
func (v *States) At(e int) []float64 {
	return v.Data.Data[v.EdgeAt[e]*v.Data.Cols:][:v.Size[e]*v.Data.Cols]
}

func (p *Ports) ownRows(k int) tree.Span { return tree.Span{Lo: p.OwnAt[k], Hi: p.OwnAt[k+1]} }

// Stored returns the numbers of node k's bundle. A leaf has no children's parts, so its bundle is just its rows
// of x, and those are returned where they lie. If they do not lie together, Stored returns nil.
func (v *States) Stored(k int, x *tree.Vectors) []float64 {
	if !v.IsLeaf(k) {
		return v.Data.Data[v.NodeAt[k]*x.Cols : v.NodeAt[k+1]*x.Cols]
	}
	if start := x.Start(k, v.OwnAt[k]); start >= 0 {
		return x.Data[start : start+v.ownRows(k).Len()*x.Cols]
	}
	return nil
}

// Room returns memory for node k's bundle: what Stored does, or an uninitialised temporary for a leaf whose rows of x lie apart.
func (v *States) Room(w *sweep.Scratch, k int, x *tree.Vectors) []float64 {
	if bundle := v.Stored(k, x); bundle != nil {
		return bundle
	}
	return w.Numbers(v.ownRows(k).Len() * x.Cols)
}

// needsCopy reports whether node k has rows of x that are not its room.
func (v *States) needsCopy(k int, x *tree.Vectors) bool {
	return v.ownRows(k).Len() > 0 && (!v.IsLeaf(k) || x.Start(k, v.OwnAt[k]) < 0)
}

// Gather returns node k's bundle with its own rows of x copied in, unless they are there already.
func (v *States) Gather(w *sweep.Scratch, k int, x *tree.Vectors) []float64 {
	bundle := v.Room(w, k, x)
	if rows := v.ownRows(k); v.needsCopy(k, x) {
		x.Load(rows, bundle[len(bundle)-rows.Len()*x.Cols:])
	}
	return bundle
}

// Deliver copies node k's own rows from its bundle to x, unless they are there already.
func (v *States) Deliver(k int, bundle []float64, x *tree.Vectors) {
	if rows := v.ownRows(k); v.needsCopy(k, x) {
		x.Store(rows, bundle[len(bundle)-rows.Len()*x.Cols:])
	}
}
