package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Routes makes the state on an edge k→j the entries of x on k's side that some rows on j's side meet.
// The message j→k asks for those entries: it is a sorted row of their places, which float64 holds exactly.
type Routes struct {
	*tree.SparseRows
	starts, ends []int // by node, of the columns under it
	// By edge: the columns outside the subtree that it wants, and those inside that the rest wants.
	wantedBelow, wantedAbove sweep.Parcels
}

// Route finds the way of each entry of x to the rows of m that meet it.
func Route(r *sweep.Run, m *tree.SparseRows) (*Routes, error) {
	cols, err := newNumbering(r, m.Shape, tree.Col)
	if err != nil {
		return nil, err
	}
	ends := cols.ends()
	b := &Routes{m, cols.starts(ends), ends, make(sweep.Parcels, m.Len()), make(sweep.Parcels, m.Len())}
	if err := r.Up(m.Shape, sweep.Quiet, b.wantedBelow, b.visitUp); err != nil {
		return nil, err
	}
	return b, r.Down(m.Shape, "route entries", b.wantedAbove, b.visitDown)
}

func (b *Routes) subtree(k int) tree.Span { return tree.Span{Lo: b.starts[k], Hi: b.ends[k]} }

// Carried holds the columns that each state carries.
func (b *Routes) Carried() sweep.PortValues {
	return sweep.PortValues{Shape: b.Shape, Up: b.wantedAbove, Down: b.wantedBelow}
}

// wanted returns the columns that node k's rows, its children and the list more ask for.
func (b *Routes) wanted(w *sweep.Scratch, k int, more []float64) []float64 {
	entries := b.NodeEntries(k)
	size := len(entries) + len(more)
	for _, c := range b.Children(k) {
		size += len(b.wantedBelow[c].Data)
	}
	columns := w.Numbers(size)[:0]
	columns = append(columns, more...)
	for _, e := range entries {
		columns = append(columns, float64(e.Col))
	}
	for _, c := range b.Children(k) {
		columns = append(columns, b.wantedBelow[c].Data...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func (b *Routes) visitUp(w *sweep.Scratch, k int) error {
	columns := b.wanted(w, k, nil)
	lo, hi := within(columns, b.subtree(k))
	b.wantedBelow.Set(k, w.LastingRow(slices.Delete(columns, lo, hi)))
	return nil
}

func (b *Routes) visitDown(w *sweep.Scratch, k int) error {
	if len(b.Children(k)) == 0 {
		return nil
	}
	columns := b.wanted(w, k, b.wantedAbove[k].Data)
	for _, c := range b.Children(k) {
		lo, hi := within(columns, b.subtree(c))
		b.wantedAbove.Set(c, w.LastingRow(columns[lo:hi]))
	}
	return nil
}

// Source returns the port by which a column reaches node k, and its place there.
func (b *Routes) Source(k, column int) (port, place int) {
	kids := b.Children(k)
	arriving, port := b.wantedBelow[k].Data, len(kids)+1
	if own := b.OwnColumns(k, b.subtree(k)); own.Has(column) {
		return len(kids), column - own.Lo
	}
	if b.subtree(k).Has(column) {
		port, _ = slices.BinarySearchFunc(kids, column+1, func(c, end int) int { return b.ends[c] - end })
		arriving = b.wantedAbove[kids[port]].Data
	}
	place, _ = slices.BinarySearch(arriving, float64(column))
	return port, place
}

// eachEntry lists what is not zero in node k's spinner: Inp and Trans select, and D and Out hold the values.
func (b *Routes) eachEntry(k int, sp *Spinner, visit func(to, row, from, place int, value float64)) {
	for to := range sp.Neighbours {
		for row, column := range b.Carried().Leaving(k, to).Data {
			from, place := b.Source(k, int(column))
			visit(to, row, from, place, 1)
		}
	}
	for i := range b.Size(tree.Row, k) {
		for _, e := range b.Row(b.Starts[tree.Row][k] + i) {
			from, place := b.Source(k, e.Col)
			visit(sp.OwnPort(), i, from, place, e.Value)
		}
	}
}

// Spelled returns a matrix in sparse form with plain spinners, and any other as it is. A state has the entries of x that
// cross its edge, and then the partial sums. Those are the entries of x that the transpose sends the other way.
func Spelled(r *sweep.Run, a *Piece) (*Piece, error) {
	if a == nil || a.Sparse == nil {
		return a, nil
	}
	b, err := Allocate(r, a.Shape, a.Up, a.Down, Storage{})
	if err != nil {
		return nil, err
	}
	x, err := a.Sparse.route(r, a.Shape, tree.Row)
	sums := x
	if err == nil && !a.Sparse.IsSymmetric() {
		sums, err = a.Sparse.route(r, a.Transposed(), tree.Col)
	}
	if err != nil {
		return nil, err
	}
	return b, Fill(r, b, func(_ *sweep.Scratch, k int, sp *Spinner) error {
		x.eachEntry(k, sp, func(to, row, from, place int, v float64) { sp.Block(to, from).Set(row, place, v) })
		sums.eachEntry(k, sp, func(from, place, to, row int, v float64) {
			if to != sp.OwnPort() {
				row += x.Carried().Leaving(k, to).Cols
			}
			if from != sp.OwnPort() {
				place += x.Carried().Arriving(k, from).Cols
			}
			sp.Block(to, from).Set(row, place, v)
		})
		return nil
	})
}

// route finds the ways of the carriers that the lines along an axis meet. Both axes have the nodes' own blocks.
func (s *Sparse) route(r *sweep.Run, shape *tree.Shape, axis tree.Axis) (*Routes, error) {
	carries, err := s.carries(r, axis)
	if err != nil {
		return nil, err
	}
	return Route(r, s.Lines[axis].Rows(shape, func(k, line int, slot int32, v float64) float64 {
		if carries(k, line, slot) || s.Lines[axis].isOwn(k, slot) {
			return v
		}
		return 0
	}))
}
