package sweep

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Mul sets c = op(a)·b.
func (w *Scratch) Mul(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 0, c) }

// MulAdd sets c += op(a)·b.
func (w *Scratch) MulAdd(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 1, c) }

// Product returns op(a)·b as a temporary.
func (w *Scratch) Product(op dense.Op, a, b dense.Mat) dense.Mat {
	rows := a.Rows
	if op == dense.Trans {
		rows = a.Cols
	}
	c := w.Temp(rows, b.Cols)
	w.Mul(op, a, b, c)
	return c
}

// Triangle returns the L of a wide m = L·Q, in m's own storage. A tall or square m stands for itself.
func (w *Scratch) Triangle(m dense.Mat) dense.Mat {
	if m.Cols <= m.Rows {
		return m
	}
	w.LQ(m, w.Temp(1, m.Rows).Data)
	l := m.ColView(0, m.Rows)
	dense.ClearUpper(l)
	return l
}

// LeadingSingular returns, as temporaries, the singular values of m down to about floor and their left vectors. It overwrites m.
func (w *Scratch) LeadingSingular(m dense.Mat, floor float64) (sigma []float64, u dense.Mat, err error) {
	// A small block costs little to resolve in full, and an exactly low rank then comes back to rounding.
	const smallRows = 8
	if m.Rows <= smallRows {
		floor = 0
	}
	u = w.Temp(m.Rows, min(m.Rows, m.Cols))
	sigma = w.Temp(1, u.Cols).Data
	rank, err := w.LeftSingular(m, floor, sigma, u)
	if errors.Is(err, dense.ErrNonFinite) {
		err = fault.Overflow("a product of the matrix's blocks")
	}
	return sigma[:rank], u.ColView(0, rank), err
}
