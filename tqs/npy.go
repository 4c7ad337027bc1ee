package tqs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
)

// NPY is a real array in a NumPy file that is left on disk. Give it as the points of [FromKernel], [PointTree] or a [Located]
// matrix, or to [Matrix.NewVector], and this process never holds it whole. Workers that find the same numbers under their data
// folder read their own rows there. The file stays open while anything refers to it, and a change to it is an error.
type NPY struct {
	table *densefile.Table
	flat  bool
}

var _ mat.Matrix = (*NPY)(nil)

// OpenNPY opens an uncompressed .npy file of one or two dimensions; one of 1 is a column. It reads the file once, and refuses NaN and infinity.
func OpenNPY(ctx context.Context, path string) (*NPY, error) {
	file, err := openPlain(path)
	if err != nil {
		return nil, err
	}
	array, err := scanNPY(ctx, file)
	if err != nil {
		_ = file.Close() // only read
	}
	return array, err
}

func scanNPY(ctx context.Context, file *os.File) (*NPY, error) {
	columns, err := npy.OpenColumns(file, file.Name())
	if errors.Is(err, npy.ErrNotPanels) || (err == nil && columns.Complex) {
		err = fault.Inputf("%s is not an uncompressed .npy file of a real vector or matrix; save one with numpy.save", file.Name())
	}
	if err != nil {
		return nil, err
	}
	table := &densefile.Table{Path: sharedPath(file.Name()), Rows: columns.Rows, Cols: columns.Cols, Reader: columns, Name: file.Name()}
	if err := table.Scan(ctx); err != nil {
		return nil, cmp.Or(columns.FirstNonFinite(ctx), err) // which speaks as the other readers of the format do
	}
	return &NPY{table, columns.Vector}, nil
}

// sharedPath returns the path by whose end workers look for a file.
func sharedPath(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return filepath.ToSlash(path)
}

// Dims returns the number of rows and columns.
func (f *NPY) Dims() (rows, cols int) { return f.table.Dims() }

// T returns the transpose as a view for gonum.
func (f *NPY) T() mat.Matrix { return mat.Transpose{Matrix: f} }

// At reads entry (i, j), for gonum. Like gonum's own matrices, it panics on an index out of range. It returns NaN if the file cannot be read.
func (f *NPY) At(i, j int) float64 {
	if i < 0 || i >= f.table.Rows || j < 0 || j >= f.table.Cols {
		panic(mat.ErrIndexOutOfRange)
	}
	entry := dense.New(1, 1)
	if f.table.Reader.ReadBlock(entry, i, j) != nil {
		return math.NaN()
	}
	return entry.Data[0]
}

// tableOf leaves an [NPY] on disk, and views any other matrix. what names it if an entry is not finite.
func tableOf(m mat.Matrix, what string) (tree.Table, error) {
	if file, ok := m.(*NPY); ok {
		if file == nil || file.table == nil {
			return nil, fault.Inputf("the array is nil; open one with OpenNPY")
		}
		return file.table, nil
	}
	entries, err := view(m)
	if i, j, found := entries.FirstNonFinite(); found {
		err = fault.NonFinite(what, i, j, entries.At(i, j))
	}
	return tree.InMemory(entries), err
}
