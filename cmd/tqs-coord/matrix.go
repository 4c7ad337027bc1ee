package main

import (
	"context"
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// matrix is a *tqs.Matrix or a *tqs.CMatrix.
type matrix interface {
	Dims() (rows, cols int)
	Tree() *tqs.Tree
	MaxRank() int
	Stored() int
	RelativeError() float64
	AbsoluteError(ctx context.Context) (float64, error)
	Ranks() iter.Seq[tqs.Edge]
	FrobeniusNorm(ctx context.Context) (float64, error)
	Norm2(ctx context.Context) (float64, error)
	Save(ctx context.Context, path string) error
	Close() error
}

// complexOf returns a as a complex matrix.
func (r *run) complexOf(a matrix) (*tqs.CMatrix, error) {
	if a, ok := a.(*tqs.Matrix); ok {
		return a.Complex(r.ctx)
	}
	return a.(*tqs.CMatrix), nil
}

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

// sizeCheck refuses a matrix's size as soon as that is known, which is long before a build ends.
type sizeCheck func(rows, cols int) error

func anySize(int, int) error { return nil }

func (r *run) square(path string) sizeCheck {
	return func(rows, cols int) error {
		if rows != cols {
			return fault.Inputf("%s is %d×%d, and %s needs a square matrix", path, rows, cols, r.command.Name())
		}
		return nil
	}
}

// matrix loads a .tqs, or builds one from any other file, and describes it in the report.
func (r *run) matrix(path string, check sizeCheck) (a matrix, err error) {
	switch panels := r.largeNPY(path); {
	case r.kernel.Name != "" && path == r.kernel.label():
		a, err = r.buildKernel(check)
	case isTQS(path):
		if a, err = r.load(path); err == nil {
			err = check(a.Dims())
		}
	case panels != nil:
		a, err = r.buildInPanels(path, panels, check)
	default:
		a, err = r.buildFrom(path, check)
	}
	if err != nil {
		return nil, err
	}
	r.report.describeMatrix(a)
	return a, nil
}

// twoMatrices builds an operand that is not yet a .tqs on the other's tree, unless the user named a tree.
func (r *run) twoMatrices(paths []string) (pair [2]matrix, err error) {
	first := 0
	if !isTQS(paths[0]) && isTQS(paths[1]) {
		first = 1
	}
	if pair[first], err = r.matrix(paths[first], anySize); err != nil {
		return pair, err
	}
	if !r.given("tree") {
		r.partner = pair[first].Tree()
	}
	pair[1-first], err = r.matrix(paths[1-first], anySize)
	return pair, err
}

func (r *run) load(path string) (matrix, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	defer stopwatch(&r.report.Seconds.Load)()
	r.bar.show("read "+filepath.Base(path), 0, -1)
	a, err := tqs.Load(r.ctx, path, options...)
	if errors.Is(err, tqs.ErrComplex) {
		return tqs.LoadComplex(r.ctx, path, options...)
	}
	return a, err
}

func (r *run) buildFrom(path string, check sizeCheck) (a matrix, err error) {
	switch k, err := r.kindOf(path); {
	case err != nil:
		return nil, err
	case k == kind.Newick:
		return r.buildPhylogeny(path, check)
	case k != kind.Matrix:
		model, err := r.readModel(path, k)
		if err != nil {
			return nil, err
		}
		return r.buildModel(path, model, check)
	}
	array, err := r.readArray(path, true)
	if err != nil {
		return nil, err
	}
	if err := check(array.Rows, array.Cols); err != nil {
		return nil, withNotes(err, array)
	}
	tree, err := r.tree(array.Rows, array.Cols, array.Sparse != nil, path)
	if err != nil {
		return nil, err
	}
	if array.Sparse != nil {
		array.Epsilon = 0 // it is taken exactly
	}
	return r.timeBuild(path, array.Epsilon, func(options []tqs.Option) (matrix, error) { return fromArray(r.ctx, array, tree, options) })
}

// largeNPY returns the header of a real .npy matrix that is better left on disk: because it is large, or because workers may
// have it too. One in Fortran order always is, since panels build its transpose, which rounds differently. Any other file gives nil.
func (r *run) largeNPY(path string) *npy.Panels {
	const largeFile = 256 << 20
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // only read
	panels, err := npy.OpenPanels(file, path)
	if err != nil || panels.Complex {
		return nil
	}
	if panels.Fortran || len(r.place.join) > 0 || info.Size() >= min(largeFile, budget.Limit(r.memory()).Bytes()/8) {
		return panels
	}
	return nil
}

func (r *run) buildInPanels(path string, header *npy.Panels, check sizeCheck) (matrix, error) {
	if err := check(header.Rows, header.Cols); err != nil {
		return nil, err
	}
	tree, err := r.tree(header.Rows, header.Cols, false, path)
	if err != nil {
		return nil, err
	}
	return r.timeBuild(path, header.Epsilon, func(options []tqs.Option) (matrix, error) { return tqs.FromNPY(r.ctx, path, tree, options...) })
}

// timeBuild runs a build from data whose round-off is roundOff, or 0 for double precision.
func (r *run) timeBuild(path string, roundOff float64, build func([]tqs.Option) (matrix, error)) (matrix, error) {
	c, coarser := &recipe{path: path, tol: r.build.tol, build: build}, tqs.Option{}
	// Below the precision of the data there is only its rounding, which has full rank.
	if tol := 10 * roundOff; tol > r.build.tol && !r.given("tol") {
		c.tol, c.coarse, coarser, r.coarseTol = tol, true, tqs.Tol(tol), max(r.coarseTol, tol)
		r.report.note("%s holds low-precision numbers, so the tolerance is %.1e; set another with --tol", path, tol)
	}
	a, err := r.buildWith(build, coarser)
	if err == nil && a.RelativeError() > 0 {
		c.built, r.recipes = a, append(r.recipes, c)
	}
	return a, about(path, err)
}

func (r *run) buildWith(build func([]tqs.Option) (matrix, error), accuracy tqs.Option) (matrix, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	defer stopwatch(&r.report.Seconds.Build)()
	r.bar.show("build", 0, -1)
	return build(append(options, tqs.KeepInput(), accuracy))
}

func fromArray(ctx context.Context, a *array.Array, tree *tqs.Tree, options []tqs.Option) (matrix, error) {
	switch s := a.Sparse; {
	case s != nil && a.Imag != nil:
		return tqs.FromCSparse(ctx, &tqs.CTriplets{Rows: a.Rows, Cols: a.Cols, I: s.I, J: s.J, V: joinParts(s.V, a.Imag)}, tree, options...)
	case s != nil:
		return tqs.FromSparse(ctx, &tqs.Triplets{Rows: a.Rows, Cols: a.Cols, I: s.I, J: s.J, V: s.V}, tree, options...)
	case a.Imag != nil:
		return tqs.FromCDense(ctx, complexEntries{a}, tree, options...)
	default:
		return tqs.FromDense(ctx, entriesOf(a), tree, options...)
	}
}
