package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// balancedCond is the condition number under which one way to balance a matrix is good enough.
	balancedCond = 1e6
	// shortCond is the one from which digits are so short that other units are worth a try, even if all rows and columns look alike.
	shortCond = 1e9
	// worthRescaling is the least gain for which other units are kept. A smaller one may be the estimates' noise.
	worthRescaling = 16
)

// inside is a factorisation of a balanced matrix.
type inside interface {
	method() Method
	stored() int
	solve(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error)
	pivots(k int) (Determinant, ulvSizes)
	// zeroPivot returns the last position at which a pivot is exactly zero, or -1.
	zeroPivot(r *sweep.Run) (int, error)
}

// factoring makes an inside.
type factoring func(r *sweep.Run, a *form.Piece) (inside, error)

// balancedFactors put a method to work in whatever units suit the matrix, and refine its solutions.
type balancedFactors struct {
	system
	inside inside
	// stable says that random solves needed no refinement.
	stable bool
}

// factorBalanced tries each balancing that the matrix allows until one is good enough, and gives the verdict on a singular matrix.
func factorBalanced(r *sweep.Run, a *form.Piece, method factoring) (*balancedFactors, error) {
	norm, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	even, err := isEven(r, a)
	if err != nil {
		return nil, err
	}
	var best *balancedFactors
	for _, first := range []dense.Op{dense.NoTrans, dense.Trans} {
		var scale apply.Scaling
		switch {
		case even:
		case a.MayBalance(first):
			if scale, _, err = apply.Balancing(r, a.Shape, apply.OperatorOf(r, a), first); err != nil {
				return nil, err
			}
		case a.MayBalance(!first):
			continue
		}
		if best, err = factorBetter(r, best, a, norm, scale, method); err != nil {
			return nil, err
		}
		// Scaling rows first spoils a matrix whose columns were the trouble.
		if scale.IsNone() || best.cond <= balancedCond {
			break
		}
	}
	if a.Error == 0 && (best.cond > shortCond || (best.cond > balancedCond && !best.scale.IsNone())) {
		if best, err = factorRescaled(r, best, method); err != nil {
			return nil, err
		}
	}
	return best, checkRegular(r, best)
}

// isEven reports whether a sparse form's rows and columns are plainly of like sizes, which spares the products that would estimate them.
func isEven(r *sweep.Run, a *form.Piece) (bool, error) {
	if a.Sparse == nil {
		return false, nil
	}
	sizes := make([]float64, 0, a.Count(tree.Row)+a.Count(tree.Col))
	for _, lines := range a.Sparse.Lines {
		for i := range len(lines.At) - 1 {
			sizes = append(sizes, lines.Size(i))
		}
	}
	uneven, err := isUneven(r, a.Shape, sizes)
	return !uneven, err
}

// factorBetter factors a under a scaling, and returns the better conditioned of that and best, which may be nil.
func factorBetter(r *sweep.Run, best *balancedFactors, a *form.Piece, norm float64, scale apply.Scaling, method factoring) (*balancedFactors, error) {
	f := &balancedFactors{system: system{a: a, scale: scale, norm: norm, balancedNorm: norm}}
	factored, err := balanced(r, a, scale)
	if err == nil && factored != a {
		f.balancedNorm, err = apply.FiniteNorm(r, factored, apply.QuickNorm())
	}
	if err == nil {
		f.inside, err = method(r, factored)
	}
	if err == nil {
		f.stable, err = estimateCond(r, f, factored, goodBackward, dense.Trans, f.inverse(r))
	}
	if best != nil && !(f.cond < best.cond) {
		return best, err
	}
	return f, err
}

// balanced returns a scaled copy of a, or a itself for no scaling. It is normalised, since a state that carries
// some row's partial sum is in that row's old units.
func balanced(r *sweep.Run, a *form.Piece, scale apply.Scaling) (*form.Piece, error) {
	b, err := apply.Scaled(r, a, scale)
	if err != nil || b == a || b.Sparse != nil {
		return b, err
	}
	return b, compress.Normalise(r, b, b)
}

// inverse multiplies by the transpose of the balanced matrix's inverse, which has the matrix's own shape.
func (f *balancedFactors) inverse(r *sweep.Run) apply.Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return f.inside.solve(r, !op, x) }
}

func checkRegular(r *sweep.Run, f *balancedFactors) error {
	if f.cond < singularCond {
		return singular(f.cond, f.a.Error)
	}
	position, err := f.inside.zeroPivot(r)
	switch {
	case err != nil:
		return err
	case position >= 0:
		return &fault.DependentError{Position: position}
	default:
		return &fault.SingularError{Cond: f.cond}
	}
}

func (f *balancedFactors) Summary() Summary {
	return Summary{f.inside.method(), f.cond, f.solutionError(), f.inside.stored()}
}

func (f *balancedFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (dense.Mat, Quality, error) {
	if f.scale.IsNone() {
		return solveInNorm(r, f, op, b, f.stable && !wantQuality)
	}
	// In mixed units, a residual that is small in norm says little.
	x, q, err := solvePolished(r, f, op, b)
	if err != nil || !wantQuality {
		return x, q, err
	}
	// Only a graded form's error is magnified in full. Rounding's has been measured, as far as polishing can see.
	xAxis, _ := tree.Axes(op)
	growth, err := apply.Magnification(r, f.a.Shape, x, f.scale[xAxis])
	if f.a.Error == 0 || f.a.Grading == form.EitherFirst {
		growth = max(growth*dense.Eps*dense.Eps, 1)
	}
	q.Error = min(max(f.solutionError()*growth, q.Error), 1)
	return x, q, err
}

func (f *balancedFactors) LogDetError(r *sweep.Run) (float64, error) {
	return logDetError(r, &f.system, func(b dense.Mat) (dense.Mat, error) { return f.inside.solve(r, dense.NoTrans, b) })
}

func (f *balancedFactors) substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	xAxis, bAxis := tree.Axes(op)
	dense.ScaleRows(b, f.scale[bAxis])
	x, err := f.inside.solve(r, op, b)
	if err == nil {
		dense.ScaleRows(x, f.scale[xAxis])
	}
	return x, err
}

// pivots are the method's, less the balancing.
func (f *balancedFactors) pivots(k int) (Determinant, ulvSizes) {
	d, sizes := f.inside.pivots(k)
	for axis, powers := range f.scale {
		for i := f.a.Starts[axis][k]; powers != nil && i < f.a.Starts[axis][k+1]; i++ {
			d.Log -= math.Ln2 * float64(powers[i])
		}
	}
	return d, sizes
}
