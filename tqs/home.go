package tqs

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// home is where the pieces of a tree live. Every operation reaches them through it.
type home struct {
	tree      *core.Tree
	settings  job.Settings
	placement job.Placement
	// userTree has the sizes that the user knows, which for a complex matrix are half those of tree.
	userTree func() *core.Tree
}

func homeOn(tree *core.Tree, settings job.Settings, placement job.Placement) *home {
	h := &home{tree, settings, placement, func() *core.Tree { return tree }}
	if settings.Complex {
		h.userTree = sync.OnceValue(tree.Halved)
	}
	return h
}

func newHome(ctx context.Context, tree *core.Tree, options []Option) (*home, error) {
	settings, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	site := settings.Site
	if site == nil {
		site = job.Local{Threads: settings.Threads, Memory: settings.Memory}
	}
	placement, err := site.Place(ctx, tree)
	return homeOn(tree, settings, placement), err
}

// reshaped returns the home of a result whose tree has the same nodes and other sizes.
func (h *home) reshaped(tree *core.Tree) (*home, error) {
	if tree == h.tree {
		return h, nil
	}
	placement, err := h.placement.Reshaped(tree)
	return homeOn(tree, h.settings, placement), err
}

// result is a finished job.
type result struct {
	job.Figures
	handle  job.Handle
	outputs []job.Output // by piece
}

// inputs makes each piece's share of a job's data.
type inputs func(piece *core.Shape) (job.Input, error)

func (h *home) do(ctx context.Context, req job.Request, input inputs, operands ...job.Handle) (result, error) {
	pieces := h.placement.Pieces()
	res := result{outputs: make([]job.Output, len(pieces))}
	call := job.Call{
		Request: req, Operands: operands, Progress: h.meter(),
		Output: func(piece int, out job.Output) { res.outputs[piece] = out },
	}
	if input != nil {
		call.Input = func(piece int) (job.Input, error) { return input(pieces[piece]) }
	}
	var err error
	if res.handle, err = h.placement.Do(ctx, call); err != nil {
		if failure, ok := errors.AsType[*ToleranceError](err); ok && h.settings.Complex {
			failure.MaxRank /= 2
		}
		return result{}, h.tree.Explain(err)
	}
	res.Figures = res.outputs[0].Figures
	return res, nil
}

// meter adds up the nodes that the pieces pass, for the user's progress function.
func (h *home) meter() func(stage string, nodes int) {
	if h.settings.Progress == nil {
		return nil
	}
	var mu sync.Mutex
	passed, total := map[string]int{}, h.tree.Len()
	return func(stage string, nodes int) {
		mu.Lock()
		defer mu.Unlock()
		passed[stage] += nodes
		h.settings.Progress(stage, (passed[stage]-1)%total+1, total)
	}
}

// matrix runs a job that leaves a matrix with the pieces.
func (h *home) matrix(ctx context.Context, req job.Request, input inputs, operands ...job.Handle) (*Matrix, error) {
	res, err := h.do(ctx, req, input, operands...)
	if err != nil {
		return nil, err
	}
	profiles := make([]*core.Profile, len(res.outputs))
	for i, out := range res.outputs {
		profiles[i] = out.Profile
	}
	profile, err := core.JoinProfiles(h.tree.Whole(), profiles)
	if err != nil {
		return nil, err
	}
	return &Matrix{home: h, handle: res.handle, profile: profile, estimate: res.Error, grading: res.Grading}, nil
}

// apply runs a job that takes vectors along one axis, in the user's order, and returns others along the other.
func (h *home) apply(ctx context.Context, req job.Request, operand job.Handle, in, out core.Axis, x dense.Mat) (dense.Mat, job.Figures, error) {
	if err := cmp.Or(h.checkVectors(in, x), h.checkRoom(out, x.Cols)); err != nil {
		return dense.Mat{}, job.Figures{}, err
	}
	res, err := h.do(ctx, req, h.vectorInputs(in, x), operand)
	if err != nil {
		return dense.Mat{}, job.Figures{}, err
	}
	y, err := h.collect(out, res)
	return y, res.Figures, err
}

func (h *home) checkVectors(axis core.Axis, x dense.Mat) error {
	if err := checkOperand(h.tree, axis, x.Rows); err != nil {
		return err
	}
	if i, j, found := x.FirstNonFinite(); found {
		return core.NonFinite("the operand", i, j, x.At(i, j))
	}
	return nil
}

func (h *home) checkRoom(axis core.Axis, columns int) error {
	return budget.Check("the result", float64(h.tree.Whole().Count(axis))*float64(columns), "work on fewer columns at a time")
}

// vectorInputs shares out the rows of x, which no job changes.
func (h *home) vectorInputs(axis core.Axis, x dense.Mat) inputs {
	return func(piece *core.Shape) (job.Input, error) {
		if h.tree.InOrder(piece, axis) && x.Stride == x.Cols {
			return job.Input{Vectors: x}, nil
		}
		return job.Input{Vectors: h.tree.Gather(piece, axis, x)}, nil
	}
}

func checkOperand(t *core.Tree, axis core.Axis, operandRows int) error {
	if rows, cols := t.Dims(); operandRows != t.Whole().Count(axis) {
		return fault.Inputf("the operand has %d rows but the %d×%d matrix needs %d; give one row for each of its %s",
			operandRows, rows, cols, t.Whole().Count(axis), axis)
	}
	return nil
}

func checkSquare(t *core.Tree, purpose string) error {
	if rows, cols := t.Dims(); rows != cols {
		return fault.Inputf("the matrix is %d×%d, and only a square one %s", rows, cols, purpose)
	}
	return nil
}

// collect joins the pieces' vectors, in the user's order.
func (h *home) collect(axis core.Axis, res result) (dense.Mat, error) {
	y, pieces := res.outputs[0].Vectors, h.placement.Pieces()
	if !h.tree.InOrder(pieces[0], axis) {
		y = dense.New(h.tree.Whole().Count(axis), y.Cols)
		h.scatter(axis, y, res)
	}
	if err := checkResult(y); err != nil {
		return dense.Mat{}, err
	}
	return y, nil
}

func (h *home) scatter(axis core.Axis, y dense.Mat, res result) {
	for i, piece := range h.placement.Pieces() {
		h.tree.Scatter(piece, axis, y, res.outputs[i].Vectors)
	}
}

func checkResult(y dense.Mat) error {
	if _, _, found := y.FirstNonFinite(); found {
		return core.Overflow("the result")
	}
	return nil
}
