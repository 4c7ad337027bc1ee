package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/tqsfile"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func hasTQSExtension(path string) bool { return strings.EqualFold(filepath.Ext(path), ".tqs") }

// isTQS goes by the name or the first bytes. It never opens a pipe, which can be read only once.
func isTQS(path string) bool {
	if hasTQSExtension(path) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	start, err := io.ReadAll(io.LimitReader(file, 8))
	return err == nil && tqsfile.HasMagic(start)
}

func (r *run) readArray(path string, isMatrix bool) (*format.Array, error) {
	defer stopwatch(&r.report.Seconds.Load)()
	options := r.reading
	options.Matrix = isMatrix
	options.Progress = func(done, total int64) { r.bar.show("read "+filepath.Base(path), done, total) }
	a, err := format.ReadArray(r.ctx, path, options)
	if err == nil && a.Imag != nil {
		return nil, fault.Inputf("%s holds complex numbers, and only real ones are supported", path)
	}
	return a, err
}

// vectors is an array operand, with its file's name.
type vectors struct {
	*format.Array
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
	return vectors{a, path}, about(path, a.Densify())
}

// sizeCheck refuses a matrix's size as soon as that is known, which is long before a build ends.
type sizeCheck func(rows, cols int) error

func anySize(int, int) error { return nil }

// mustHave checks that the vectors have a row for each of a matrix's rows or columns.
func (v vectors) mustHave(count int, what, matrixPath string) error {
	if v.Rows == count {
		return nil
	}
	cure := "give one row for each"
	if v.Cols == count {
		cure += "; it may be transposed"
	}
	return fault.Inputf("%s has %d rows but %s has %d %s; %s", v.path, v.Rows, matrixPath, count, what, cure)
}

// entries is a dense array as a gonum matrix. Unlike gonum's own, it keeps a zero dimension.
type entries struct {
	*mat.Dense
	rows, cols int
}

func (e entries) Dims() (rows, cols int) { return e.rows, e.cols }

func entriesOf(a *format.Array) entries {
	e := entries{new(mat.Dense), a.Rows, a.Cols}
	if len(a.Dense) > 0 {
		e.Dense = mat.NewDense(a.Rows, a.Cols, a.Dense)
	}
	return e
}

// matrix loads a .tqs, or builds one from any other file, and describes it in the report.
func (r *run) matrix(path string, check sizeCheck) (a *tqs.Matrix, err error) {
	if isTQS(path) {
		a, err = r.load(path)
		if err == nil {
			err = check(a.Dims())
		}
	} else {
		a, err = r.buildFrom(path, check)
	}
	if err == nil {
		r.report.describeMatrix(a)
	}
	return a, err
}

func (r *run) load(path string) (*tqs.Matrix, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	defer stopwatch(&r.report.Seconds.Load)()
	r.bar.show("read "+filepath.Base(path), 0, -1)
	return tqs.Load(r.ctx, path, options...)
}

func (r *run) buildFrom(path string, check sizeCheck) (a *tqs.Matrix, err error) {
	array, err := r.readArray(path, true)
	if err != nil {
		return nil, err
	}
	if err := check(array.Rows, array.Cols); err != nil {
		return nil, err
	}
	tree, err := r.tree(array, path)
	if err != nil {
		return nil, err
	}
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	// Below the precision of the data there is only its rounding, which has full rank.
	if tol := 10 * array.Epsilon; tol > r.build.tol && !r.given("tol") {
		options = append(options, tqs.Tol(tol))
		r.report.note("%s holds low-precision numbers, so the tolerance is %.1e; set another with --tol", path, tol)
	}
	defer stopwatch(&r.report.Seconds.Build)()
	if s := array.Sparse; s != nil {
		a, err = tqs.FromSparse(r.ctx, &tqs.Triplets{Rows: array.Rows, Cols: array.Cols, I: s.I, J: s.J, V: s.V}, tree, options...)
	} else {
		a, err = tqs.FromDense(r.ctx, entriesOf(array), tree, options...)
	}
	return a, about(path, err)
}

// tree returns nil to leave the choice to the library.
func (r *run) tree(array *format.Array, matrixPath string) (*tqs.Tree, error) {
	switch name := r.build.tree; {
	case name == "auto" && array.Sparse != nil:
		return nil, nil
	case name == "auto" || name == "hss":
		return tqs.HSS(array.Rows, array.Cols, r.build.leaf)
	case name == "sss":
		return tqs.SSS(array.Rows, array.Cols, r.build.leaf)
	}
	tree, err := r.readTree(r.build.tree)
	if err != nil {
		return nil, err
	}
	if rows, cols := tree.Dims(); rows != array.Rows || cols != array.Cols {
		return nil, fault.Inputf("the nodes of %s own %d rows and %d columns but %s is %d×%d; make the two agree",
			r.build.tree, rows, cols, matrixPath, array.Rows, array.Cols)
	}
	return tree, nil
}

func (r *run) readTree(path string) (*tqs.Tree, error) {
	if _, err := os.Stat(path); err != nil && path != "-" {
		return nil, fault.Inputf("--tree %s is not auto, hss, sss or a file that exists", path)
	}
	defer stopwatch(&r.report.Seconds.Load)()
	file, err := format.ReadTree(r.ctx, path, r.reading)
	if err != nil {
		return nil, err
	}
	nodes := make([]tqs.Node, len(file.Names))
	for k, name := range file.Names {
		nodes[k] = tqs.Node{Name: name, Parent: file.Parent[k], Rows: file.Rows[k], Cols: file.Cols[k]}
	}
	tree, err := tqs.NewTree(nodes)
	return tree, about(path, err)
}
