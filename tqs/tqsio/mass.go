package tqsio

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Mass is the M of M·ẋ = A·x or of A·x = λ·M·x. At most one field is set, and the zero value is the identity.
type Mass struct {
	// Diagonal has a positive number for each row of A, and is matched to them by any names.
	Diagonal *Array
	// Matrix is on A's tree.
	Matrix *Matrix
}

// OpenMass (--mass) reads a mass for the matrix: as its diagonal if the file has one column, and otherwise
// as a matrix, which is built on this one's tree and which the caller closes.
func (a *Matrix) OpenMass(ctx context.Context, path string, o Options) (Mass, error) {
	o.Report, o.Fit = a.Report(), a.Tree()
	if diagonal := readIfColumn(ctx, path, o); diagonal != nil {
		return Mass{Diagonal: diagonal}, nil
	}
	m, err := Open(ctx, path, o)
	return Mass{Matrix: m}, err
}

// Capacity (--mass capacity) returns the capacities of the nodes of an edge list or a cell that [Open] has read.
func (a *Matrix) Capacity() (Mass, error) {
	if !a.isConductance {
		return Mass{}, fault.Inputf("%s is not an edge list or a cell, so it has no capacities; give the mass in a file", a.name)
	}
	if a.capacity == nil {
		n, _ := a.Dims()
		return Mass{Diagonal: NewVector(slices.Repeat([]float64{1}, n))}, nil
	}
	return Mass{Diagonal: NewVector(slices.Clone(a.capacity))}, nil
}

// unlessOnes returns nil for capacities that are all 1.
func unlessOnes(capacity []float64) []float64 {
	if slices.ContainsFunc(capacity, func(c float64) bool { return c != 1 }) {
		return capacity
	}
	return nil
}

// diagonalOf returns a mass's diagonal in the order of a's rows, or nil if it is not given as one. It refuses a mass that does not fit.
func (a *Matrix) diagonalOf(m Mass) ([]float64, error) {
	if m.Matrix != nil {
		n, _ := a.Dims()
		if rows, cols := m.Matrix.Dims(); rows != n || cols != n {
			return nil, fault.Inputf("the mass matrix %s is %d×%d, but %s has %d rows", m.Matrix.name, rows, cols, a.name, n)
		}
		if m.Matrix.Real() == nil {
			return nil, fault.Inputf("%s is complex, and a mass must be real", m.Matrix.name)
		}
	}
	if m.Diagonal == nil {
		return nil, nil
	}
	x, err := a.operand(m.Diagonal, true)
	if err != nil {
		return nil, err
	}
	if x.Cols != 1 || x.Imag != nil {
		return nil, fault.Inputf("%s must hold one real mass for each row, but has %d columns or is complex", x.Name(), x.Cols)
	}
	if bad := slices.IndexFunc(x.Real, func(m float64) bool { return !(m > 0 && dense.Finite(m)) }); bad >= 0 {
		names, _ := a.Names()
		return nil, fault.Inputf("the mass of node %q is %v; it must be a positive, finite number", names[bad], x.Real[bad])
	}
	return x.Real, nil
}
