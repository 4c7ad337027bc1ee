package tqs

import (
	"context"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
)

// streamName stands for a file's name in errors.
const streamName = "the stream"

// LoadFrom is [Load] for a reader, which need not seek and must end where the matrix does. Beyond the matrix it
// takes a few megabytes. ctx is heeded between reads, and cannot interrupt one that blocks.
//
// A matrix bound for a cluster is also kept in a temporary file, since a lost worker's pieces cannot be read again.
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
	err = tqsfile.ReadStream(in, streamName, settings.Memory, func(r *tqsfile.Reader) (err error) {
		a, err = read(ctx, r, options)
		return err
	})
	if err != nil && a != nil {
		a.discard()
		a = nil
	}
	return a, err
}
