package array

import (
	"errors"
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
	// Names holds a name for each row, if Options.Named found a column of them.
	Names []string
	// Labels holds the header of a table's value columns, if it has one.
	Labels []string
	// Dated marks the columns that held dates, if Options.Dates allowed them in a table.
	Dated []bool
	// Dropped counts the rows that Options.DropMissing left out.
	Dropped int

	notes []string
	NameClues
}

// Notes tells what the reader left out or assumed. For named rows, it is complete after Align.
func (a *Array) Notes() []string {
	if a.Doubt == "" {
		return a.notes
	}
	return append(slices.Clip(a.notes), a.Doubt)
}

// Note adds to the notes.
func (a *Array) Note(format string, args ...any) {
	a.notes = append(slices.Clip(a.notes), fmt.Sprintf(format, args...))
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
	if err := CheckMemory(limit, DenseBytes(a.Rows, a.Cols, a.Imag != nil)); err != nil {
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

// CheckDense guards the writers against a caller's mistake.
func (a *Array) CheckDense() error {
	n := a.Rows * a.Cols
	if a.Sparse != nil || len(a.Dense) != n || a.Imag != nil && len(a.Imag) != n || a.Vector && a.Cols != 1 ||
		a.Names != nil && len(a.Names) != a.Rows {
		return errors.New("array: only a dense array that matches its shape can be written")
	}
	return nil
}
