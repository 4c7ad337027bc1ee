package tqs

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// location is where the pieces of a tree live. Every operation reaches them through it.
type location struct {
	tree      *tree.Tree
	settings  job.Settings
	placement job.Placement
	// userTree has the sizes that the user knows, which for a complex matrix are half those of tree.
	userTree func() *tree.Tree
}

func locationOn(t *tree.Tree, settings job.Settings, placement job.Placement) *location {
	loc := &location{t, settings, placement, func() *tree.Tree { return t }}
	if settings.Complex {
		loc.userTree = sync.OnceValue(t.Halved)
	}
	return loc
}

func newLocation(ctx context.Context, tree *tree.Tree, options []Option) (*location, error) {
	settings, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	site := settings.Site
	if site == nil {
		site = job.Local{Threads: settings.Threads, Memory: settings.Memory}
	}
	placement, err := site.Place(ctx, tree)
	return locationOn(tree, settings, placement), err
}

// reshaped returns the location of a result whose tree has the same nodes and other sizes.
func (loc *location) reshaped(tree *tree.Tree) (*location, error) {
	if tree == loc.tree {
		return loc, nil
	}
	placement, err := loc.placement.Reshaped(tree)
	return locationOn(tree, loc.settings, placement), err
}

// result is a finished job.
type result struct {
	job.Figures
	handle  job.Handle
	outputs []job.Output // by piece
}

// inputs makes each piece's share of a job's data.
type inputs func(piece *tree.Shape) (job.Input, error)

// call returns a job with no operands, whose output goes nowhere yet.
func (loc *location) call(req job.Request, input inputs) job.Call {
	call, pieces := job.Call{Request: req}, loc.placement.Pieces()
	if input != nil {
		call.Input = func(piece int) (job.Input, error) { return input(pieces[piece]) }
	}
	return call
}

func (loc *location) do(ctx context.Context, req job.Request, input inputs, operands ...job.Handle) (result, error) {
	res, call := result{outputs: make([]job.Output, len(loc.placement.Pieces()))}, loc.call(req, input)
	progress, finish := loc.meter(ctx, req.Op)
	call.Operands, call.Progress = operands, progress
	call.Output = func(piece int, out job.Output) { res.outputs[piece] = out }
	var err error
	if res.handle, err = loc.runCall(ctx, call); err != nil {
		if failure, ok := errors.AsType[*ToleranceError](err); ok && loc.settings.Complex {
			failure.MaxRank /= 2
		}
		return result{}, publicError(loc.tree.Explain(err))
	}
	finish()
	res.Figures = res.outputs[0].Figures
	return res, nil
}

// matrix runs a job that leaves a matrix with the pieces.
func (loc *location) matrix(ctx context.Context, req job.Request, input inputs, operands ...job.Handle) (*Matrix, error) {
	res, err := loc.do(ctx, req, input, operands...)
	if err != nil {
		return nil, err
	}
	return loc.matrixOf(ctx, res)
}

// matrixOf returns the matrix that a job has left.
func (loc *location) matrixOf(ctx context.Context, res result) (*Matrix, error) {
	byPiece := make([]*form.Ranks, len(res.outputs))
	for i, out := range res.outputs {
		byPiece[i] = out.Ranks
	}
	ranks, err := form.JoinRanks(loc.tree.Whole(), byPiece)
	if err != nil {
		return nil, err
	}
	a := &Matrix{location: loc, handle: res.handle, ranks: ranks, estimate: res.Error, grading: res.Grading}
	if ranks.Pattern != nil {
		a.spelled = new(spelling)
	}
	a.settle(ctx, false)
	return a, nil
}

// apply runs a job that takes vectors along one axis, in the user's order, and returns others along the other.
func (loc *location) apply(ctx context.Context, req job.Request, operand job.Handle, in, out tree.Axis, x dense.Mat) (dense.Mat, job.Figures, error) {
	if err := cmp.Or(loc.checkVectors(in, x), loc.checkRoom(out, x.Cols)); err != nil {
		return dense.Mat{}, job.Figures{}, err
	}
	res, err := loc.do(ctx, req, loc.vectorInputs(in, x), operand)
	if err != nil {
		return dense.Mat{}, job.Figures{}, err
	}
	y, err := loc.collect(out, res)
	return y, res.Figures, err
}

func (loc *location) checkVectors(axis tree.Axis, x dense.Mat) error {
	if err := checkOperand(loc.tree, axis, x.Rows); err != nil {
		return err
	}
	if i, j, found := x.FirstNonFinite(); found {
		return fault.NonFinite("the operand", i, j, x.At(i, j))
	}
	return nil
}

func (loc *location) checkRoom(axis tree.Axis, columns int) error {
	return publicError(budget.Check("the result", float64(loc.tree.Whole().Count(axis))*float64(columns), "work on fewer columns at a time"))
}

// vectorInputs shares out the rows of x, which no job changes.
func (loc *location) vectorInputs(axis tree.Axis, x dense.Mat) inputs {
	return func(piece *tree.Shape) (job.Input, error) {
		if loc.tree.InOrder(piece, axis) && x.Stride == x.Cols {
			return job.Vectors(x), nil
		}
		return job.Vectors(loc.tree.Gather(piece, axis, x)), nil
	}
}

func checkOperand(t *tree.Tree, axis tree.Axis, operandRows int) error {
	if rows, cols := t.Dims(); operandRows != t.Whole().Count(axis) {
		return fault.Inputf("the operand has %d rows but the %d×%d matrix needs %d; give one row for each of its %s",
			operandRows, rows, cols, t.Whole().Count(axis), axis)
	}
	return nil
}

func checkSquare(t *tree.Tree, purpose string) error {
	if rows, cols := t.Dims(); rows != cols {
		return fault.Inputf("the matrix is %d×%d, and only a square one %s", rows, cols, purpose)
	}
	return nil
}

// collect joins the pieces' vectors, in the user's order.
func (loc *location) collect(axis tree.Axis, res result) (dense.Mat, error) {
	y, pieces := res.outputs[0].Vectors, loc.placement.Pieces()
	if !loc.tree.InOrder(pieces[0], axis) {
		y = dense.New(loc.tree.Whole().Count(axis), y.Cols)
		loc.scatter(axis, y, res)
	}
	if err := checkResult(y); err != nil {
		return dense.Mat{}, err
	}
	return y, nil
}

func (loc *location) scatter(axis tree.Axis, y dense.Mat, res result) {
	for i, piece := range loc.placement.Pieces() {
		loc.tree.Scatter(piece, axis, y, res.outputs[i].Vectors)
	}
}

func checkResult(y dense.Mat) error {
	if _, _, found := y.FirstNonFinite(); found {
		return fault.Overflow("the result")
	}
	return nil
}
