package tqs

import (
	"cmp"
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// SpectrumError reports a matrix equation whose eigenvalues rule its solution out: an unstable matrix,
// a system that cannot be stabilised, or a matrix with no real principal root. It comes as a pointer.
type SpectrumError struct {
	// Equation is "Lyapunov", "Sylvester", "Riccati" or "square root".
	Equation string
}

func (e *SpectrumError) Error() string { return (*fault.SpectrumError)(e).Error() }

// EquationSolution is the solution of a matrix equation.
//
// It aims for [DefaultTol], and settles for less where rounding allows no more. A [Tol] that is given is met, or there is a [ToleranceError].
type EquationSolution struct {
	// X lives where A does. Its [Matrix.RelativeError] is estimated from the residual, and has what the operands' errors may add.
	X *Matrix
	// Residual is the 2-norm of what is left of the equation, over the sum of its terms' bounds, such as 2·‖A‖·‖X‖ + ‖Q‖.
	Residual float64
	// Iterations counts the steps of Newton's method.
	Iterations int
}

// Lyapunov solves A·X + X·Aᵀ + Q = 0 for a stable A. That X is the covariance of ẋ = A·x + w, under white noise of intensity Q.
// Q must be on A's tree. If it is symmetric, so is X.
func (a *Matrix) Lyapunov(ctx context.Context, q *Matrix, options ...Option) (EquationSolution, error) {
	return solveEquation(ctx, job.Lyapunov, options, []*Matrix{a, q}, [2]int{0, 0})
}

// Sylvester solves A·X + X·B + C = 0 for stable A and B, on one tree. Each node must own the same rows of C as of A, and the
// same columns of C as rows of B; see [Tree.Square]. If A and B both have only eigenvalues with positive real parts, negate all three.
func (a *Matrix) Sylvester(ctx context.Context, b, c *Matrix, options ...Option) (EquationSolution, error) {
	return solveEquation(ctx, job.Sylvester, options, []*Matrix{a, b, c}, [2]int{0, 1})
}

// Riccati solves Aᵀ·X + X·A − X·G·X + Q = 0 for the symmetric X that makes A − G·X stable. G and Q must be symmetric, and on A's tree.
// With G = B·R⁻¹·Bᵀ, the feedback u = −R⁻¹·Bᵀ·X·x gives ẋ = A·x + B·u the least ∫ xᵀ·Q·x + uᵀ·R·u dt.
func (a *Matrix) Riccati(ctx context.Context, g, q *Matrix, options ...Option) (EquationSolution, error) {
	return solveEquation(ctx, job.Riccati, options, []*Matrix{a, g, q}, [2]int{0, 0})
}

// Sqrt returns the principal square root, whose eigenvalues have positive real parts. No eigenvalue of A may be negative.
// If one is 0, as for a Laplacian, rounding leaves the root about six digits.
func (a *Matrix) Sqrt(ctx context.Context, options ...Option) (EquationSolution, error) {
	return solveEquation(ctx, job.Sqrt, options, []*Matrix{a}, [2]int{0, 0})
}

// solveEquation is told which operands have the solution's rows and its columns as their own rows. The other operands have its shape.
func solveEquation(ctx context.Context, op job.Op, options []Option, operands []*Matrix, sides [2]int) (EquationSolution, error) {
	a := operands[0]
	settings, err := newSettings(options)
	for i := 0; err == nil && i < len(operands); i++ {
		if m := operands[i]; i > sides[1] {
			err = cmp.Or(a.conform(m, "in one equation", [2]tree.Axis{tree.Row, tree.Row}), operands[sides[1]].conformColumns(m))
		} else if err = a.conform(m, "in one equation"); err == nil {
			err = checkSquare(m.location.tree, "will do")
		}
	}
	if err == nil && (op == job.Lyapunov || op == job.Sylvester) {
		err = checkTraces(ctx, op, operands[:sides[1]+1])
	}
	if err != nil {
		return EquationSolution{}, err
	}
	handles, colsOf := make([]job.Handle, len(operands)), operands[sides[1]].location.tree.Layout(tree.Row)
	for i, m := range operands {
		cols := colsOf
		if i <= sides[1] {
			cols = m.location.tree.Layout(tree.Row)
		}
		there, err := a.location.bringWithColumns(ctx, m, cols)
		if err != nil {
			return EquationSolution{}, err
		}
		if handles[i] = there.handle; there != m {
			defer there.discard()
		}
	}
	t := a.location.tree
	loc, err := a.location.reshaped(t.With(t.Layout(tree.Row), colsOf))
	if err != nil {
		return EquationSolution{}, err
	}
	res, err := loc.do(ctx, job.Request{Op: op, Accuracy: settings.Accuracy}, nil, handles...)
	if err != nil {
		return EquationSolution{}, err
	}
	x, err := loc.matrixOf(ctx, res)
	return EquationSolution{x, res.Residual, res.Iterations}, err
}

// conformColumns checks that m has a column for each row of the square matrix a.
func (a *Matrix) conformColumns(m *Matrix) error {
	if m == nil {
		return nil // conform has said so
	}
	rows, _ := a.Dims()
	if given, cols := m.Dims(); cols != rows {
		return fault.Inputf("a %d×%d matrix does not fit the equation, which needs %d columns", given, cols, rows)
	}
	return nil
}

// bringWithColumns is bring, for a matrix whose columns must also be shared out in some way.
func (loc *location) bringWithColumns(ctx context.Context, m *Matrix, cols tree.Layout) (*Matrix, error) {
	there, err := loc.bring(ctx, m)
	if err != nil || there.location.tree.Layout(tree.Col).Equal(cols) {
		return there, err
	}
	if there != m {
		defer there.discard()
	}
	return there.withColumns(ctx, cols)
}

// checkTraces refuses an undamped matrix, or one of the wrong sign, at once. The iteration's ranks would grow for a long time first.
func checkTraces(ctx context.Context, op job.Op, sides []*Matrix) error {
	for _, m := range sides {
		trace, err := m.Trace(ctx)
		if n, _ := m.Dims(); err != nil || n == 0 {
			return err
		}
		if trace >= 0 {
			return &SpectrumError{map[job.Op]string{job.Lyapunov: fault.Lyapunov, job.Sylvester: fault.Sylvester}[op]}
		}
	}
	return nil
}
