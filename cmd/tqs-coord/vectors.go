package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func (r *run) readArray(path string, isMatrix bool) (*array.Array, error) {
	defer stopwatch(&r.report.Seconds.Load)()
	options := r.reading
	if options.Matrix, options.Named = isMatrix, !isMatrix; isMatrix || r.kernel.Name != "" || r.columnsTaken {
		options.Columns = nil
	}
	r.columnsTaken = r.columnsTaken || !isMatrix
	options.Progress = func(done, total int64) { r.bar.show("read "+filepath.Base(path), done, total) }
	a, err := arrayfile.Read(r.ctx, path, options)
	if err != nil {
		return nil, err
	}
	if r.noteDropped(a, path); isMatrix { // the notes on vectors wait for the matrix's names
		r.noteFile(path, a.Notes())
	}
	return a, nil
}

func (r *run) noteFile(path string, notes []string) {
	for _, note := range notes {
		r.report.note("%s: %s", text.SourceName(path), note)
	}
}

// withNotes adds to a refusal of an array's size the reader's guesses, one of which may be the cause.
func withNotes(err error, a *array.Array) error {
	if err == nil || len(a.Notes()) == 0 {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(a.Notes(), "; "))
}

func (r *run) noteDropped(a *array.Array, path string) {
	if a.Dropped > 0 {
		r.report.note("%d rows of %s lack a value and were left out", a.Dropped, path)
	}
}

// vectors is an array operand, with its file's name.
type vectors struct {
	*array.Array
	path string
}

func (r *run) readVectors(path string) (vectors, error) {
	if isTQS(path) {
		return vectors{}, fault.Inputf("%s is a TQS matrix where an array is due; write it out with 'tqs-coord dense'", path)
	}
	a, err := r.readArray(path, false)
	if err != nil {
		return vectors{}, err
	}
	return vectors{a, path}, about(path, a.Densify(r.reading.Memory))
}

// mustHave checks that the vectors have a row for each of a matrix's rows or columns.
func (v vectors) mustHave(count int, what, matrixPath string) error {
	if v.Rows == count || v.Names != nil { // matching the names says more
		return nil
	}
	cure := "give one row for each"
	if v.Cols == count {
		cure += "; it may be transposed"
	} else if v.Rows == count+1 && v.Labels == nil && v.Cols == 1 && v.Dense[0] == 0 {
		cure += ", or --header yes if its first 0 is pandas' header"
	}
	return fault.Inputf("%s has %d rows but %s has %d %s; %s", v.path, v.Rows, matrixPath, count, what, cure)
}

// throughReal puts the vectors through a real linear map, which gives so many rows.
// Imaginary parts go through as columns of their own.
func (v vectors) throughReal(rows int, apply func(mat.Matrix) (*mat.Dense, error)) (*array.Array, error) {
	out := &array.Array{Rows: rows, Cols: v.Cols, Vector: v.Vector}
	in := v.Array
	if v.Imag != nil {
		in = &array.Array{Rows: v.Rows, Cols: 2 * v.Cols}
		for k, re := range v.Dense {
			in.Dense = append(in.Dense, re, v.Imag[k])
		}
	}
	y, err := apply(entriesOf(in))
	if err != nil {
		return nil, err
	}
	parts := y.RawMatrix().Data
	if v.Imag == nil {
		out.Dense = parts
	} else {
		setComplex(out, len(parts)/2, func(k int) complex128 { return complex(parts[2*k], parts[2*k+1]) })
	}
	return out, nil
}

// throughComplex is throughReal for a complex map.
func (v vectors) throughComplex(rows int, apply func(mat.CMatrix) (*mat.CDense, error)) (*array.Array, error) {
	y, err := apply(complexEntries{v.Array})
	if err != nil {
		return nil, err
	}
	return complexArray(rows, v.Cols, v.Vector, y.RawCMatrix().Data), nil
}

func complexArray(rows, cols int, vector bool, values []complex128) *array.Array {
	a := &array.Array{Rows: rows, Cols: cols, Vector: vector}
	setComplex(a, len(values), func(k int) complex128 { return values[k] })
	return a
}

func setComplex(a *array.Array, count int, entry func(k int) complex128) {
	a.Dense, a.Imag = make([]float64, count), make([]float64, count)
	for k := range count {
		a.Dense[k], a.Imag[k] = real(entry(k)), imag(entry(k))
	}
}

// joinParts takes nil for imaginary parts that are all zero.
func joinParts(re, im []float64) []complex128 {
	values := make([]complex128, len(re))
	for k, v := range re {
		if values[k] = complex(v, 0); im != nil {
			values[k] = complex(v, im[k])
		}
	}
	return values
}

// entries is a dense array as a gonum matrix. Unlike gonum's own, it keeps a zero dimension.
type entries struct {
	*mat.Dense
	rows, cols int
}

func (e entries) Dims() (rows, cols int) { return e.rows, e.cols }

func entriesOf(a *array.Array) entries {
	e := entries{new(mat.Dense), a.Rows, a.Cols}
	if len(a.Dense) > 0 {
		e.Dense = mat.NewDense(a.Rows, a.Cols, a.Dense)
	}
	return e
}

// complexEntries is a dense array, real or not, as a complex gonum matrix.
type complexEntries struct{ *array.Array }

func (e complexEntries) Dims() (rows, cols int) { return e.Rows, e.Cols }
func (e complexEntries) H() mat.CMatrix         { return mat.ConjTranspose{CMatrix: e} }
func (e complexEntries) T() mat.CMatrix         { return mat.CTranspose{CMatrix: e} }

func (e complexEntries) At(i, j int) complex128 {
	if e.Imag == nil {
		return complex(e.Dense[i*e.Cols+j], 0)
	}
	return complex(e.Dense[i*e.Cols+j], e.Imag[i*e.Cols+j])
}
