// Package format reads and writes the files that users bring: NumPy's .npy, SciPy's
// .npz, Matrix Market, text tables and tree files.
//
// Whatever is wrong with a file is an input error (see package fault) that
// names the file, the place and the cure.
package format

import (
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Array is a matrix or a vector as a file holds it. Arrays that were read have
// finite entries only.
type Array struct {
	Rows, Cols int
	// Vector marks a 1-D .npy or a one-column table. Cols is then 1, and a .npy is written 1-D.
	Vector bool
	// Dense holds the real parts in row-major order. It is nil when Sparse is set.
	Dense []float64
	// Imag holds the imaginary parts, parallel to Dense or to Sparse.V. It is nil for real data.
	Imag []float64
	// Sparse holds the entries of a Matrix Market coordinate file, or of SciPy's .npz.
	Sparse *Coordinates
	// Epsilon is the unit round-off of a stored type coarser than float64, and otherwise 0.
	Epsilon float64
	// Names holds a name for each row, if ReadOptions.Named found a column of them.
	Names []string
	// Labels holds the header of a table's value columns, if it has one.
	Labels []string
	// Dropped counts the rows that ReadOptions.DropMissing left out.
	Dropped int

	notes []string
	// What only a matrix's names can settle; see Align.
	doubt              string // a note about a column of values, which may turn out to hold names
	index              *rowIndex
	wholeColumns       []wholeColumn
	mayStartWithHeader bool
}

// Notes tells what the reader left out or assumed. For named rows, it is complete after Align.
func (a *Array) Notes() []string {
	if a.doubt == "" {
		return a.notes
	}
	return append(slices.Clip(a.notes), a.doubt)
}

func (a *Array) note(format string, args ...any) {
	a.notes = append(a.notes, fmt.Sprintf(format, args...))
}

// Coordinates lists entries by 0-based row I and column J, with any symmetry
// expanded. Repeated entries mean their sum.
type Coordinates struct {
	I, J []int
	V    []float64
}

// Densify turns a sparse array into a dense one. It leaves a unchanged when the
// result cannot fit in memory or repeated entries overflow.
func (a *Array) Densify(limit budget.Limit) error {
	if a.Sparse == nil {
		return nil
	}
	if err := checkMemory(limit, denseBytes(a.Rows, a.Cols, a.Imag != nil)); err != nil {
		return fault.Inputf("a dense copy of this %d×%d sparse matrix %w", a.Rows, a.Cols, err)
	}
	re, err := a.scatter(a.Sparse.V)
	if err != nil {
		return err
	}
	var im []float64
	if a.Imag != nil {
		if im, err = a.scatter(a.Imag); err != nil {
			return err
		}
	}
	a.Dense, a.Imag, a.Sparse = re, im, nil
	return nil
}

func (a *Array) scatter(values []float64) ([]float64, error) {
	sums := make([]float64, a.Rows*a.Cols)
	for k, v := range values {
		i, j := a.Sparse.I[k], a.Sparse.J[k]
		sums[i*a.Cols+j] += v
		if math.IsInf(sums[i*a.Cols+j], 0) {
			return nil, fault.Inputf("the sum of the repeated entries at row %d, column %d overflows; scale the matrix down", i+1, j+1)
		}
	}
	return sums, nil
}
