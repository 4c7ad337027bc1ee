package tqs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FromProducts builds a TQS form from products of A and Aᵀ with random vectors. A nil tree means [HSS] with [DefaultLeaf].
//
// The count of products follows from the ranks, and not from the size: with each of A and Aᵀ, a little over a node's own rows plus the
// ranks of its edges, at the node where that is most. It takes more until the result passes a check on products that it was not
// built from. Where that would come to a third of the shorter side, it reads every entry by products with unit vectors instead.
//
// A [ToleranceError] says when [MaxRank] or rounding stands in the way. If the operator does, by noise, by not being linear, by a
// wrong transpose or by a result that is not finite or of the wrong size, the error matches [ErrInput] too.
//
// The operator is called in this process, and never after the build has returned.
// For a matrix on a cluster the products stay here, since a lost worker's piece is built from them again.
func FromProducts(ctx context.Context, a Operator, t *Tree, options ...Option) (*Matrix, error) {
	if a == nil {
		return nil, fault.Inputf("the operator is nil")
	}
	rows, cols := a.Dims()
	t, err := denseTree(t, rows, cols)
	if err != nil {
		return nil, err
	}
	return fromProducts(ctx, a, t.core(), withComplex(options, false))
}

func fromProducts(ctx context.Context, a Operator, t *tree.Tree, options []Option) (*Matrix, error) {
	loc, err := newLocation(ctx, t, options)
	if err != nil {
		return nil, err
	}
	return loc.fromProducts(ctx, a)
}

func (loc *location) fromProducts(ctx context.Context, a Operator) (*Matrix, error) {
	if rows, cols := loc.tree.Dims(); rows == 0 || cols == 0 {
		return loc.denseMatrix(ctx, build.InMemory(dense.New(rows, cols)), loc.settings.Accuracy, 0)
	}
	b := &productBuild{
		location: loc, operator: a, taken: build.Products{Shape: loc.tree.Whole(), Seed: loc.settings.Seed},
		here: &sweep.Run{Ctx: ctx, Pool: sweep.NewPool(loc.settings.Threads, loc.settings.Memory)},
	}
	ctx, finish := loc.metered(ctx, job.FromProducts)
	built, err := b.run(ctx)
	if err == nil {
		finish()
	}
	return built, publicError(err)
}

// productBuild takes an operator's products, and has the pieces build from them.
type productBuild struct {
	*location
	operator Operator
	taken    build.Products
	survey   build.Survey
	// here is for the little arithmetic that is done in this process.
	here *sweep.Run
}

const productsCure = "allow more memory, ask for a larger tolerance, or use a tree on which the ranks are smaller"

func (b *productBuild) run(ctx context.Context) (_ *Matrix, err error) {
	if err = b.take(ctx, build.CheckProbes); err == nil {
		b.survey, err = b.taken.Survey(b.here)
	}
	if err != nil {
		return nil, err
	}
	plan := build.NewProductPlan(b.tree.Whole(), b.settings.Accuracy, b.survey)
	for plan.Pays() {
		if err := b.take(ctx, plan.Samples()-b.taken.Samples()); err != nil {
			return nil, err
		}
		attempt := plan.Attempt(b.taken)
		a, err := b.matrix(ctx, job.Request{Op: job.FromProducts, Accuracy: b.settings.Accuracy}, func(piece *tree.Shape) (job.Input, error) {
			return job.Products{Attempt: attempt(piece)}, nil
		})
		failure, missed := errors.AsType[*ToleranceError](err)
		if !missed || (failure.MaxRank > 0 && !plan.IsNoise(failure.Reached)) {
			return a, err
		}
		if !plan.Missed(failure.Reached) {
			return nil, b.outOfReach(plan.Best)
		}
	}
	return b.fromUnitVectors(ctx)
}

// take adds so many products with each of A and Aᵀ to those at hand.
func (b *productBuild) take(ctx context.Context, count int) error {
	rows, cols := b.tree.Dims()
	// A batch's operand and result are held in two orders meanwhile.
	numbers := float64(rows+cols) * float64(count+2*min(count, operatorColumns))
	if err := b.settings.Memory.Check("the operator's products", numbers, productsCure); err != nil {
		return err
	}
	for _, columns := range (tree.Span{Hi: max(count, 0)}).Chunks(operatorColumns) {
		var batch build.Batch
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			in, out := tree.Axes(op)
			y, err := b.multiply(ctx, b.operator, op, b.inUserOrder(in, b.taken.Probes(len(b.taken.Batches), in, columns.Len())))
			if err != nil {
				return err
			}
			batch[out] = b.tree.Gather(b.tree.Whole(), out, y)
		}
		b.taken.Batches = append(b.taken.Batches, batch)
	}
	return nil
}

func (b *productBuild) inUserOrder(axis tree.Axis, x dense.Mat) dense.Mat {
	if b.tree.InOrder(b.tree.Whole(), axis) {
		return x
	}
	users := dense.New(x.Rows, x.Cols)
	b.tree.Scatter(b.tree.Whole(), axis, users, x)
	return users
}

// fromUnitVectors reads every entry, checks them on the same products as any attempt, and builds as [FromDense] does.
func (b *productBuild) fromUnitVectors(ctx context.Context) (*Matrix, error) {
	b.taken.Batches = []build.Batch{b.taken.Batches[0]}
	entries, err := b.readEntries(ctx)
	if err != nil {
		return nil, err
	}
	var w dense.Work
	times := func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		in, out := tree.Axes(op)
		y := dense.New(b.tree.Whole().Count(out), x.Cols)
		w.Gemm(op, dense.NoTrans, 1, entries, b.inUserOrder(in, x), 0, y)
		return b.tree.Gather(b.tree.Whole(), out, y), nil
	}
	read, err := compress.NewTarget(b.here, b.tree.Whole(), times, b.settings.Seed)
	if err != nil {
		return nil, err
	}
	distance, err := b.taken.Distance(b.here, times)
	if err != nil {
		return nil, err
	}
	missed := compress.Relative(distance, read.Norm)
	rest, fits := build.Remaining(b.settings.Accuracy, missed)
	if !fits {
		return nil, b.outOfReach(missed)
	}
	a, err := b.denseMatrix(ctx, build.InMemory(entries), rest, missed)
	if failure, ok := errors.AsType[*ToleranceError](err); ok {
		err = build.AfterCheck((*fault.ToleranceError)(failure), b.settings.Accuracy, missed)
	}
	return a, err
}

// readEntries multiplies by the unit vectors of the shorter side.
func (b *productBuild) readEntries(ctx context.Context) (dense.Mat, error) {
	rows, cols := b.tree.Dims()
	if err := b.settings.Memory.Check("the entries of an operator whose ranks are not low", float64(rows)*float64(cols), productsCure); err != nil {
		return dense.Mat{}, err
	}
	entries, op := dense.New(rows, cols), dense.Op(rows < cols)
	for _, panel := range (tree.Span{Hi: min(rows, cols)}).Chunks(operatorColumns) {
		units := dense.New(min(rows, cols), panel.Len())
		dense.SetIdentity(units.RowView(panel.Lo, panel.Len()))
		lines, err := b.multiply(ctx, b.operator, op, units)
		switch {
		case err != nil:
			return dense.Mat{}, err
		case op == dense.Trans:
			dense.CopyT(entries.RowView(panel.Lo, panel.Len()), lines)
		default:
			dense.Copy(entries.ColView(panel.Lo, panel.Len()), lines)
		}
	}
	return entries, nil
}

// outOfReach blames the operator for an error that rounding cannot account for.
func (b *productBuild) outOfReach(reached float64) error {
	// An estimate just under the tolerance cannot vouch for it.
	failure := ToleranceError{Tol: b.settings.Tol, Reached: max(reached, b.settings.Tol)}
	if rows, cols := b.tree.Dims(); reached <= compress.NoiseReach*dense.Eps*math.Sqrt(float64(max(rows, cols))) {
		return &failure
	}
	return &operatorError{fmt.Sprintf("the operator's products are not those of one matrix: they must be linear, those with A and Aᵀ each the other's "+
		"transpose, and more accurate than the tolerance. As they are, %v", &failure), failure}
}
