package tqs

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// diagonal is a Sparse with entries on its diagonal alone.
type diagonal struct {
	rows, cols int
	entry      func(i int) float64
}

func (d diagonal) Dims() (rows, cols int) { return d.rows, d.cols }

func (d diagonal) DoNonZero(visit func(i, j int, v float64)) {
	for i := range min(d.rows, d.cols) {
		visit(i, i, d.entry(i))
	}
}

// Shift returns A + by·I, exactly. Where row i and column i belong to one node, as on
// the usual trees, only the diagonal blocks change and the ranks stay.
func (a *Matrix) Shift(ctx context.Context, by float64) (*Matrix, error) {
	return a.ShiftDiag(ctx, slices.Repeat([]float64{by}, min(a.Dims())))
}

// ShiftDiag is [Matrix.Shift] with a number for each diagonal entry.
func (a *Matrix) ShiftDiag(ctx context.Context, by []float64) (*Matrix, error) {
	rows, cols := a.Dims()
	return a.shift(ctx, len(by), diagonal{rows, cols, func(i int) float64 { return by[i] }})
}

func (a *Matrix) shift(ctx context.Context, count int, by Sparse) (*Matrix, error) {
	if want := min(a.Tree().Dims()); count != want {
		return nil, fault.Inputf("the shift has %d entries but the diagonal has %d; give one for each", count, want)
	}
	var err error
	by.DoNonZero(func(_, _ int, v float64) {
		if err == nil {
			err = checkFinite("an entry of the shift", v)
		}
	})
	if err != nil {
		return nil, err
	}
	return a.scaleAndShift(ctx, 1, by)
}

// scaleAndShift returns scale·A plus a diagonal matrix.
func (a *Matrix) scaleAndShift(ctx context.Context, scale float64, by Sparse) (*Matrix, error) {
	b, err := a.location.sparseMatrix(ctx, by, scale, a.handle)
	if err == nil {
		b.leaks = a.leaks.shifted(scale, by)
	}
	return b, err
}

// quickShift is scaleAndShift for a matrix whose nodes own the same rows as columns. Where it can, it only copies the numbers and changes the diagonal.
func (a *Matrix) quickShift(ctx context.Context, scale float64, by fixedDiagonal) (*Matrix, error) {
	if scale != 1 || a.estimate > 0 || a.ranks.Pattern != nil || !a.ranks.IsPlain() {
		return a.scaleAndShift(ctx, scale, by)
	}
	t := a.location.tree // a cluster keeps the function, which must not keep a's ranks
	b, err := a.location.matrix(ctx, job.Request{Op: job.Shift}, func(piece *tree.Shape) (job.Input, error) {
		return job.Vectors(column(listByRow(t, piece, by.entry))), nil
	}, a.handle)
	if err == nil {
		b.leaks = a.leaks.shifted(1, by)
	}
	return b, err
}

// listByRow returns a function's values at a piece's rows, in sweep order.
func listByRow(t *tree.Tree, piece *tree.Shape, value func(row int) float64) []float64 {
	values := make([]float64, piece.Count(tree.Row))
	t.EachIndex(piece, tree.Row, func(first int, users []int) {
		for k, i := range users {
			values[first+k] = value(i)
		}
	})
	return values
}

// Diag returns the diagonal. Of an inverse, that is the variances or the effective resistances, in linear time.
func (a *Matrix) Diag(ctx context.Context) ([]float64, error) {
	rows, cols := a.Dims()
	entries, err := a.sample(ctx, fixedDiagonal{diagonal{rows, cols, func(int) float64 { return 1 }}})
	if err != nil {
		return nil, err
	}
	return entries[:min(rows, cols)], nil
}

// sample returns, for each row, the sum of A's entries weighted by a pattern's.
func (a *Matrix) sample(ctx context.Context, pattern Sparse) ([]float64, error) {
	input, err := a.location.sparseInputs(pattern)
	if err != nil {
		return nil, err
	}
	res, err := a.location.do(ctx, job.Request{Op: job.Sample}, input, a.handle)
	if err != nil {
		return nil, err
	}
	sums, err := a.location.collect(tree.Row, res)
	return sums.Data, err
}

// Trace returns the sum of the diagonal.
func (a *Matrix) Trace(ctx context.Context) (float64, error) {
	entries, err := a.Diag(ctx)
	if err != nil {
		return 0, err
	}
	return trace(entries)
}

func trace(entries []float64) (float64, error) {
	sum := floats.SumCompensated(entries)
	if checkFinite("", sum) != nil {
		return 0, fault.Overflow("the trace")
	}
	return sum, nil
}
