package tqs

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// LeastSquares returns the X that minimises ‖A·X − B‖² + ridge·‖X‖²; for a wide A and no ridge, the
// shortest X with A·X = B. A matrix without full rank needs a ridge, or gets a [SingularError].
// Each call factors anew, so pass all right-hand sides at once.
func (a *Matrix) LeastSquares(ctx context.Context, b mat.Matrix, ridge float64) (Solution, error) {
	vectors, err := view(b)
	if err != nil {
		return Solution{}, err
	}
	s, err := a.leastSquares(ctx, vectors, ridge)
	if err != nil {
		return Solution{}, err
	}
	return s.real(), nil
}

func (a *Matrix) leastSquares(ctx context.Context, b dense.Mat, ridge float64) (s solved, err error) {
	if !(ridge >= 0) || math.IsInf(ridge, 0) {
		return s, fault.Inputf("the ridge is %v; it must be a finite number, 0 or more", ridge)
	}
	s.x, s.Figures, err = a.location.apply(ctx, job.Request{Op: job.LeastSquares, Scalars: [2]float64{ridge}}, a.handle, tree.Row, tree.Col, b)
	if err == nil {
		err = a.input().check(ctx, a.location, dense.NoTrans, &s, b)
	}
	return s, err
}
