package core

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mul sets c = op(a)·b.
func (w *scratch) mul(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 0, c) }

// mulAdd sets c += op(a)·b.
func (w *scratch) mulAdd(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 1, c) }

// product returns op(a)·b as a temporary.
func (w *scratch) product(op dense.Op, a, b dense.Mat) dense.Mat {
	rows := a.Rows
	if op == dense.Trans {
		rows = a.Cols
	}
	c := w.temp(rows, b.Cols)
	w.mul(op, a, b, c)
	return c
}

// triangle returns the L of a wide m = L·Q, in m's own storage. A tall or square m stands for itself.
func (w *scratch) triangle(m dense.Mat) dense.Mat {
	if m.Cols <= m.Rows {
		return m
	}
	w.LQ(m, w.temp(1, m.Rows).Data)
	l := m.ColView(0, m.Rows)
	clearUpper(l)
	return l
}

// leftSingular returns, as temporaries, the singular values of m down to about floor and their left vectors. It overwrites m.
func (w *scratch) leftSingular(m dense.Mat, floor float64) (sigma []float64, u dense.Mat, err error) {
	// A small block costs little to resolve in full, and an exactly low rank then comes back to rounding.
	const smallRows = 8
	if m.Rows <= smallRows {
		floor = 0
	}
	u = w.temp(m.Rows, min(m.Rows, m.Cols))
	sigma = w.temp(1, u.Cols).Data
	rank, err := w.LeftSingular(m, floor, sigma, u)
	if errors.Is(err, dense.ErrNonFinite) {
		err = Overflow("a product of the matrix's blocks")
	}
	return sigma[:rank], u.ColView(0, rank), err
}
