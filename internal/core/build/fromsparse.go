package build

import (
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FromSparse writes a sparse matrix down in TQS form, exactly.
func FromSparse(r *sweep.Run, m *tree.SparseRows) (*form.Piece, error) {
	b, err := route(r, m)
	if err != nil {
		return nil, err
	}
	up, down := b.carried().Ranks(func(columns dense.Mat) int { return columns.Cols })
	return form.Assemble(r, m.Shape, up, down, b.fill)
}

func route(r *sweep.Run, m *tree.SparseRows) (*sparseBuild, error) {
	b := &sparseBuild{SparseRows: m, run: r, wantedBelow: make(sweep.Parcels, m.Len()), wantedAbove: make(sweep.Parcels, m.Len())}
	if err := r.Up(m.Shape, sweep.Quiet, b.wantedBelow, b.visitUp); err != nil {
		return nil, err
	}
	return b, r.Down(m.Shape, "route entries", b.wantedAbove, b.visitDown)
}

// carried holds the columns that each state carries.
func (b *sparseBuild) carried() sweep.PortValues {
	return sweep.PortValues{Shape: b.Shape, Up: b.wantedAbove, Down: b.wantedBelow}
}

// sparseBuild makes the state on an edge k→j the entries of x on k's side that have a nonzero
// on j's side. Inp and Trans select, and Out holds the values. The message j→k asks for those
// entries: it is a sorted row of column numbers, which float64 holds exactly.
type sparseBuild struct {
	*tree.SparseRows
	run *sweep.Run
	// By edge: the columns outside the subtree that it wants, and those inside that the rest wants.
	wantedBelow, wantedAbove sweep.Parcels
	// stored is a running lower bound on the size of the result, so that a hopeless tree fails early.
	stored atomic.Int64
}

// wanted returns the columns that node k's rows, its children and the list more ask for.
func (b *sparseBuild) wanted(w *sweep.Scratch, k int, more []float64) []float64 {
	entries := b.NodeEntries(k)
	size := len(entries) + len(more)
	for _, c := range b.Children(k) {
		size += len(b.wantedBelow[c].Data)
	}
	columns := w.Temp(1, size).Data[:0]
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

// within returns where the sorted columns that lie in span start and end.
func within(columns []float64, span tree.Span) (lo, hi int) {
	lo, _ = slices.BinarySearch(columns, float64(span.Lo))
	hi, _ = slices.BinarySearch(columns, float64(span.Hi))
	return lo, hi
}

// count adds a block that the result will hold to the running bound.
func (b *sparseBuild) count(rows, cols int) error {
	// Smaller blocks would make threads fight over the counter, and cannot add up to a surprise.
	const notWorthCounting = 64
	size := int64(rows * cols)
	if size < notWorthCounting {
		return nil
	}
	if total := b.stored.Add(size); total/budget.Small != (total-size)/budget.Small {
		return b.run.Fits("the TQS form of this sparse matrix", float64(total))
	}
	return nil
}

func (b *sparseBuild) visitUp(w *sweep.Scratch, k int) error {
	columns := b.wanted(w, k, nil)
	lo, hi := within(columns, b.Subtree[k])
	columns = slices.Delete(columns, lo, hi)
	b.wantedBelow.Set(k, w.LastingRow(columns))
	outputs := b.Size(tree.Row, k)
	for _, c := range b.Children(k) {
		outputs += len(b.wantedBelow[c].Data)
	}
	return b.count(outputs, len(columns))
}

func (b *sparseBuild) visitDown(w *sweep.Scratch, k int) error {
	columns, inputs := b.wanted(w, k, b.wantedAbove[k].Data), b.Size(tree.Col, k)
	for _, c := range b.Children(k) {
		lo, hi := within(columns, b.Subtree[c])
		b.wantedAbove.Set(c, w.LastingRow(columns[lo:hi]))
		inputs += hi - lo
	}
	return b.count(len(b.wantedAbove[k].Data), inputs)
}

// source returns the port by which a column reaches node k, and its place there.
func (b *sparseBuild) source(k, column int) (port, place int) {
	kids := b.Children(k)
	arriving, port := b.wantedBelow[k].Data, len(kids)+1
	if own := b.OwnColumns(k, b.Subtree[k]); own.Has(column) {
		return len(kids), column - own.Lo
	}
	if b.Subtree[k].Has(column) {
		port, _ = slices.BinarySearchFunc(kids, column+1, func(c, end int) int { return b.Subtree[c].Hi - end })
		arriving = b.wantedAbove[kids[port]].Data
	}
	place, _ = slices.BinarySearch(arriving, float64(column))
	return port, place
}

func (b *sparseBuild) fill(_ *sweep.Scratch, k int, sp *form.Spinner) error {
	set := func(to, row, column int, value float64) {
		from, place := b.source(k, column)
		sp.Block(to, from).Set(row, place, value)
	}
	for to := range sp.Neighbours {
		for row, column := range b.carried().Leaving(k, to).Data {
			set(to, row, int(column), 1)
		}
	}
	for i := range b.Size(tree.Row, k) {
		for _, e := range b.Row(b.Starts[tree.Row][k] + i) {
			set(sp.OwnPort(), i, e.Col, e.Value)
		}
	}
	return nil
}
