package tqsio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/series"
)

// lineKernel is what a square matrix was built from, if that is a kernel that is exact on a line.
type lineKernel struct {
	Kernel
	points mat.Matrix
}

// filteredLogDet returns the determinant of such a matrix from one pass over its points, with no factors.
// It returns nil for any other matrix, and where six digits are in doubt.
func (a *Matrix) filteredLogDet(ctx context.Context) (*Determinant, error) {
	// The pass sorts the points in this process, which a cluster's must not have to hold without bound.
	const mostPoints = 1 << 22
	rows, _ := a.Dims()
	if a.line == nil || rows > mostPoints {
		return nil, nil
	}
	points, isHeld := a.line.points.(mat.RawMatrixer)
	if !isHeld {
		held, err := a.config.readPoints(ctx, a.line.Points)
		if err != nil {
			return nil, err
		}
		points = mat.NewDense(rows, 1, held.Real)
	}
	options, err := a.config.building(ctx)
	if err != nil {
		return nil, err
	}
	defer stopwatch(&a.Report().Factor)()
	s := series.New(points.RawMatrix().Data[:rows], nil)
	defer s.Release()
	t, err := s.Filter(ctx, a.line.Kernel.Kernel, options)
	if t == nil || t.LogDetError > digits.Aim*max(math.Abs(t.LogDet), 1) {
		return nil, a.explain(err)
	}
	return &Determinant{Log: t.LogDet, Error: t.LogDetError, Sign: 1}, nil
}
