package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// IterateOnForest is [Iterate] for a matrix in sparse form. The preconditioner has the entries that lie within a node or along an edge, which make no fill.
func IterateOnForest(r *sweep.Run, a *form.Piece, stop Iteration) (Factors, error) {
	rows, inForest, err := forestRows(r, a)
	if err != nil {
		return nil, err
	}
	forest, raised, err := factorForest(r, a, rows)
	if err != nil {
		return nil, err
	}
	f := &iterativeFactors{system: system{a: a}, Iteration: stop, precondition: PreconditionerOf(forest), stored: forest.Summary().Stored}
	if !raised {
		if f.remainder, err = apply.Interleave(r, a.Sparse.Lines[tree.Row], func(i int, slot int32) bool { return !inForest(i, slot) }); err != nil {
			return nil, err
		}
	}
	return f.try(r)
}

// factorForest raises the diagonal of some of a's entries until it dominates, if they are near singular, or indefinite where a may be definite.
func factorForest(r *sweep.Run, a *form.Piece, rows *tree.SparseRows) (f Factors, raised bool, err error) {
	factor := func() (Factors, error) {
		forest, err := form.FromRows(r, rows)
		if err != nil {
			return nil, err
		}
		return Factor(r, forest, nil)
	}
	lines := a.Sparse.Lines[tree.Row]
	diagonal := lines.Diagonal()
	var signs uint32
	for _, d := range diagonal {
		if signs |= signOf(d); d == 0 {
			signs |= unsuited
		}
	}
	if signs, err = r.Anywhere(a.Shape, signs); err != nil {
		return nil, false, err
	}
	mayBeDefinite := a.Sparse.IsSymmetric() && (signs == positivePivot || signs == negativePivot)
	f, err = factor()
	if !isSingular(err) && (err != nil || f.factored().definite) {
		return f, false, err
	}
	if err == nil && !mayBeDefinite {
		if tame, err := isTame(r, f, lines); tame || err != nil {
			return f, false, err
		}
	}
	raise := &tree.SparseRows{Shape: a.Shape, RowAt: tree.Counting(len(diagonal) + 1), Entries: make([]tree.Entry, len(diagonal))}
	for i, d := range diagonal {
		// A share of the whole row keeps the forest regular where its own entries cancel or are missing.
		const margin = 1.0 / 16
		size := margin * lines.Size(i)
		for _, e := range rows.Row(i) {
			size += math.Abs(e.Value)
		}
		raise.Entries[i] = tree.Entry{Col: lines.Place(int32(i)), Value: math.Copysign(max(size-2*math.Abs(d), 0), d)}
	}
	rows = rows.Plus(1, 1, raise)
	f, err = factor()
	return f, true, err
}

// isTame tries a preconditioner on a random vector in the units of the matrix's rows. One that magnifies it would leave an iteration few digits.
func isTame(r *sweep.Run, f Factors, rows *form.Lines) (bool, error) {
	const mostGain = 1e5
	s := f.factored().a.Shape
	probe := sweep.Probes(s, tree.Row, 1, 0)
	b := probe.Clone()
	for i := range b.Data {
		b.Data[i] *= rows.Size(i)
	}
	x, err := f.substitute(r, dense.NoTrans, b)
	if err != nil {
		return false, err
	}
	gain, err := r.LargestRatio(s, x, probe)
	return gain <= mostGain, err
}

// forestRows returns the entries that lie within a node or along an edge, and the test of whether one does.
func forestRows(r *sweep.Run, a *form.Piece) (*tree.SparseRows, func(row int, slot int32) bool, error) {
	// above has the position of each node's nearest ancestor that is not empty.
	above := r.NewMat(a.Len(), 1)
	above.Data[a.Top()] = -1
	byRow := [2][]float64{make([]float64, a.Count(tree.Row)), make([]float64, a.Count(tree.Row))}
	err := r.DownRuns(a.Shape, sweep.Quiet, sweep.Slots(func(edge int) dense.Mat { return above.RowView(edge, 1) }), func(_ *sweep.Scratch, nodes tree.Span) error {
		for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
			passed := above.Data[k]
			for i := a.Starts[tree.Row][k]; i < a.Starts[tree.Row][k+1]; i++ {
				passed = float64(a.Position(k))
				byRow[0][i], byRow[1][i] = passed, above.Data[k]
			}
			for _, c := range a.Children(k) {
				above.Data[c] = passed
			}
		}
		return nil
	})
	lines := a.Sparse.Lines[tree.Row]
	for i := 0; err == nil && i < len(byRow); i++ {
		byRow[i], err = lines.Extended(r, byRow[i])
	}
	if err != nil {
		return nil, nil, err
	}
	node, parent := byRow[0], byRow[1]
	inForest := func(i int, slot int32) bool {
		return node[slot] == node[i] || node[slot] == parent[i] || parent[slot] == node[i]
	}
	return lines.Rows(a.Shape, func(_, i int, slot int32, v float64) float64 {
		if inForest(i, slot) {
			return v
		}
		return 0
	}), inForest, nil
}
