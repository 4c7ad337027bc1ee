package tqs

import (
	"context"
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

const (
	// A shift that is an eigenvalue moves by firstNudge times the typical row, and by nudgeGrowth times more after each refusal.
	// An iteration needs a far better condition than elimination, and its trials are slow.
	firstNudge, nudgeGrowth, iterationNudge = 0x1p-40, 64, 0x1p-20
	// A nudge beyond lastNudge times the norm would ask another question.
	lastNudge = 0x1p-10
	// mostNoise is the relative error of a solve at a condition number of 1e13.
	mostNoise = 2e-3
	// Each move brings the shift at least 16 times nearer, so this many reach the rounding of the eigenvalues.
	mostMoves = 12
)

// search starts from the target. If the whole spectrum lies on one side of that, the same eigenvalues are nearest
// to any shift between the two, so it moves up to them while they look crowded. It goes back if it has passed one.
func (p *pencil) search(ctx context.Context) (*spectrum, error) {
	problem, last := eigen.Problem{Count: p.Count, Shift: p.target, Norm: p.Norm, MayMove: true}, p.target
	for moves := 1; ; moves++ {
		s, err := p.searchBeside(ctx, problem)
		switch {
		case err != nil:
			return nil, err
		case s.Verdict == eigen.Found:
			return s, nil
		case s.Verdict == eigen.Crowded:
			last, problem.Shift, problem.Side = problem.Shift, s.Shift, math.Copysign(1, s.Shift-s.shift)
			problem.MayMove = moves < mostMoves
		case s.Verdict == eigen.Overshot:
			problem.Shift, problem.Side, problem.MayMove = last, 0, false
		default:
			return nil, p.unconverged(eigen.Tol, s.Residual)
		}
	}
}

// searchBeside nudges a shift that is an eigenvalue. It goes away from the centre of the spectrum, and so out of it if the shift is at an end.
func (p *pencil) searchBeside(ctx context.Context, problem eigen.Problem) (*spectrum, error) {
	nudge, away := 0.0, -1.0
	if problem.Shift > p.Centre {
		away = 1
	}
	first := firstNudge
	if p.iterates() {
		first = iterationNudge
	}
	// Proving a closed network singular takes far longer than factoring it.
	if problem.Shift == 0 && p.a.leaks.mayVanish() {
		nudge = first * p.Typical
	}
	for {
		s, err := p.searchFrom(ctx, problem, away*nudge)
		_, singular := errors.AsType[*SingularError](err)
		_, stuck := errors.AsType[*ConvergenceError](err)
		if nudge = max(nudgeGrowth*nudge, first*max(p.Typical, math.Abs(problem.Shift))); stuck {
			nudge = max(nudge, iterationNudge*p.Typical)
		}
		if (!singular && !stuck) || nudge > lastNudge*max(p.Norm, p.Typical) {
			return s, err
		}
	}
}

// mayVanish reports whether every line's sum is 0, or some are only rounding.
func (l *leaks) mayVanish() bool {
	for i := 0; l != nil && !l.doubtful && i < l.lines; i++ {
		if l.sum(i) != 0 {
			return false
		}
	}
	return l != nil
}

// searchFrom factors once, and runs the search. It returns a SingularError for a shift that is too near an eigenvalue.
func (p *pencil) searchFrom(ctx context.Context, problem eigen.Problem, nudge float64) (*spectrum, error) {
	// Within this range, the squares of the operator's images neither overflow nor vanish.
	const moderate = 100
	problem.Shift, problem.Unit = problem.Shift+nudge, 1
	if power := math.Ilogb(max(p.Typical, math.Abs(problem.Shift))); power < -moderate || power > moderate {
		problem.Unit = math.Ldexp(1, max(power, -1022))
	}
	f, err := p.factor(ctx, problem.Shift, problem.Unit)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
	if problem.Noise = f.figures.Error + f.figures.Cond*p.Asymmetry; !(problem.Noise <= mostNoise) {
		return nil, &SingularError{Cond: f.figures.Cond, Accuracy: p.Asymmetry}
	}
	if err := p.follow(ctx, f); err != nil {
		return nil, err
	}
	operands := []job.Handle{p.a.handle, f.handle}
	if p.mass != nil {
		operands = append(operands, p.mass.handle)
	}
	res, err := p.a.location.do(ctx, job.Request{Op: job.Eigs}, p.inputs(problem), operands...)
	if err != nil {
		return nil, err
	}
	s := &spectrum{Outcome: *res.outputs[0].Spectrum, method: f.Method(), shift: problem.Shift, nudge: nudge, noise: problem.Noise}
	switch p.solves += s.Solves; s.Verdict {
	case eigen.TooNear:
		return nil, &SingularError{Cond: f.figures.Cond}
	case eigen.Found:
		s.vectors = &Vector{location: p.a.location, axis: tree.Row, handle: res.handle, cols: p.Count, flat: p.Count == 1}
	}
	return s, nil
}
