package tqs

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Copy returns the same matrix with other options, which is how a matrix moves: to a
// cluster with the option that places it there, and into this process without one.
func (a *Matrix) Copy(ctx context.Context, options ...Option) (*Matrix, error) {
	loc, err := newLocation(ctx, a.location.tree, withComplex(options, a.location.settings.Complex))
	if err != nil {
		return nil, err
	}
	return a.copyTo(ctx, loc)
}

func (a *Matrix) copyTo(ctx context.Context, loc *location) (*Matrix, error) {
	lasting := *a
	lasting.handle = a.handle.Lasting()
	b, err := loc.put(ctx, a.ranks, a.estimate, a.grading, func(ctx context.Context, dst []float64, positions tree.Span) error {
		numbers, err := lasting.numbers(ctx, positions)
		copy(dst, numbers)
		return err
	})
	if err == nil {
		b.leaks, b.source = a.leaks, a.source
	}
	return b, err
}

// numberSource fills dst with the spinners of the nodes at some positions.
type numberSource func(ctx context.Context, dst []float64, positions tree.Span) error

// put makes a matrix from its numbers. Each piece asks for its own and no others.
func (loc *location) put(ctx context.Context, ranks *form.Ranks, estimate float64, grading form.Grading, read numberSource) (*Matrix, error) {
	op := job.Put
	if ranks.Pattern != nil {
		op = job.FromSparse
	}
	return loc.matrix(ctx, job.Request{Op: op}, func(shape *tree.Shape) (job.Input, error) {
		part, err := ranks.Restrict(shape)
		if err != nil {
			return nil, err
		}
		if part.Pattern != nil {
			rows := &tree.SparseRows{Shape: shape, RowAt: []int{0}}
			if err := loc.settings.Memory.Check("the sparse matrix", float64(part.Stored()), tree.MemoryCure); err != nil {
				return nil, err
			}
			rows.Entries = make([]tree.Entry, 0, (part.Stored()-shape.Count(tree.Row))/2)
			return job.Sparse{SparseRows: rows}, read.each(ctx, part, func(_ tree.Span, numbers []float64) { form.AppendRows(rows, numbers) })
		}
		piece, err := form.NewPiece(part, loc.settings.Memory)
		if err != nil {
			return nil, err
		}
		piece.Error, piece.Grading = estimate, grading
		return job.Piece{Piece: piece}, read.each(ctx, part, piece.Write)
	})
}

// each passes a piece's numbers to use, in order and a few megabytes at a time.
func (read numberSource) each(ctx context.Context, piece *form.Ranks, use func(positions tree.Span, numbers []float64)) error {
	var numbers []float64
	for _, span := range piece.Spans() {
		for _, positions := range piece.Batches(span) {
			count := piece.Numbers(positions).Len()
			numbers = slices.Grow(numbers[:0], count)[:count]
			if err := read(ctx, numbers, positions); err != nil {
				return err
			}
			use(positions, numbers)
		}
	}
	return nil
}

// numbers returns the spinners of the nodes at some positions.
func (a *Matrix) numbers(ctx context.Context, positions tree.Span) ([]float64, error) {
	res, err := a.location.do(ctx, job.Request{Op: job.Read, Positions: positions}, nil, a.handle)
	if err != nil {
		return nil, err
	}
	if len(res.outputs) == 1 {
		return res.outputs[0].Vectors.Data, nil
	}
	all := a.ranks.Numbers(positions)
	numbers := make([]float64, all.Len())
	for i, piece := range a.location.placement.Pieces() {
		received := res.outputs[i].Vectors.Data
		for _, span := range piece.Spans() {
			if shared := (tree.Span{Lo: max(span.Lo, positions.Lo), Hi: min(span.Hi, positions.Hi)}); shared.Len() > 0 {
				at := a.ranks.Numbers(shared)
				received = received[copy(numbers[at.Lo-all.Lo:at.Hi-all.Lo], received):]
			}
		}
	}
	return numbers, nil
}

func (a *Matrix) spinners(ctx context.Context) form.Spinners {
	return func(position int) ([]float64, error) {
		return a.numbers(ctx, tree.Span{Lo: position, Hi: position + 1})
	}
}

// eachBatch passes the spinners of the nodes at some positions to use, in order and a few megabytes at a time.
func (a *Matrix) eachBatch(ctx context.Context, positions tree.Span, use func(numbers []float64) error) error {
	for _, batch := range a.ranks.Batches(positions) {
		numbers, err := a.numbers(ctx, batch)
		if err != nil {
			return err
		}
		if err := use(numbers); err != nil {
			return err
		}
	}
	return nil
}
