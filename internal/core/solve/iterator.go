package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/krylov"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// errorPerTol is how far above the tolerance a solution's estimated error may stay, while the residual can still shrink.
	errorPerTol = 1e4
	// runawayGain is a solution's size, against its weighted right-hand side, that a failed iteration reaches only along a null vector.
	runawayGain = 1e13
)

// iterator runs the solves of one job, and keeps their vectors.
type iterator struct {
	*iterativeFactors
	krylov.System
	method    Method
	tol, gain float64
}

func (f *iterativeFactors) newIterator(r *sweep.Run) *iterator {
	silent := *r
	silent.Progress = nil
	return &iterator{f, krylov.System{Run: &silent, Shape: f.a.Shape, Most: f.Most}, f.method, f.Tol, f.cond}
}

func (it *iterator) norm(x []float64) (float64, error) {
	norms, err := it.Run.ColumnNorms(it.Shape, dense.Wrap(len(x), 1, x))
	if err != nil {
		return 0, err
	}
	return norms[0], nil
}

func (it *iterator) weightedNorm(x []float64) (float64, error) {
	weighted := it.Vector()
	defer it.Release(weighted)
	for i, weight := range it.Weights {
		weighted[i] = weight * x[i]
	}
	return it.norm(weighted)
}

// progress is the norms of a solve's vectors, some of them weighted.
type progress struct{ b, weightedB, x, rest, weightedRest float64 }

func (p progress) residual() float64 { return p.rest / p.b }

// errorWith bounds the relative error of x, given ‖(W·A)⁻¹‖.
func (p progress) errorWith(gain float64) float64 {
	return max(gain/p.x, 1/p.weightedB) * p.weightedRest
}

// measure sets rest to b − A·x.
func (it *iterator) measure(p *progress, rest, x, b []float64) (err error) {
	if err = it.Multiply(rest, x); err != nil {
		return err
	}
	it.Combine(rest, -1, 1, b)
	if p.rest, err = it.norm(rest); err != nil {
		return err
	}
	if p.weightedRest, err = it.weightedNorm(rest); err == nil {
		p.x, err = it.norm(x)
	}
	return err
}

func (it *iterator) turn(op dense.Op) {
	_, axis := tree.Axes(op)
	column := func(v []float64) tree.Vectors { return tree.Vectors{Mat: dense.Wrap(len(v), 1, v)} }
	it.Weights, it.Iterations = it.weights[axis], 0
	it.Multiply = func(y, x []float64) error { return apply.MulPanel(it.Run, it.a, op, column(x), column(y)) }
	if it.AddRemainder = nil; it.remainder != nil && (op == dense.NoTrans || it.a.Sparse.IsSymmetric()) {
		it.AddRemainder = func(y, x []float64) error { return it.remainder.AddProduct(it.Run, y, x) }
	}
	it.Precondition = func(y, x []float64) error { return it.precondition(it.Run, op, y, x) }
}

// solve improves x until op(A)·x = b. A method's own residual drifts from the true one, so it starts again from that while it gains.
func (it *iterator) solve(op dense.Op, x, b []float64) (_ Quality, err error) {
	it.turn(op)
	var p progress
	if p.b, err = it.norm(b); err == nil {
		p.weightedB, err = it.weightedNorm(b)
	}
	if err != nil || p.b == 0 {
		clear(x)
		return Quality{}, err
	}
	rest, correction := it.Vector(), it.Vector()
	defer it.Release(rest, correction)
	unstarted := progress{rest: math.Inf(1), weightedRest: math.Inf(1)}
	for last := unstarted; ; {
		if err := it.measure(&p, rest, x, b); err != nil {
			return Quality{}, err
		}
		q := Quality{p.residual(), min(p.errorWith(it.gain)+it.solutionError(), 1), it.Iterations}
		if p.rest == 0 {
			return Quality{0, it.solutionError(), it.Iterations}, nil
		}
		short := q.Residual / it.tol
		if p.x > 0 {
			short = max(short, p.errorWith(it.gain)/(errorPerTol*it.tol))
		}
		stalled := !(p.rest < last.rest/2 || p.weightedRest < last.weightedRest/2) || it.Iterations >= it.Most
		switch {
		case short <= 1, stalled && (q.Residual <= it.tol || p.weightedRest <= promisedBackward*(p.x+p.weightedB)) && dense.Finite(p.x):
			return q, nil
		case stalled && (it.method == GMRES || it.Iterations >= it.Most || p.x > runawayGain*p.weightedB):
			return q, it.failure(p, min(last.rest, p.rest)/p.b)
		case stalled:
			if it.method, last = GMRES, unstarted; !(q.Residual <= 1) {
				clear(x)
			}
			continue
		default:
			last.rest, last.weightedRest = min(last.rest, p.rest), min(last.weightedRest, p.weightedRest)
		}
		method := krylov.GMRES
		if it.method == ConjugateGradients {
			method = krylov.ConjugateGradients
		}
		it.Run.DivideColumns(dense.Wrap(len(rest), 1, rest), []float64{p.rest})
		// Aiming a little lower saves starting again for the last few per cent, and a start that gains little would pass for a stall.
		const aim, least = 0.9, 0.25
		if err := method(&it.System, correction, rest, min(max(aim/short, dense.Eps), least)); err != nil {
			return q, err
		}
		it.Combine(x, 1, p.rest, correction)
	}
}

func (it *iterator) failure(p progress, best float64) error {
	failure := &fault.ConvergenceError{Tol: it.tol, Residual: best, Iterations: it.Iterations}
	switch {
	case !dense.Finite(p.b):
		return fault.Overflow("the right-hand side")
	case p.x > runawayGain*p.weightedB:
		return &fault.SingularError{Cond: p.x / p.weightedB}
	case p.b < nearUnderflow:
		return underflowError{failure}
	}
	return failure
}
