package tqs

import (
	"context"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// streamName stands for a file's name in errors.
const streamName = "the stream"

// SaveTo writes the bytes of [Matrix.Save] to out, a few megabytes at a time. After an error, out may hold a part of them.
func (a *Matrix) SaveTo(ctx context.Context, out io.Writer) error {
	if out == nil {
		return fault.Inputf("the writer is nil")
	}
	w, err := tqsfile.NewWriter(out, tqsfile.Index{Tree: a.location.tree, Ranks: a.ranks, Error: a.estimate, Grading: a.grading, Complex: a.location.settings.Complex})
	if err != nil {
		return err
	}
	if err := a.eachBatch(ctx, tree.Span{Hi: a.location.tree.Len()}, w.Write); err != nil {
		return err
	}
	return w.Finish()
}

// SaveTo writes the bytes of [CMatrix.Save] to out.
func (a *CMatrix) SaveTo(ctx context.Context, out io.Writer) error { return a.form.SaveTo(ctx, out) }

// LoadFrom is [Load] for a reader, which need not seek and must end where the matrix does. Beyond the matrix it
// takes a few megabytes. ctx is heeded between reads, and cannot interrupt one that blocks.
//
// A matrix bound for a cluster is also kept in this process, since a lost worker's pieces cannot be read again.
func LoadFrom(ctx context.Context, in io.Reader, options ...Option) (*Matrix, error) {
	return loadStream(ctx, in, options, loadReal)
}

// LoadComplexFrom is [LoadComplex] for a reader; see [LoadFrom].
func LoadComplexFrom(ctx context.Context, in io.Reader, options ...Option) (*CMatrix, error) {
	a, err := loadStream(ctx, in, options, load)
	if err != nil {
		return nil, err
	}
	return a.intoComplex(ctx)
}

func loadStream(ctx context.Context, in io.Reader, options []Option, read loader) (a *Matrix, err error) {
	if in == nil {
		return nil, fault.Inputf("the reader is nil")
	}
	settings, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	// A cluster's pieces would ask for their nodes all at once, and out of order.
	here := append(slices.Clip(options), option(func(s *job.Settings) { s.Site = nil }))
	err = tqsfile.ReadStream(in, streamName, settings.Memory, func(r *tqsfile.Reader) (err error) {
		a, err = read(ctx, r, here)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case settings.Site != nil:
		return a.Copy(ctx, options...)
	}
	return a, nil
}
