package tqs

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// view returns m's entries, sharing its storage where gonum exposes it.
func view(m mat.Matrix) (dense.Mat, error) {
	if m == nil {
		return dense.Mat{}, fault.Inputf("the matrix is nil")
	}
	rows, cols := m.Dims()
	if rows == 0 || cols == 0 {
		return dense.Mat{Rows: rows, Cols: cols}, nil
	}
	if v, ok := m.(*mat.VecDense); ok {
		return dense.Mat{Rows: rows, Cols: 1, Stride: v.RawVector().Inc, Data: v.RawVector().Data}, nil
	}
	if m, ok := m.(mat.RawMatrixer); ok {
		raw := m.RawMatrix()
		return dense.Mat{Rows: rows, Cols: cols, Stride: raw.Stride, Data: raw.Data}, nil
	}
	entries, err := newDense(rows, cols)
	if file, ok := m.(*NPY); ok && err == nil {
		err = file.table.Reader.ReadBlock(entries, 0, 0)
	} else if err == nil {
		toGonum(entries).Copy(m)
	}
	return entries, err
}

// toGonum shares the storage of an m with no padding. gonum has one empty matrix, of size 0×0.
func toGonum(m dense.Mat) *mat.Dense {
	if m.Empty() {
		return new(mat.Dense)
	}
	return mat.NewDense(m.Rows, m.Cols, m.Data)
}

func column(x []float64) dense.Mat { return dense.Wrap(len(x), 1, x) }

func newDense(rows, cols int) (dense.Mat, error) {
	if err := budget.Check("a dense array of this size", float64(rows)*float64(cols), "work on fewer columns at a time"); err != nil {
		return dense.Mat{}, publicError(err)
	}
	return dense.New(rows, cols), nil
}
