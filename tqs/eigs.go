package tqs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// EigsOptions says which solutions of A·x = λ·M·x are wanted.
type EigsOptions struct {
	// Count is how many, from 1 to the order of A.
	Count int
	// Near is the number that they lie nearest to. It may be an eigenvalue, or far beyond them all, to get the largest or the least.
	Near float64
	// M is MassMatrix, which must be symmetric, positive definite and on A's tree; or has the positive diagonal Mass; or is the identity.
	Mass       []float64
	MassMatrix *Matrix
	// Solver says how systems with A − σ·M are solved.
	Solver Solver
}

// Eigenpairs is the result of [Matrix.Eigs].
type Eigenpairs struct {
	// Values rise. One that is repeated comes as often as it occurs.
	Values []float64
	// Vectors has a column for each value, and lives where the matrix does. They are orthonormal
	// in M's inner product, and each one's entry of largest size is positive.
	Vectors *Vector
	// Residual is the largest ‖A·x − λ·M·x‖/((‖A‖ + |λ|)·‖x‖), for the TQS forms, in the units that give M a unit diagonal.
	Residual float64
	// Error estimates the largest relative error of a value, from the iteration, rounding and the forms' errors. It leans high,
	// and is at most 1. A value that is 0 but for rounding is measured against the typical size of the matrix's rows.
	Error float64
	// Method is how the last shifted matrix was factored, and Solves counts the solves with all of them.
	Method FactorMethod
	Solves int
}

// Eigs returns the eigenvalues of a symmetric matrix that lie nearest a number, with their vectors. It runs block Lanczos on
// (A − σ·M)⁻¹·M, for a shift σ at or near that number, and keeps about Count + max(Count, 20) vectors beside its results,
// or up to eight times as many if it converges slowly.
//
// An unsymmetric matrix and a mass that is not positive definite are input errors. If the values cannot be told from their neighbours,
// the error is a [ConvergenceError]. The results do not depend on where it runs.
func (a *Matrix) Eigs(ctx context.Context, o EigsOptions) (Eigenpairs, error) {
	// A converged pair's residual is many digits below this.
	const mostResidual = 1e-6
	if err := o.check(a); err != nil {
		return Eigenpairs{}, err
	}
	p := &pencil{EigsOptions: o}
	defer p.close()
	if err := p.open(ctx, a); err != nil {
		return Eigenpairs{}, err
	}
	s, err := p.search(ctx)
	if err != nil {
		return Eigenpairs{}, err
	}
	if allowed := max(mostResidual, 100*p.Asymmetry); !(s.Residual <= allowed) {
		s.vectors.discard()
		return Eigenpairs{}, p.unconverged(allowed, s.Residual)
	}
	return Eigenpairs{s.Values, s.vectors.settled(ctx), s.Residual, p.relativeError(s), s.method, p.solves}, nil
}

func (o EigsOptions) check(a *Matrix) error {
	if err := checkSquare(a.location.tree, "has eigenvalues"); err != nil {
		return err
	}
	if n, _ := a.Dims(); o.Count < 1 || o.Count > n {
		return fault.Inputf("the count of eigenvalues is %d; it must be from 1 to %d, the order of the matrix", o.Count, n)
	}
	return cmp.Or(checkFinite("the number that the eigenvalues are to be near", o.Near), a.checkMass(o.Mass, o.MassMatrix), Plan{Solver: o.Solver}.check())
}

// checkMass refuses a diagonal that is not positive, and a mass that does not fit a.
func (a *Matrix) checkMass(diagonal []float64, matrix *Matrix) error {
	n, _ := a.Dims()
	switch bad := slices.IndexFunc(diagonal, func(m float64) bool { return !(m > 0) || math.IsInf(m, 0) }); {
	case diagonal != nil && (len(diagonal) != n || matrix != nil):
		return fault.Inputf("there are %d masses for %d nodes; give one for each, or a mass matrix, not both", len(diagonal), n)
	case bad >= 0:
		return fault.Inputf("the mass of node %d is %v; it must be a positive, finite number", bad, diagonal[bad])
	case matrix != nil:
		return a.conform(matrix, "added", [2]tree.Axis{tree.Row, tree.Row}, [2]tree.Axis{tree.Col, tree.Col})
	}
	return nil
}

// relativeError is Eigenpairs.Error. To first order, changes E in A and F in M move λ by xᵀ·(E − λ·F)·x.
func (p *pencil) relativeError(s *spectrum) (worst float64) {
	const margin = 4
	farthest := max(math.Abs(s.Values[0]-p.target), math.Abs(s.Values[len(s.Values)-1]-p.target))
	for j, value := range s.Values {
		// Factors that keep the digits of a stiff or graded matrix do better than its norm suggests.
		solves := min(s.noise*math.Abs(value-s.shift), dense.Eps*p.Norm*p.massCond)
		rounding := s.Errors[j] + margin*(solves+dense.Eps*(math.Abs(s.shift)+math.Abs(value)))
		forms := (p.formErrors[0] + math.Abs(value)*p.formErrors[1]) * s.Lengths[j] * s.Lengths[j]
		// Seen from a shift that was moved off an eigenvalue, one on the other side may have lost its place to this one.
		if n, _ := p.a.Dims(); s.BothSides && p.Count < n && math.Abs(value-p.target) == farthest {
			rounding += 2 * math.Abs(s.nudge)
		}
		size := math.Abs(value)
		if size <= margin*rounding+min(forms, margin*dense.Eps*p.Norm) {
			size = max(size, p.Typical)
		}
		worst = max(worst, (rounding+forms)/size)
	}
	return min(worst, 1)
}

// unconvergedError words a ConvergenceError for eigenvalues.
type unconvergedError struct{ cause *ConvergenceError }

func (e unconvergedError) Unwrap() error { return e.cause }

func (e unconvergedError) Error() string {
	return fmt.Sprintf("the eigenvalues did not converge: after %d solves the relative residual is %.2g, and %.2g is needed; they lie too close "+
		"together as seen from the shift, so give one nearer to them (--near), or ask for more of them (--count)", e.cause.Iterations, e.cause.Residual, e.cause.Tol)
}

func (p *pencil) unconverged(tol, residual float64) error {
	return unconvergedError{&ConvergenceError{Tol: tol, Residual: residual, Iterations: p.solves}}
}

// spectrum is what a search from one shift has found.
type spectrum struct {
	eigen.Outcome
	vectors *Vector // nil unless the verdict is Found
	method  FactorMethod
	// The shift includes a nudge off an eigenvalue, and noise is the relative error of its solves.
	shift, nudge, noise float64
}
