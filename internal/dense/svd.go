package dense

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// SVD holds the workspace of one goroutine's singular value decompositions. The zero value is ready.
type SVD struct{ work []float64 }

// Left sets sigma to the min(rows, cols) singular values of a, largest first,
// and the columns of u to the left singular vectors. It overwrites a.
func (s *SVD) Left(a Mat, sigma []float64, u Mat) error {
	mustMatch(u, a.Rows, min(a.Rows, a.Cols))
	if a.Empty() {
		return nil
	}
	if _, _, found := a.FirstNonFinite(); found {
		return ErrNonFinite
	}
	if a.Rows == 1 && a.Cols == 1 {
		sigma[0], u.Data[0] = math.Abs(a.Data[0]), 1
		return nil
	}
	// The size of the workspace picks gonum's method, so it must follow from the shape alone.
	size := 8*(a.Rows+a.Cols) + 2*len(sigma)*len(sigma)
	if size > len(s.work) {
		s.work = make([]float64, 2*size)
	}
	if !(gonum.Implementation{}).Dgesvd(lapack.SVDStore, lapack.SVDNone,
		a.Rows, a.Cols, a.Data, a.Stride, sigma, u.Data, u.Stride, nil, a.Cols, s.work[:size], size) {
		return errors.New("an SVD did not converge")
	}
	return nil
}
