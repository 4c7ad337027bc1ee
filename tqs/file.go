package tqs

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/tqsfile"
)

// Save writes the matrix to a .tqs file. The file's bytes do not depend on where the matrix
// lives. If Save fails it leaves nothing behind, and an earlier file of that name stays whole.
func (a *Matrix) Save(ctx context.Context, path string) error {
	return atomicfile.Write(ctx, path, func(out io.Writer) error {
		w, err := tqsfile.NewWriter(out, tqsfile.Index{Tree: a.home.tree, Profile: a.profile, Error: a.estimate})
		if err != nil {
			return err
		}
		if err := a.eachBatch(ctx, core.Span{Hi: a.home.tree.Len()}, w.Write); err != nil {
			return err
		}
		return w.Finish()
	})
}

// Load reads a .tqs file, and checks every byte of it.
func Load(ctx context.Context, path string, options ...Option) (*Matrix, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, fault.Inputf("%s is not a plain file; a .tqs is read out of order, so it cannot come from a pipe", path)
	}
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fault.Inputf("%s: %w; check the name and the permissions", path, pathErr.Err)
	}
	defer file.Close() //nolint:errcheck // only read
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	r, err := tqsfile.NewReader(file, size, path)
	if err != nil {
		return nil, err
	}
	h, err := newHome(r.Tree, options)
	if err != nil {
		return nil, err
	}
	return h.put(ctx, r.Profile, r.Error, r.Read)
}
