// Package krylov improves a solution from products and a preconditioner. Its sums do not depend on the cuts, so all pieces take the same steps.
package krylov

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// System is a square matrix A and a preconditioner P, whose nodes own as many rows as columns.
type System struct {
	Run   *sweep.Run
	Shape *tree.Shape
	// Multiply sets y = A·x and Precondition y = P⁻¹·x, for vectors from Vector.
	Multiply, Precondition func(y, x []float64) error
	// AddRemainder, if set, adds (A − P)·x to y. That is the cheaper way to A·x where P·x is known, as it is after a solve with P.
	AddRemainder func(y, x []float64) error
	// Weights, by row, give the equations like sizes.
	Weights []float64
	// Iterations counts the products so far, and Most is where they stop.
	Iterations, Most int

	spare [][]float64
}

// Method sets x so that ‖b − A·x‖ is at most reduction, for a b of length 1 that it overwrites. Short of that it stops when it gets nowhere.
type Method func(s *System, x, b []float64, reduction float64) error

// Vector returns an uninitialised vector, with room after it for a number at each node.
func (s *System) Vector() []float64 {
	if last := len(s.spare) - 1; last >= 0 {
		v := s.spare[last]
		s.spare = s.spare[:last]
		return v
	}
	n := s.Shape.Count(tree.Row)
	return s.Run.NewMat(max(n, s.Shape.Len())+1, 1).Data[:n]
}

// Release lets Vector use some again.
func (s *System) Release(vectors ...[]float64) { s.spare = append(s.spare, vectors...) }

// Combine sets y = alpha·y + beta·x. With alpha = 0 it does not read y.
func (s *System) Combine(y []float64, alpha, beta float64, x []float64) {
	s.Run.EachRange(len(y), len(y), func(rows tree.Span) {
		y := y[rows.Lo:rows.Hi]
		if alpha == 0 {
			clear(y)
		}
		for i, v := range x[rows.Lo:rows.Hi] {
			y[i] = alpha*y[i] + beta*v
		}
	})
}

func (s *System) dot(x, y []float64) (float64, error) { return s.Run.Dot(s.Shape, x, y) }

// finishProduct sets y = A·x, given y = P·x.
func (s *System) finishProduct(y, x []float64) error {
	if s.AddRemainder == nil {
		return s.Multiply(y, x)
	}
	return s.AddRemainder(y, x)
}
