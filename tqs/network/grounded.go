package network

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// grounded is a factored matrix in which some nodes are fixed at 0. Every solve of a steady state goes through it.
type grounded struct {
	factors *tqs.Factors
	fixed   []int
}

func (s *System) ground(ctx context.Context, a *tqs.Matrix, fixed []int, solver tqs.Solver) (_ *grounded, err error) {
	defer func(start time.Time) { s.a.Report().Factor += time.Since(start) }(time.Now())
	if len(fixed) > 0 {
		if a, err = isolate(ctx, a, fixed, 0); err != nil {
			return nil, err
		}
		defer discard(a)
	}
	factors, err := a.Prepare(ctx, tqs.Plan{Solver: solver})
	if err != nil {
		return nil, err
	}
	return &grounded{factors, fixed}, nil
}

// settle returns the x that is 0 at the fixed nodes, and has A·x + u = 0 at the others, with A oriented by o.
func (g *grounded) settle(ctx context.Context, u []float64, o tqsio.Orientation) (*tqsio.Solution, error) {
	b := floats.ScaleTo(make([]float64, len(u)), -1, u)
	for _, node := range g.fixed {
		b[node] = 0
	}
	solve := g.factors.Solve
	if o != tqsio.Plain {
		solve = g.factors.SolveTrans
	}
	s, err := solve(ctx, mat.NewDense(len(b), 1, b))
	if err != nil {
		return nil, err
	}
	x := mat.Col(b, 0, s.X)
	for _, node := range g.fixed {
		x[node] = 0 // orthogonal factors leave rounding there
	}
	return &tqsio.Solution{
		X: tqsio.NewVector(x), Residual: s.Residual, Cond: s.Cond, Error: s.Error, ExactResidual: s.ExactResidual, ExactRows: s.ExactRows,
		Method: s.Method, Iterations: s.Iterations,
	}, nil
}

func (g *grounded) close() { discard(g.factors) }
