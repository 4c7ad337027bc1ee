package tqs

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// IsSymmetric reports whether A is kept in symmetric form, in little over half the numbers. Builds from entries, kernels and
// products find that form by themselves, and sums, shifts, inverses and compression keep it. Exact and sparse forms may be symmetric without it.
func (a *Matrix) IsSymmetric() bool { return a.ranks.Symmetric && a.location.hasEqualSides() }

// hasEqualSides reports whether row i and column i have the same place in the tree.
func (loc *location) hasEqualSides() bool {
	return loc.tree.Layout(tree.Row).Equal(loc.tree.Layout(tree.Col))
}

// Cholesky factors a symmetric positive definite matrix as A = W·Wᵀ, however it is kept. W is square but not triangular.
// An unsymmetric matrix is an input error; otherwise the errors are an [IndefiniteError] and a [SingularError].
// [Matrix.Factor] tries the same on a matrix in symmetric form, and goes on to other methods.
func (a *Matrix) Cholesky(ctx context.Context) (*Factors, error) {
	if err := checkSquare(a.Tree().core(), "has a Cholesky factor"); err != nil {
		return nil, err
	}
	if !a.location.hasEqualSides() {
		even, err := a.withColumns(ctx, a.location.tree.Layout(tree.Row))
		if err != nil {
			return nil, err
		}
		defer even.discard()
		a = even
	}
	res, err := a.location.do(ctx, job.Request{Op: job.Cholesky}, nil, a.handle)
	if err != nil {
		return nil, a.factorForecast(err)
	}
	return a.factors(res), nil
}

func (f *Factors) checkCholesky() error {
	if f.Method() != Cholesky || !f.location.hasEqualSides() {
		return fault.Inputf("these factors, made by %s, have no W with A = W·Wᵀ; get them from Matrix.Cholesky", f.Method())
	}
	return nil
}

// MulRoot returns W·X, for Cholesky factors A = W·Wᵀ.
func (f *Factors) MulRoot(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return f.root(ctx, job.MulRoot, dense.NoTrans, x)
}

// MulRootTrans returns Wᵀ·X.
func (f *Factors) MulRootTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return f.root(ctx, job.MulRoot, dense.Trans, x)
}

// SolveRoot returns W⁻¹·X, which whitens columns whose covariance is A.
func (f *Factors) SolveRoot(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return f.root(ctx, job.SolveRoot, dense.NoTrans, x)
}

// SolveRootTrans returns W⁻ᵀ·X.
func (f *Factors) SolveRootTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return f.root(ctx, job.SolveRoot, dense.Trans, x)
}

func (f *Factors) root(ctx context.Context, name job.Op, op dense.Op, x mat.Matrix) (*mat.Dense, error) {
	vectors, err := view(x)
	if err = cmp.Or(f.checkCholesky(), err); err != nil {
		return nil, err
	}
	y, _, err := f.location.apply(ctx, job.Request{Op: name, Transpose: op}, f.handle, tree.Col, tree.Row, vectors)
	if err != nil {
		return nil, err
	}
	return toGonum(y), nil
}

// Sample returns count columns drawn from N(0, A), given Cholesky factors. Each column depends on
// the matrix and the seed, and not on the workers; the count moves only its last bits.
func (f *Factors) Sample(ctx context.Context, count int, seed uint64) (*mat.Dense, error) {
	if count < 1 {
		return nil, fault.Inputf("the count of samples is %d; it must be at least 1", count)
	}
	if err := cmp.Or(f.checkCholesky(), f.location.checkRoom(tree.Row, count)); err != nil {
		return nil, err
	}
	req := job.Request{Op: job.Draw, Count: count}
	req.Accuracy.Seed = seed
	res, err := f.location.do(ctx, req, nil, f.handle)
	if err != nil {
		return nil, err
	}
	samples, err := f.location.collect(tree.Row, res)
	if err != nil {
		return nil, err
	}
	return toGonum(samples), nil
}

// QuadraticForms returns the diagonal of C·A⁻¹·Cᵀ in linear time, given Cholesky factors. Each node must own
// the same columns of C as of A, as it does for kernels on the same points with the same leaves.
func (f *Factors) QuadraticForms(ctx context.Context, c *Matrix) ([]float64, error) {
	if c == nil {
		return nil, fault.Inputf("the matrix is nil")
	}
	t := f.location.tree
	err := t.CheckSameNodes(c.location.tree)
	if err == nil {
		err = t.CheckSameLayout(tree.Col, c.location.tree, tree.Col)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; %w", err, ErrMismatch)
	}
	if err := f.checkCholesky(); err != nil {
		return nil, err
	}
	beside, err := f.location.bring(ctx, c)
	if err != nil {
		return nil, err
	}
	if beside != c {
		defer beside.discard()
	}
	res, err := beside.location.do(ctx, job.Request{Op: job.QuadraticForms}, nil, f.handle, beside.handle)
	if err != nil {
		return nil, err
	}
	forms, err := beside.location.collect(tree.Row, res)
	return forms.Data, err
}
