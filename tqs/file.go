package tqs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
)

// Save writes the matrix to a .tqs file. The file's bytes do not depend on where the matrix
// lives. If Save fails it leaves nothing behind, and an earlier file of that name stays whole.
func (a *Matrix) Save(ctx context.Context, path string) error {
	return atomicfile.Write(ctx, path, func(out io.Writer) error { return a.SaveTo(ctx, out) })
}

// Load reads a real matrix from a .tqs file, and checks every byte of it.
func Load(ctx context.Context, path string, options ...Option) (*Matrix, error) {
	return loadFile(ctx, path, options, loadReal)
}

// LoadComplex reads a complex or a real matrix from a .tqs file, and checks every byte of it.
func LoadComplex(ctx context.Context, path string, options ...Option) (*CMatrix, error) {
	a, err := loadFile(ctx, path, options, load)
	if err != nil {
		return nil, err
	}
	return a.intoComplex(ctx)
}

// intoComplex takes over a loaded form, and widens it if it is real.
func (a *Matrix) intoComplex(ctx context.Context) (*CMatrix, error) {
	if a.location.settings.Complex {
		return &CMatrix{a}, nil
	}
	defer a.discard()
	return a.Complex(ctx)
}

// LoadTree reads only the tree of a .tqs file.
func LoadTree(path string) (*Tree, error) {
	var tree *tree.Tree
	err := readFile(path, nil, func(r *tqsfile.Reader) error {
		if tree = r.Tree; r.Complex {
			tree = tree.Halved()
		}
		return nil
	})
	return publicTree(tree, err)
}

// loader makes a matrix from a file whose index has been read.
type loader func(ctx context.Context, r *tqsfile.Reader, options []Option) (*Matrix, error)

func loadFile(ctx context.Context, path string, options []Option, read loader) (a *Matrix, err error) {
	err = readFile(path, options, func(r *tqsfile.Reader) (err error) {
		a, err = read(ctx, r, options)
		return err
	})
	return a, err
}

func loadReal(ctx context.Context, r *tqsfile.Reader, options []Option) (*Matrix, error) {
	if r.Complex {
		return nil, fmt.Errorf("%s: %w", r.Name(), ErrComplex)
	}
	return load(ctx, r, options)
}

func load(ctx context.Context, r *tqsfile.Reader, options []Option) (*Matrix, error) {
	loc, err := newLocation(ctx, r.Tree, withComplex(options, r.Complex))
	if err != nil {
		return nil, err
	}
	a, err := loc.put(ctx, r.Ranks, r.Error, r.Grading, r.Read)
	return a, loc.loadForecast(err, r.Ranks)
}

// withFile opens a source file for use. If a matrix was made from it on a cluster,
// which may need a piece again, or keeps it as its input, the file stays open until nothing refers to it.
func withFile(path string, isInput bool, options []Option, use func(*os.File) error) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return fault.Inputf("%s is not a plain file; it is read out of order, so it cannot come from a pipe", path)
	}
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.Inputf("%s: %w; check the name and the permissions", path, pathErr.Err)
	}
	err = use(file)
	if settings, _ := newSettings(options); err != nil || (settings.Site == nil && (!settings.KeepInput || !isInput)) {
		_ = file.Close() // only read
	}
	return err
}

func readFile(path string, options []Option, use func(*tqsfile.Reader) error) error {
	return withFile(path, false, options, func(file *os.File) error {
		size, err := file.Seek(0, io.SeekEnd)
		if err != nil {
			return err
		}
		settings, err := newSettings(options)
		if err != nil {
			return err
		}
		r, err := tqsfile.NewReader(file, size, path, settings.Memory)
		if err != nil {
			return err
		}
		return use(r)
	})
}
