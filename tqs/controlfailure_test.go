package tqs_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestMatrixEquationsWithNoSolution(t *testing.T) {
	t.Parallel()
	const n = 12
	p := newPlant(testkit.NewRand(0), n, "tree")
	stable := exactly(t, p.rates(0.1), nil)
	zero, one := stable.beside(t, mat.NewDense(n, n, nil)), stable.beside(t, testkit.Identity(n))
	for what, entries := range map[string]*mat.Dense{
		"unstable": p.rates(-0.03), "closed": p.rates(0), "negated": scaled(-1, stable.want), "zero": zero.want,
		"symmetric and unstable": plusIdentity(scaled(-1, p.laplacian), 0.03), "symmetric and closed": scaled(-1, p.laplacian),
	} {
		a := stable.beside(t, entries)
		for _, e := range []matrixEquation{lyapunov(a, one), lyapunov(a, zero), sylvester(a, stable, one), sylvester(stable, a, one), riccati(a, zero, one), riccati(a, zero, zero)} {
			e.wantNoSolution(t, what)
		}
	}
	riccati(stable.beside(t, p.rates(0)), one, zero).wantNoSolution(t, "a closed network at no cost")
	riccati(stable, one, stable.beside(t, scaled(-1, one.want))).wantNoSolution(t, "a negative cost")
	for what, entries := range map[string]*mat.Dense{
		"indefinite": plusIdentity(p.laplacian, -0.1), "unsymmetric": scaled(-1, p.rates(-0.1)), "negative": stable.want,
		"defective": mat.NewDense(2, 2, []float64{0, 1, 0, 0}), "−1": mat.NewDense(1, 1, []float64{-1}),
	} {
		squareRoot(exactly(t, entries, nil)).wantNoSolution(t, what)
	}

	// Two leaves of a hub can grow against each other, whatever is done at the hub.
	star := exactly(t, mat.NewDense(3, 3, []float64{-5, 1, 1, 1, 0.5, 0, 1, 0, 0.5}), nil)
	riccati(star, star.beside(t, mat.NewDense(3, 3, []float64{0: 1, 8: 0})), star.beside(t, testkit.Identity(3))).wantNoSolution(t, "out of reach")
	undamped := exactly(t, newPlant(testkit.NewRand(0), 4, "path").springs(0), nil)
	lyapunov(undamped, undamped.beside(t, testkit.Identity(8))).wantNoSolution(t, "undamped")
	riccati(undamped, undamped.beside(t, mat.NewDense(8, 8, nil)), undamped.beside(t, testkit.Identity(8))).wantNoSolution(t, "undamped")
	partly := exactly(t, mat.NewDense(3, 3, []float64{0, 1, 1, -2, 0, 0, 0, 0, -1}), nil)
	lyapunov(partly, partly.beside(t, testkit.Identity(3))).wantNoSolution(t, "one undamped mode")
}

// A failure may take a second, finer try. Work is counted in sweeps, which unlike time does not depend on the machine.
func TestMatrixEquationsFailPromptly(t *testing.T) {
	t.Parallel()
	const n = 16
	sweeps, p := 0, newPlant(testkit.NewRand(0), n, "tree")
	counting := tqs.Progress(func(_ string, done, total int) { sweeps += done / total })
	work := func(e matrixEquation) int {
		sweeps = 0
		_, _ = e.solve(t.Context())
		return sweeps
	}
	solvable := p.equations(t, 0.01, 1, counting, tqs.Threads(1))
	for i, e := range p.equations(t, -0.1, 1, counting, tqs.Threads(1)) {
		if e.name == "Riccati" {
			e.operands[1] = e.operands[0].beside(t, mat.NewDense(n, n, nil))
		}
		e.wantNoSolution(t, "unstable")
		if failing, usual := work(e), work(solvable[i]); failing > 3*usual {
			t.Errorf("%s fails after %d sweeps, and succeeds after %d", e.name, failing, usual)
		}
	}
}

func TestMatrixEquationsRefuseBadOperands(t *testing.T) {
	t.Parallel()
	const n = 12
	ctx, p := t.Context(), newPlant(testkit.NewRand(0), n, "tree")
	for _, e := range p.equations(t, 0.1, 1) {
		closed := e.operands[0].beside(t, e.operands[0].want)
		must(0, closed.Close())
		with := func(i int, m pair) error {
			changed := matrixEquation{e.name, slices.Clone(e.operands)}
			changed.operands[i] = m
			_, err := changed.solve(ctx)
			return err
		}
		for i := range e.operands {
			wantInputError(t, with(i, pair{}), "nil")
			wantInputError(t, with(i, exactly(t, testkit.Cauchy(n, n+1), nil)))
			if err := with(i, closed); !errors.Is(err, tqs.ErrClosed) {
				t.Errorf("%s, with operand %d closed: %v", e.name, i, err)
			}
			if i == 0 {
				continue
			}
			wantInputError(t, with(i, exactly(t, scaled(-1, testkit.Identity(n+1)), nil)))
			if err := with(i, exactly(t, e.operands[i].want, must(tqs.HSS(n, n, 4)))); !errors.Is(err, tqs.ErrMismatch) {
				t.Errorf("%s, with operand %d on another tree: %v", e.name, i, err)
			}
			if e.name == "Riccati" {
				wantInputError(t, with(i, e.operands[0]), "AGQ"[i:i+1]+" is not symmetric")
			}
		}
		_, err := e.solve(ctx, tqs.Tol(-1))
		wantInputError(t, err)
	}
}

// Each run is cancelled a few sweeps later than the last.
func TestMatrixEquationsCanBeCancelledAnywhere(t *testing.T) {
	t.Parallel()
	left, cancel := 0, func() {}
	counting := tqs.Progress(func(string, int, int) {
		if left--; left == 0 {
			cancel()
		}
	})
	p := newPlant(testkit.NewRand(0), 2, "tree")
	equations := p.equations(t, 1, 1, counting, tqs.Threads(1))
	symmetric := exactly(t, plusIdentity(scaled(-1, p.laplacian), -1), nil, counting, tqs.Threads(1))
	equations = append(equations, lyapunov(symmetric, symmetric), squareRoot(exactly(t, plusIdentity(p.laplacian, 1), nil, counting, tqs.Threads(1))))
	for _, e := range equations {
		for after := 1; ; after += 1 + after/12 {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			left = after
			_, err := e.solve(ctx, tqs.Tol(1e-2), tqs.MaxRank(1))
			if cancel(); err == nil && left > 0 {
				break
			}
			if err != nil && !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, cancelled after %d reports: %v", e.name, after, err)
			}
		}
	}
}

func TestMatrixEquationsReportProgress(t *testing.T) {
	t.Parallel()
	var shares []float64
	listening := tqs.TaskProgress(func(task string, done float64) {
		if task == "iterate" {
			shares = append(shares, done)
		}
	})
	for _, e := range newPlant(testkit.NewRand(0), 20, "tree").equations(t, 0.01, 1, listening, tqs.Threads(1)) {
		shares = nil
		must(e.solve(t.Context()))
		halfway, last := shares[len(shares)/2], shares[len(shares)-1]
		if !slices.IsSorted(shares) || last != 1 || halfway < 0.2 || halfway > 0.7 {
			t.Errorf("%s: the bar is at %.2f halfway, and ends at %v", e.name, halfway, last)
		}
	}
}
