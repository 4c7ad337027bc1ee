package tqs

import (
	"cmp"
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// source is the matrix T that a form was built from. Its methods return the largest
// ‖op(T)·x − b‖/‖b‖ of a column, scaled up from the rows that were evaluated, and their count.
type source interface {
	residual(ctx context.Context, loc *location, op dense.Op, x, b dense.Mat) (worst float64, rows int, err error)
	vectorResidual(ctx context.Context, op dense.Op, x, b *Vector) (worst float64, rows int, err error)
}

// denseSource reads every entry, once. Vectors are small beside that, so it works in this process.
type denseSource struct {
	entries    build.RowReader
	rows, cols int
	// turn says that the entries are those of the transpose.
	turn dense.Op
}

func (s *denseSource) residual(ctx context.Context, _ *location, op dense.Op, x, b dense.Mat) (worst float64, rows int, err error) {
	// So many entries at a time stay in cache.
	const panelEntries = 1 << 16
	var w dense.Work
	op = op != s.turn
	height := max(panelEntries/max(s.cols, 1), 8)
	y, room := dense.New(b.Rows, b.Cols), make([]float64, min(height, s.rows)*s.cols)
	for _, panel := range (tree.Span{Hi: s.rows}).Chunks(height) {
		block := dense.Wrap(panel.Len(), s.cols, room)
		if err := cmp.Or(ctx.Err(), s.entries.ReadBlock(block, panel.Lo, 0)); err != nil {
			return 0, 0, err
		}
		if op == dense.Trans {
			w.Gemm(op, dense.NoTrans, 1, block, x.RowView(panel.Lo, panel.Len()), 1, y)
		} else {
			w.Gemm(op, dense.NoTrans, 1, block, x, 1, y.RowView(panel.Lo, panel.Len()))
		}
	}
	dense.AddScaled(y, -1, b)
	sizes := columnNorms(b)
	for j, rest := range columnNorms(y) {
		if rest != 0 {
			worst = max(worst, rest/sizes[j])
		}
	}
	return worst, b.Rows, nil
}

func (s *denseSource) vectorResidual(ctx context.Context, op dense.Op, x, b *Vector) (worst float64, rows int, err error) {
	solution, err := x.gather(ctx)
	if err != nil {
		return 0, 0, err
	}
	wanted, err := b.gather(ctx)
	if err != nil {
		return 0, 0, err
	}
	return s.residual(ctx, x.location, op, solution, wanted)
}

// sampledSource has the pieces evaluate as many rows as cost little beside the build.
type sampledSource struct {
	job.Formula
	// site is where the form was built, and stored its size.
	site   job.Site
	stored int
}

func (s *sampledSource) residual(ctx context.Context, loc *location, op dense.Op, x, b dense.Mat) (worst float64, rows int, err error) {
	if loc, err = s.evaluator(ctx, loc); loc == nil {
		return 0, 0, err
	}
	in, out := tree.Axes(op)
	solution, err := loc.putVector(ctx, in, tree.InMemory(x))
	if err != nil {
		return 0, 0, err
	}
	defer solution.discard()
	wanted, err := loc.putVector(ctx, out, tree.InMemory(b))
	if err != nil {
		return 0, 0, err
	}
	defer wanted.discard()
	return s.vectorResidual(ctx, op, solution, wanted)
}

func (s *sampledSource) vectorResidual(ctx context.Context, op dense.Op, x, b *Vector) (worst float64, rows int, err error) {
	// The first two bound the cost at about a twentieth of a second, or of the build. Fewer rows would be no estimate.
	const fewEntries, entriesPerStored, fewestRows = 1 << 24, 4, 64
	loc, err := s.evaluator(ctx, x.location)
	if loc == nil {
		return 0, 0, err
	}
	in, out := tree.Axes(op)
	operands, done, err := loc.bringVectors(ctx, []*Vector{x, b}, in, out)
	if err != nil {
		return 0, 0, err
	}
	defer done()
	rows = min(max(max(fewEntries, entriesPerStored*s.stored)/max(x.rows(), 1), fewestRows), b.rows())
	res, err := loc.do(ctx, job.Request{Op: job.Residual, Transpose: op, Count: rows}, s.On(loc.tree), operands...)
	return res.Residual, rows, err
}

// evaluator returns where the entries can be had for a solve at loc, or nil. A copy of the form may lie with workers that do not know them.
func (s *sampledSource) evaluator(ctx context.Context, loc *location) (*location, error) {
	switch {
	case loc.settings.Site == s.site || (s.IsKernel && s.Custom == nil && s.Kernel.IsModel()):
		return loc, nil
	case s.IsKernel && s.Custom == nil:
		return nil, nil
	case loc.settings.Site == nil:
		return loc, nil
	}
	return newLocation(ctx, loc.tree, []Option{Threads(loc.settings.Threads)})
}
