package eigen

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

const (
	// Tol is the residual, relative to θ, at which a Ritz pair has converged, if the solves are that accurate.
	Tol = 1e-11
	// A round locks no θ below dominance times its largest, whose rounding would spoil it.
	dominance = 1e-4
	// Beyond widestRange between the θ's, not even deflation keeps the largest out of the least.
	widestRange = 0x1p46
	// The basis doubles after each patience restarts, a few times. Most searches end within ten.
	patience, mostDoublings, mostRestarts = 25, 3, 200
)

// Problem says which eigenpairs are wanted, and what the factors are.
type Problem struct {
	Count int
	// The factors are those of (A − Shift·M)/Unit, and Noise is the relative error of their solutions, with A's asymmetry.
	Shift, Unit, Noise float64
	// Norm is that of the pencil's Scales.
	Norm float64
	// MayMove lets the search end with Crowded.
	MayMove bool
	// Side, if not 0, is the sign that every λ − Shift is believed to have.
	Side float64
}

// Verdict says how a search ended.
type Verdict int

// The verdicts.
const (
	Found Verdict = iota
	// TooNear says that an eigenvalue is so near the shift that it drowns the others.
	TooNear
	// Crowded says that the same pairs would be found much sooner from Outcome.Shift.
	Crowded
	// Overshot says that an eigenvalue lies on the other side than Problem.Side.
	Overshot
	// Stuck says that the pairs did not converge.
	Stuck
)

// Outcome is the same on every piece.
type Outcome struct {
	Verdict Verdict
	Shift   float64
	Solves  int
	// BothSides says that eigenvalues were seen above the shift and below it.
	BothSides bool
	// Residual is the largest ‖A·x − λ·M·x‖/((‖A‖ + |λ|)·‖x‖), all in the units that give M a unit diagonal.
	// If the search is Stuck, it is the one that is to reach Tol.
	Residual float64
	// Values rise. For each, Errors bounds what the iteration has left, and Lengths has ‖x‖₂.
	Values, Errors, Lengths []float64
}

// pair is an eigenpair of the operator, with its residual relative to θ.
type pair struct {
	*vector
	theta, residual float64
}

// search is the state that lasts from round to round.
type search struct {
	space
	Problem
	outcome Outcome
	solve   func(y, x []float64) error
	weights []float64
	// locked has at most Count pairs, the largest θ first.
	locked []pair
	// largest is the size of the largest θ so far, and signs says whether any was negative, and positive.
	largest    float64
	signs      [2]bool
	overflowed bool
	draws      uint64
}

// Nearest returns the piece's rows of the M-orthonormal eigenvectors, if the verdict is Found.
func Nearest(r *sweep.Run, p Pencil, f solve.Factors, problem Problem) (dense.Mat, Outcome, error) {
	s := &search{space: space{r: r, shape: p.A.Shape, kernels: elementwise.Best()}, Problem: problem, solve: solver(r, f)}
	var inverse []float64
	if s.weights, inverse = p.weights(); p.Mass != nil {
		s.mass = weighted(r, p.Mass, inverse)
	}
	for block, more := 2, true; more && s.err == nil && s.outcome.Verdict == Found; {
		var saturated bool
		if more, saturated = s.round(block); saturated {
			block = min(2*block, max(s.Count/2, 2))
		}
	}
	if s.err != nil || s.outcome.Verdict != Found {
		return dense.Mat{}, s.outcome, s.err
	}
	s.outcome.BothSides = s.signs[0] && s.signs[1]
	vectors, err := s.finish(weighted(r, p.A, inverse), inverse)
	return vectors, s.outcome, err
}

// solver returns a solve that may overwrite its right-hand side. Only scalar elimination needs no refinement.
func solver(r *sweep.Run, f solve.Factors) func(y, x []float64) error {
	if method := f.Summary().Method; method == solve.Scalar || method == solve.Leaky {
		quick := solve.PreconditionerOf(f)
		return func(y, x []float64) error { return quick(r, dense.NoTrans, y, x) }
	}
	return func(y, x []float64) error {
		solution, _, err := f.Solve(r, dense.NoTrans, column(x), false)
		if err == nil {
			dense.Copy(column(y), solution)
		}
		return err
	}
}

// order returns that of the whole matrix.
func (s *search) order() int { return s.shape.Total[tree.Row] }

func (s *search) lockedVectors() (vs []*vector) {
	for _, p := range s.locked {
		vs = append(vs, p.vector)
	}
	return vs
}

// images applies the operator D·(A − σ·M)⁻¹·M·D⁻¹.
func (s *search) images(vs []*vector) (ws []*vector) {
	if s.mass != nil {
		vs = s.duals(vs)
	}
	for _, v := range vs {
		w, b := s.take(), v.x
		if ws = append(ws, w); s.weights != nil {
			s.kernels.Apply(elementwise.Mul, w.x, b, s.weights, nil)
			b = w.x
		}
		if s.outcome.Solves++; s.err == nil {
			s.err = s.solve(w.x, b)
		}
		if s.weights != nil {
			s.kernels.MulBy(w.x, s.weights)
		}
	}
	return ws
}

// tolerance returns the residual to which the solves can resolve a θ. Their error lies mostly along the largest.
func (s *search) tolerance(theta float64) float64 {
	return math.Abs(theta) * max(Tol, s.Noise*math.Abs(theta)/s.largest)
}

// note takes in what the Ritz values say of the whole spectrum.
func (s *search) note(z ritz) {
	top := math.Abs(z.values[0])
	s.largest = max(s.largest, top)
	for _, theta := range z.values {
		if math.Abs(theta) > max(Tol, s.Noise)*top {
			s.signs[0], s.signs[1] = s.signs[0] || theta < 0, s.signs[1] || theta > 0
		}
	}
	switch {
	case !(top*widestRange > s.largest) && len(s.locked) < s.Count:
		s.outcome.Verdict = TooNear
	case s.Side > 0 && s.signs[0], s.Side < 0 && s.signs[1]:
		s.outcome.Verdict = Overshot
	}
}

// lock refines the first so many Ritz pairs by one more solve, which leaves A·x − λ·M·x as small as the factors allow, and keeps the best Count.
func (l *lanczos) lock(z ritz, count int) {
	v := l.basis[l.first:]
	l.rotate(v[:l.done], z.vectors.ColView(0, count))
	l.release(v[count:]...)
	for j, y := range v[:count] {
		ys := v[j : j+1]
		ws := l.images(ys)
		norm := l.orthogonalise(ws[0], l.lockedVectors(), make([]float64, len(l.locked)))
		l.divide(ws[0], norm)
		cosine := l.dots(ys, l.duals(ws))
		l.subtract(ys, ws, cosine)
		l.locked = append(l.locked, pair{ws[0], norm * cosine.Data[0], l.norm(y)})
		l.release(y)
	}
	slices.SortStableFunc(l.locked, func(a, b pair) int { return largerFirst(a.theta, b.theta) })
	if len(l.locked) > l.Count {
		l.release(l.lockedVectors()[l.Count:]...)
		l.locked = l.locked[:l.Count]
	}
}
