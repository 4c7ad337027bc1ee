package tqsio

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
)

// Array is a dense block of real or complex numbers, whose rows may have names. Each column is one vector.
// No function of this package changes an Array that it is given.
type Array struct {
	// Rows and Cols are its size.
	Rows, Cols int
	// Vector marks a 1-D .npy or a table of one column. Cols is then 1, and a .npy is written 1-D.
	Vector bool
	// Real and Imag hold the parts of the entries, row after row. Imag is nil for real data.
	Real, Imag []float64
	// Names holds a name for each row, and Labels one for each column. Either may be nil.
	Names, Labels []string

	// file is the array as it was read from path, with the clues to its names. It is nil for one made in memory.
	file *array.Array
	path string
	// dated marks the columns that were read from dates.
	dated []bool
}

// NewVector returns one real column. It keeps values.
func NewVector(values []float64) *Array {
	return &Array{Rows: len(values), Cols: 1, Vector: true, Real: values}
}

// NewComplexVector returns one complex column.
func NewComplexVector(values []complex128) *Array { return complexArray(len(values), 1, true, values) }

// Name is what messages call the array: its file's path, if it has one.
func (x *Array) Name() string { return cmp.Or(x.path, "the array") }

// Notes tells what the reader assumed about the array's file. A matrix's names can settle some of it,
// so these reach a [Report] only when the array meets a matrix.
func (x *Array) Notes() []string {
	if x.file == nil {
		return nil
	}
	return x.file.Notes()
}

// Complex returns a copy of the entries, row after row.
func (x *Array) Complex() []complex128 {
	values := make([]complex128, len(x.Real))
	for k := range values {
		values[k] = x.entry(k)
	}
	return values
}

func (x *Array) entry(k int) complex128 {
	if x.Imag == nil {
		return complex(x.Real[k], 0)
	}
	return complex(x.Real[k], x.Imag[k])
}

// Gonum returns the real parts as a matrix that shares their storage.
func (x *Array) Gonum() mat.Matrix {
	e := realEntries{new(mat.Dense), x.Rows, x.Cols}
	if len(x.Real) > 0 {
		e.Dense = mat.NewDense(x.Rows, x.Cols, x.Real)
	}
	return e
}

// GonumComplex returns the entries, real or not, as a complex matrix that shares their storage.
func (x *Array) GonumComplex() mat.CMatrix { return complexEntries{x} }

// CheckRows refuses an array that lacks a row for each of owner's count things, such as "columns". It suits [Options.CheckSize].
// An array with names always passes, since matching them says more.
func (x *Array) CheckRows(owner string, count int, things string) error {
	if x.Rows == count || x.Names != nil {
		return nil
	}
	cure := "give one row for each"
	if x.Cols == count {
		cure += "; it may be transposed"
	} else if x.Rows == count+1 && x.Labels == nil && x.Cols == 1 && len(x.Real) > 0 && x.Real[0] == 0 {
		cure += ", or --header yes if its first 0 is pandas' header"
	}
	return fault.Inputf("%s has %d rows but %s has %d %s; %s", x.Name(), x.Rows, owner, count, things, cure)
}

func fromFile(a *array.Array, path string) *Array {
	return &Array{Rows: a.Rows, Cols: a.Cols, Vector: a.Vector, Real: a.Dense, Imag: a.Imag, Names: a.Names, Labels: a.Labels, file: a, path: path, dated: a.Dated}
}

// toFile checks the fields, which the caller may have set, and returns them as the file packages take them.
func (x *Array) toFile() (*array.Array, error) {
	if x == nil {
		return nil, fault.Inputf("the array is nil; make one with ReadArray or NewVector")
	}
	var a array.Array
	if x.file != nil && x.file.Rows == x.Rows && x.file.Cols == x.Cols && (x.file.Names == nil) == (x.Names == nil) {
		a = *x.file // the clues still fit
	}
	a.Rows, a.Cols, a.Vector, a.Dense, a.Imag, a.Names, a.Labels = x.Rows, x.Cols, x.Vector, x.Real, x.Imag, x.Names, x.Labels
	if x.Rows < 0 || x.Cols < 0 || a.CheckDense() != nil || x.Labels != nil && len(x.Labels) != x.Cols {
		return nil, fault.Inputf("%s is %d×%d, with %d real parts, %d imaginary parts, %d names and %d labels; make them agree, and give a Vector one column",
			x.Name(), x.Rows, x.Cols, len(x.Real), len(x.Imag), len(x.Names), len(x.Labels))
	}
	return &a, nil
}

func complexArray(rows, cols int, vector bool, values []complex128) *Array {
	x := &Array{Rows: rows, Cols: cols, Vector: vector, Real: make([]float64, len(values)), Imag: make([]float64, len(values))}
	for k, z := range values {
		x.Real[k], x.Imag[k] = real(z), imag(z)
	}
	return x
}

// realEntries is a gonum matrix that, unlike gonum's own, keeps a zero dimension.
type realEntries struct {
	*mat.Dense
	rows, cols int
}

func (e realEntries) Dims() (rows, cols int) { return e.rows, e.cols }

// complexEntries is an array, real or not, as a complex gonum matrix.
type complexEntries struct{ *Array }

func (e complexEntries) Dims() (rows, cols int) { return e.Rows, e.Cols }
func (e complexEntries) H() mat.CMatrix         { return mat.ConjTranspose{CMatrix: e} }
func (e complexEntries) T() mat.CMatrix         { return mat.CTranspose{CMatrix: e} }
func (e complexEntries) At(i, j int) complex128 { return e.entry(i*e.Cols + j) }
