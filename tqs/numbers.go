package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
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
	b, err := loc.putOnce(ctx, a.asNumbers())
	if err == nil {
		b.leaks, b.source = a.leaks, a.source
	}
	return b, err
}

// asNumbers describes the whole matrix.
func (a *Matrix) asNumbers() job.Numbers {
	return job.Numbers{Ranks: a.ranks, Error: a.estimate, Grading: a.grading, Read: func(ctx context.Context, dst []float64, positions tree.Span) error {
		numbers, err := a.numbers(ctx, positions)
		copy(dst, numbers)
		return err
	}}
}

// sharesOf gives each piece its part of a whole matrix. It asks for its own numbers and no others.
func sharesOf(whole job.Numbers) inputs {
	return func(shape *tree.Shape) (_ job.Input, err error) {
		part := whole
		part.Ranks, err = whole.Ranks.Restrict(shape)
		return &part, err
	}
}

// put makes a matrix from numbers that can be read in any order, for as long as it lives.
func (loc *location) put(ctx context.Context, whole job.Numbers) (*Matrix, error) {
	a, err := loc.matrix(ctx, job.Request{Op: job.OpFor(whole.Ranks)}, sharesOf(whole))
	return a, loc.loadForecast(err, whole.Ranks)
}

// putOnce is put for numbers that can be read only now, in order and from the caller's goroutine. For a cluster they are stored first.
func (loc *location) putOnce(ctx context.Context, whole job.Numbers) (_ *Matrix, err error) {
	if loc.settings.Site != nil {
		if whole, err = loc.store(ctx, whole); err != nil {
			return nil, err
		}
	}
	return loc.put(ctx, whole)
}

// store returns the same matrix, read from a temporary file.
func (loc *location) store(ctx context.Context, whole job.Numbers) (job.Numbers, error) {
	store, ranks := &densefile.Store{Memory: loc.settings.Memory}, whole.Ranks
	err := whole.Read.Each(ctx, ranks, ranks.Spans(), func(_ tree.Span, numbers []float64) error { return store.Append(numbers) })
	whole.Read = func(_ context.Context, dst []float64, positions tree.Span) error {
		return store.Read(dst, ranks.Numbers(positions).Lo)
	}
	return whole, publicError(err)
}

// settle tells a cluster how to save a new matrix, and with now has it do so.
func (a *Matrix) settle(ctx context.Context, now bool) {
	a.handle.Settle(ctx, &job.Saver{Numbers: a.Stored(), Now: now, Save: func(ctx context.Context) (job.Call, error) {
		stored, err := a.location.store(ctx, a.asNumbers())
		return a.location.call(job.Request{Op: job.OpFor(a.ranks)}, sharesOf(stored)), err
	}})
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
