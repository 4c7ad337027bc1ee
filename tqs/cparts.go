package tqs

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// split lays each entry of a complex matrix out as a real block, which put fills.
func split(m mat.CMatrix, blockRows, blockCols int, put func(block dense.Mat, z complex128)) (dense.Mat, error) {
	if m == nil {
		return dense.Mat{}, fault.Inputf("the matrix is nil")
	}
	rows, cols := m.Dims()
	parts, err := newDense(blockRows*rows, blockCols*cols)
	if err != nil {
		return parts, err
	}
	for i := range rows {
		for j := range cols {
			z := m.At(i, j)
			if err := checkEntry(i, j, z); err != nil {
				return dense.Mat{}, err
			}
			put(parts.View(blockRows*i, blockCols*j, blockRows, blockCols), z)
		}
	}
	return parts, nil
}

func checkEntry(i, j int, z complex128) error {
	if cmplx.IsNaN(z) || cmplx.IsInf(z) {
		return fault.Inputf("the entry at row %d, column %d (counting from 0) is %v; every entry must be finite", i, j, z)
	}
	return nil
}

// splitColumns gives real and imaginary parts side by side, as a real matrix multiplies them.
func splitColumns(m mat.CMatrix) (dense.Mat, error) {
	return split(m, 1, 2, func(block dense.Mat, z complex128) { block.Data[0], block.Data[1] = real(z), imag(z) })
}

// splitRows gives each imaginary part below its real part, as a complex matrix's real form multiplies them.
func splitRows(m mat.CMatrix) (dense.Mat, error) {
	return split(m, 2, 1, func(block dense.Mat, z complex128) {
		block.Set(0, 0, real(z))
		block.Set(1, 0, imag(z))
	})
}

// realBlock lists the block [x −y; y x] that stands for x + iy in a complex matrix's real form.
func realBlock(z complex128, visit func(i, j int, v float64)) {
	visit(0, 0, real(z))
	visit(0, 1, -imag(z))
	visit(1, 0, imag(z))
	visit(1, 1, real(z))
}

func joinColumns(parts dense.Mat) *mat.CDense {
	return newCDense(parts.Rows, parts.Cols/2, func(i, j int) complex128 { return complex(parts.At(i, 2*j), parts.At(i, 2*j+1)) })
}

func joinRows(parts dense.Mat) *mat.CDense {
	return newCDense(parts.Rows/2, parts.Cols, func(i, j int) complex128 { return complex(parts.At(2*i, j), parts.At(2*i+1, j)) })
}

func newCDense(rows, cols int, entry func(i, j int) complex128) *mat.CDense {
	if rows == 0 || cols == 0 {
		return new(mat.CDense)
	}
	m := mat.NewCDense(rows, cols, nil)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, entry(i, j))
		}
	}
	return m
}

// conjugateRows negates the imaginary parts of what splitRows gave, without making any −0.
func conjugateRows(parts dense.Mat) {
	for i := 1; i < parts.Rows; i += 2 {
		for j, v := range parts.Row(i) {
			parts.Set(i, j, 0-v)
		}
	}
}

// complexColumn is a slice as a gonum matrix, which may be empty.
type complexColumn []complex128

func (c complexColumn) Dims() (rows, cols int) { return len(c), 1 }
func (c complexColumn) At(i, _ int) complex128 { return c[i] }
func (c complexColumn) H() mat.CMatrix         { return mat.ConjTranspose{CMatrix: c} }
func (c complexColumn) T() mat.CMatrix         { return mat.CTranspose{CMatrix: c} }
