package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// SymmetricEigen overwrites a symmetric matrix, finite and not empty, with its eigenvectors as columns,
// and sets values to their eigenvalues, rising. It reports whether the QR iteration converged.
func SymmetricEigen(a Mat, values []float64) bool {
	work := make([]float64, 3*a.Rows)
	return gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Lower, a.Rows, a.Data, a.Stride, values, work, len(work))
}
