package krylov

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// A cycle keeps basisNumbers (64 MiB) of vectors, within these counts. Longer ones converge where short ones stall, but each step costs more.
	basisNumbers, shortestCycle, longestCycle = 1 << 23, 30, 400
	// stalled is the share of the residual that a cycle must not leave.
	stalled = 0.99
)

// GMRES is the [Method] for any A and P. It minimises the weighted residual, with P on the right, and restarts to bound its memory.
func GMRES(s *System, x, b []float64, reduction float64) error {
	clear(x)
	s.weigh(b)
	work, target, last := s.Vector(), 0.0, math.Inf(1)
	defer s.Release(work)
	for {
		norms, err := s.Run.ColumnNorms(s.Shape, dense.Wrap(len(b), 1, b))
		if err != nil {
			return err
		}
		if target == 0 {
			target = reduction * norms[0]
		}
		if !(target < norms[0] && norms[0] < stalled*last) || s.Iterations >= s.Most {
			return nil
		}
		last = norms[0]
		correction, err := s.cycle(b, last, target)
		if err == nil {
			err = s.Multiply(work, correction)
		}
		if err != nil {
			return err
		}
		s.weigh(work)
		s.Combine(x, 1, 1, correction)
		s.Combine(b, 1, -1, work)
		s.Release(correction)
	}
}

func (s *System) weigh(v []float64) {
	for i, weight := range s.Weights {
		v[i] *= weight
	}
}

// precondition sets plain to a weighted vector with its weights taken off, and y to P⁻¹ times that.
func (s *System) precondition(y, plain, weighted []float64) error {
	for i, weight := range s.Weights {
		plain[i] = weighted[i] / weight
	}
	return s.Precondition(y, plain)
}

// cycle returns the best correction in one Krylov space, for a weighted residual of some norm.
func (s *System) cycle(residual []float64, norm, target float64) ([]float64, error) {
	length := min(max(basisNumbers/s.Shape.Total[tree.Row], shortestCycle), longestCycle)
	basis, work, fit := [][]float64{s.Vector()}, s.Vector(), leastSquares{rest: []float64{norm}}
	defer func() { s.Release(basis...) }()
	s.Combine(basis[0], 0, 1/norm, residual)
	for len(basis) <= length && s.Iterations < s.Most && math.Abs(fit.rest[len(fit.columns)]) > target {
		next := s.Vector()
		basis, s.Iterations = append(basis, next), s.Iterations+1
		if err := s.precondition(work, next, basis[len(basis)-2]); err != nil {
			return nil, err
		}
		if err := s.finishProduct(next, work); err != nil {
			return nil, err
		}
		s.weigh(next)
		column, err := s.orthonormalise(basis)
		if err != nil {
			return nil, err
		}
		if !fit.add(column) {
			break
		}
	}
	sum := basis[len(basis)-1]
	clear(sum)
	for j, coefficient := range fit.solution() {
		s.Combine(sum, 1, coefficient, basis[j])
	}
	return work, s.precondition(work, sum, sum)
}

// orthonormalise does so to the last of some vectors, and returns its coefficients along them all.
func (s *System) orthonormalise(basis [][]float64) (column []float64, err error) {
	last := len(basis) - 1
	column = make([]float64, len(basis))
	for j, v := range basis {
		if column[j], err = s.dot(basis[last], v); err != nil {
			return nil, err
		}
		if j < last {
			s.Combine(basis[last], 1, -column[j], v)
		}
	}
	if column[last] = math.Sqrt(column[last]); column[last] > 0 {
		s.Combine(basis[last], 1/column[last], 0, basis[last])
	}
	return column, nil
}

// leastSquares minimises ‖rest − H·y‖ for a Hessenberg H that grows by columns, which rotations keep triangular.
type leastSquares struct {
	columns   [][]float64
	rotations [][2]float64 // cosine and sine
	rest      []float64
}

// add reports false for a column that is not finite or adds nothing.
func (l *leastSquares) add(column []float64) bool {
	rotate := func(pair []float64, by [2]float64) {
		pair[0], pair[1] = by[0]*pair[0]+by[1]*pair[1], by[0]*pair[1]-by[1]*pair[0]
	}
	for j, by := range l.rotations {
		rotate(column[j:], by)
	}
	j := len(l.columns)
	size := math.Hypot(column[j], column[j+1])
	if size == 0 || !dense.Finite(size) {
		return false
	}
	by := [2]float64{column[j] / size, column[j+1] / size}
	l.columns, l.rotations, l.rest, column[j] = append(l.columns, column), append(l.rotations, by), append(l.rest, 0), size
	rotate(l.rest[j:], by)
	return true
}

func (l *leastSquares) solution() []float64 {
	y := l.rest[:len(l.columns)]
	for j := len(y) - 1; j >= 0; j-- {
		y[j] /= l.columns[j][j]
		for i, v := range l.columns[j][:j] {
			y[i] -= v * y[j]
		}
	}
	return y
}
