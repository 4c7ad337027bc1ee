package evolve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/krylov"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// iteratedError is what an iteration may leave in a step, relative to the largest entry.
	iteratedError = 1e-12
	// mostIterations ends an iteration that has no factorisation to give way to.
	mostIterations = 10_000
)

// usualIterations is about what conjugate gradients take to reach iteratedError from the last state.
func usualIterations(spread float64) float64 { return 8 * math.Sqrt(1+spread) }

// iteration solves shifted systems with the forest, or the diagonal, as its preconditioner.
type iteration struct {
	krylov.System
	*coupling
	onForest *solve.ShiftedSolver
	// own is the diagonal of C, where that is known.
	own []float64
	shifted
}

func newIteration(m *machine, c *coupling) *iteration {
	it := &iteration{System: krylov.System{Shape: c.a.Shape, Weights: m.vector(), Most: 2 * c.worth}, coupling: c, own: make([]float64, m.rows)}
	if c.solver == Iterative {
		it.Most = mostIterations
	}
	if c.a.Sparse != nil {
		it.own = c.a.Sparse.Lines[tree.Row].Diagonal()
	}
	if c.forest != nil {
		it.onForest = c.forest.Solver(m.r)
	}
	it.Multiply, it.Precondition = it.multiply, it.precondition
	return it
}

func (it *iteration) multiply(y, x []float64) error {
	err := it.multiplyOne(it.Run, y, x)
	it.Run.EachRange(len(y), len(y), func(rows tree.Span) {
		for i := rows.Lo; i < rows.Hi; i++ {
			y[i] += it.d[i] * x[i]
		}
	})
	return err
}

func (it *iteration) precondition(y, x []float64) error {
	if it.onForest != nil {
		return it.onForest.Solve(it.Run, y, it.d, x)
	}
	it.Run.EachRange(len(y), len(y), func(rows tree.Span) {
		for i := rows.Lo; i < rows.Hi; i++ {
			y[i] = math.Copysign(it.Weights[i], it.d[i]) * x[i]
		}
	})
	return nil
}

// errorOf sets rest to the residual, and returns max |rest/d| over max |x|. That bounds the error where the rest of each row sums to zero.
func (it *iteration) errorOf(rest []float64) (float64, error) {
	if err := it.multiply(rest, it.x); err != nil {
		return 0, err
	}
	largest := []float64{0, math.SmallestNonzeroFloat64 / dense.Eps / iteratedError}
	for i, d := range it.d {
		if rest[i] = it.b[i] - rest[i]; math.Abs(d) >= pinned {
			rest[i] = 0
		}
		largest[0], largest[1] = max(largest[0], math.Abs(rest[i]/d)), max(largest[1], math.Abs(it.x[i]), math.Abs(it.b[i]/(math.Abs(d)+it.sizes[i])))
	}
	err := it.Run.AllReduce(it.Shape, largest, math.Max)
	return largest[0] / largest[1], err
}

// iterate reports whether it has solved the system. If there is no other way, it fails instead.
func (c *room) iterate(m *machine, s shifted, spread float64) (solved bool, err error) {
	if c.iteration == nil {
		c.iteration = newIteration(m, c.coupling)
	}
	it := c.iteration
	it.Run, it.shifted, it.Iterations = m.r, s, 0
	for i, d := range s.d {
		if s.x[i], it.Weights[i] = s.guess[i], 1/(math.Abs(d)+math.Abs(it.own[i])); math.Abs(d) >= pinned {
			s.x[i] = s.b[i] / d
		}
	}
	method, improve := solve.GMRES, krylov.Method(krylov.GMRES)
	if c.a.Symmetric || c.a.Sparse != nil && c.a.Sparse.IsSymmetric() {
		method, improve = solve.ConjugateGradients, krylov.ConjugateGradients
	}
	rest, correction := it.Vector(), it.Vector()
	defer it.Release(rest, correction)
	defer func() { m.tally.Iterations += it.Iterations }()
	for last := math.Inf(1); ; {
		off, err := it.errorOf(rest)
		stalled := !(off < last/2) || it.Iterations >= it.Most
		switch rounding := 16 * dense.Eps * (1 + spread); {
		case err != nil:
			return false, err
		case off <= iteratedError, stalled && off <= rounding && c.solver == Iterative:
			m.tally.Method, m.tally.StepError = method, max(m.tally.StepError, off)
			return true, nil
		case stalled && method == solve.ConjugateGradients && it.Iterations < it.Most && dense.Finite(off):
			method, improve = solve.GMRES, krylov.GMRES
		case stalled && c.solver == Iterative:
			return false, &fault.ConvergenceError{Tol: iteratedError, Residual: off, Iterations: it.Iterations}
		case stalled:
			return false, nil
		}
		last = off
		norms, err := m.r.ColumnNorms(it.Shape, column(rest))
		if err != nil {
			return false, err
		}
		m.r.DivideColumns(column(rest), norms)
		// The 2-norm that the methods reduce is not the largest entry, so they aim lower.
		const aim = 0.25
		if err := improve(&it.System, correction, rest, max(aim*iteratedError/off, dense.Eps)); err != nil {
			return false, err
		}
		it.Combine(s.x, 1, norms[0], correction)
	}
}
