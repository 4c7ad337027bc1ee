package tqs

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Nonzeros lists the entries of a matrix that is kept as lists of indices, or whose ranks are all 0. For any other it returns nil.
func (a *Matrix) Nonzeros(ctx context.Context) (*Triplets, error) {
	t, p := a.location.tree, a.ranks
	if !a.listsEntries() {
		return nil, nil
	}
	entries, users := new(Triplets), t.Layout(tree.Col).Users()
	entries.Rows, entries.Cols = t.Dims()
	for _, batch := range p.Batches(tree.Span{Hi: t.Len()}) {
		numbers, err := a.numbers(ctx, batch)
		if err != nil {
			return nil, err
		}
		rows := form.RowsOf(p, batch, numbers)
		for i, row := range t.Layout(tree.Row).Users()[p.Starts[tree.Row][batch.Lo]:p.Starts[tree.Row][batch.Hi]] {
			for _, e := range rows.Row(i) {
				entries.Add(row, users[e.Col], e.Value)
			}
		}
	}
	return entries, nil
}

func (a *Matrix) listsEntries() bool {
	return a.ranks.Pattern != nil || a.ranks.MaxRank() == 0 && !a.ranks.Interpolative
}

// onTreeFor gives use the matrix, or if its tree does not suit the effort, a copy on one that does.
func (a *Matrix) onTreeFor(ctx context.Context, effort tree.Effort, l *leaks, use func(*Matrix) (*Factors, error)) (*Factors, error) {
	b, err := a.movedFor(ctx, effort, l)
	if err != nil {
		return nil, err
	}
	if b != a {
		defer b.discard()
	}
	return use(b)
}

// movedFor returns what onTreeFor gives.
func (a *Matrix) movedFor(ctx context.Context, effort tree.Effort, l *leaks) (*Matrix, error) {
	if a.suits(effort, l) {
		return a, nil
	}
	entries, err := a.Nonzeros(ctx)
	if err != nil {
		return nil, err
	}
	settings, old, graph := a.location.settings, a.location.tree, Sparse(entries)
	if settings.Complex {
		graph = halved{entries}
	}
	t, err := tree.OfGraph(ctx, coreSparse(graph), effort, settings.Memory)
	if err != nil {
		return nil, publicError(err)
	}
	if t = t.WithLabels([2][]string{old.Labels(tree.Row), old.Labels(tree.Col)}); settings.Complex {
		t = t.Doubled()
	}
	loc, err := newLocation(ctx, t, []Option{option(func(s *job.Settings) { *s = settings })})
	if err != nil {
		return nil, err
	}
	b, err := loc.sparseMatrix(ctx, entries, 0)
	if err == nil {
		b.source = a.source
	}
	return b, err
}

// suits reports whether another tree could do no better, or would not repay the search for it.
func (a *Matrix) suits(effort tree.Effort, l *leaks) bool {
	t, p := a.location.tree, a.ranks
	if p.Pattern == nil || t.Spans(effort) {
		return true
	}
	if effort == tree.NoElimination || t.Spans(tree.NoElimination) {
		return false
	}
	cheap := tree.CheapElimination(p.Stored() / 2)
	if !p.Pattern.Nested || !t.HasSquareNodes() {
		// Orthogonal factors take some thirty times as long for each unit of their work, and know nothing of leaks.
		const slower = 30
		return l == nil && slower*p.Work() <= cheap
	}
	cost := 0.0
	for k := range p.Len() {
		cost += tree.EliminationCost(p.Size(tree.Row, k), max(p.Up[k], p.Down[k]))
	}
	sameOrder := slices.Equal(t.Layout(tree.Row).Users(), t.Layout(tree.Col).Users())
	return (t.Eliminates(effort) || cost <= cheap) && (l == nil || sameOrder)
}

// halved has the graph of the complex matrix that a real form stands for.
type halved struct{ Sparse }

func (h halved) Dims() (rows, cols int) {
	rows, cols = h.Sparse.Dims()
	return rows / 2, cols / 2
}

func (h halved) DoNonZero(visit func(i, j int, v float64)) {
	h.Sparse.DoNonZero(func(i, j int, v float64) { visit(i/2, j/2, v) })
}

// rewritten writes a matrix that can list its entries down on another tree.
func (a *Matrix) rewritten(ctx context.Context, loc *location) (*Matrix, error) {
	entries, err := a.Nonzeros(ctx)
	if err != nil {
		return nil, err
	}
	b, err := loc.sparseMatrix(ctx, entries, 0)
	if err == nil {
		b.leaks = a.leaks
	}
	return b, err
}
