package coordinator

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// control solves each matrix equation on a network with loops or without, and calls before ahead of each.
func control(t *testing.T, place tqs.Option, loops bool, before func(equation int)) []string {
	const n = 14
	ctx, s, tol := t.Context(), &transcript{t: t}, tqs.Tol(1e-3)
	l := coupled(t, place, n, loops, tqs.Equations{}).L
	driven := &tqs.Triplets{Rows: n, Cols: n}
	driven.Add(0, 0, 1)
	driven.Add(n-1, n-1, 2)
	// G lives in this process, and is brought to the others.
	g := must(tqs.FromSparse(ctx, driven, l.Tree()))
	q := must(l.Shift(ctx, 1))
	k := must(q.Product(ctx, must(g.Shift(ctx, 1))))
	a := must(k.Scale(ctx, -1))
	for i, solve := range []func() (tqs.EquationSolution, error){
		func() (tqs.EquationSolution, error) { return a.Lyapunov(ctx, g, tol) },
		func() (tqs.EquationSolution, error) { return a.Sylvester(ctx, a, k, tol, tqs.MaxRank(n)) },
		func() (tqs.EquationSolution, error) { return a.Riccati(ctx, g, q, tol) },
		func() (tqs.EquationSolution, error) { return k.Sqrt(ctx, tol) },
		func() (tqs.EquationSolution, error) { return q.Sqrt(ctx, tol) },
	} {
		before(i)
		solved := must(solve())
		s.matrix("solution", solved.X, nil, 0)
		s.add("figures", solved.Residual, float64(solved.Iterations), solved.X.RelativeError())
	}
	_, unstable := must(must(q.Scale(ctx, -1)).Shift(ctx, 1.1)).Lyapunov(ctx, q, tol)
	_, negative := a.Sqrt(ctx, tol)
	for _, err := range []error{unstable, negative} {
		if _, ok := errors.AsType[*tqs.SpectrumError](err); !ok {
			t.Errorf("got %v, want a SpectrumError", err)
		}
		s.add(fmt.Sprint(err))
	}
	return s.lines
}

func TestMatrixEquationsHaveTheSameBitsEverywhere(t *testing.T) {
	t.Parallel()
	for i, loops := range []bool{false, true} {
		want := control(t, tqs.Threads(1), loops, func(int) {})
		c, network := trapped(t, 2+i)
		got := control(t, c.Place(), loops, func(equation int) {
			if equation == 2-i {
				network.arm("embedded-1", 5000+testkit.NewRand(i).IntN(5000))
			}
		})
		if !slices.Equal(got, want) || c.LostWorkers() != 1 {
			t.Errorf("loops %v: the bits differ on workers, or %d were lost", loops, c.LostWorkers())
		}
	}
}
