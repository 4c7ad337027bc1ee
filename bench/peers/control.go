package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// plant is a heat network on a random recursive tree: A = −C⁻¹·(L + 0.01·I), Q = I, and G drives a tenth of the nodes.
type plant struct {
	rates *tqs.Triplets
	// driven is the diagonal of G.
	driven  []float64
	a, g, q *tqs.Matrix
}

func newPlant(ctx context.Context, n int) (p plant, err error) {
	p.rates, p.driven = recursiveTree(n, 0.01), make([]float64, n)
	r, capacity := testkit.NewRand(2), make([]float64, n)
	g, q := &tqs.Triplets{Rows: n, Cols: n}, &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		capacity[i] = 0.5 + r.Float64()
		if q.Add(i, i, 1); i%10 == 0 {
			p.driven[i] = 1
			g.Add(i, i, 1)
		}
	}
	for k, i := range p.rates.I {
		p.rates.V[k] /= -capacity[i]
	}
	if p.a, err = tqs.FromSparse(ctx, p.rates, nil, tqs.Threads(1)); err == nil {
		p.g, err = tqs.FromSparse(ctx, g, p.a.Tree(), tqs.Threads(1))
	}
	if err == nil {
		p.q, err = tqs.FromSparse(ctx, q, p.a.Tree(), tqs.Threads(1))
	}
	return p, err
}

// solving returns the side of "lyap" or "care", and where it leaves its solution. Its error is that of residual.
func (p plant) solving(ctx context.Context, equation string) (side, *tqs.EquationSolution) {
	s := new(tqs.EquationSolution)
	return timed(func() (err error) {
		if equation == "lyap" {
			*s, err = p.a.Lyapunov(ctx, p.q, tqs.Tol(tolerance))
		} else {
			*s, err = p.a.Riccati(ctx, p.g, p.q, tqs.Tol(tolerance))
		}
		return err
	}, func() (float64, error) { return p.residual(ctx, equation, s.X) }), s
}

// residual returns what is left of the equation on a random unit vector, over 2·‖A‖·‖X‖ + ‖Q‖.
func (p plant) residual(ctx context.Context, equation string, x *tqs.Matrix) (float64, error) {
	v := testVector(len(p.driven))
	xv, err := x.MulVec(ctx, v)
	if err != nil {
		return 0, err
	}
	left, right := p.rates, &tqs.Triplets{Rows: len(v), Cols: len(v), I: p.rates.J, J: p.rates.I, V: p.rates.V}
	if equation == "care" {
		left, right = right, left
	}
	inner := sparseProduct(right, v)
	if equation == "care" {
		floats.Sub(inner, floats.MulTo(slices.Clone(xv), p.driven, xv))
	}
	second, err := x.MulVec(ctx, inner)
	if err != nil {
		return 0, err
	}
	rest := sparseProduct(left, xv)
	floats.Add(rest, second)
	floats.Add(rest, v)
	aNorm, aErr := p.a.Norm2(ctx)
	xNorm, xErr := x.Norm2(ctx)
	return floats.Norm(rest, 2) / floats.Norm(v, 2) / (2*aNorm*xNorm + 1), errors.Join(aErr, xErr)
}

// control compares with SciPy's dense solvers, which take so long that each side is timed once.
// The peer's error is the distance between the two solutions, in the 2-norm.
func (b *bench) control(ctx context.Context) error {
	n := b.size(1000, 100)
	p, err := newPlant(ctx, n)
	if err != nil {
		return err
	}
	scipy, err := b.pythonPeer(ctx, "SciPy", "control.py", "scipy", "python3-scipy")
	if err != nil {
		return err
	}
	if err := scipy.start(asFloats(p.rates.I), asFloats(p.rates.J), p.rates.V, p.driven); err != nil {
		return err
	}
	defer scipy.stop()
	for _, equation := range []string{"lyap", "care"} {
		work := fmt.Sprintf("control: %s on a random tree, N = %d", equation, n)
		ours, s := p.solving(ctx, equation)
		if ours, err = ours.once(ctx, work); err != nil {
			return err
		}
		x, err := s.X.Dense(ctx)
		if err != nil {
			return err
		}
		theirs, err := scipy.side(equation, func(result []float64) float64 {
			want := mat.NewDense(n, n, result)
			return testkit.PowerNorm(testkit.Difference(x, want)) / testkit.PowerNorm(want)
		}).once(ctx, "SciPy")
		if err == nil {
			err = b.race(ctx, goal{work: work, atMost: 1, errorLimit: tolerance}, ours, theirs)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// controlGrowth sets each equation against the same on a tenth of the nodes. Each is timed once.
func (b *bench) controlGrowth(ctx context.Context) error {
	// The steps and the ranks grow slowly with the nodes.
	const atMost = 15
	n := b.nodes(100_000, 1000)
	for _, equation := range []string{"lyap", "care"} {
		var (
			sides  [2]side
			memory [2]footprint
		)
		work := fmt.Sprintf("control: %s, N = %d", equation, n)
		for i, n := range []int{n, n / 10} {
			p, err := newPlant(ctx, n)
			if err != nil {
				return err
			}
			ours, _ := p.solving(ctx, equation)
			if sides[i], err = ours.watched(&memory[i]).once(ctx, work); err != nil {
				return err
			}
		}
		if err := b.growth(ctx, goal{work: work, atMost: atMost, errorLimit: tolerance}, sides[0], sides[1], memory); err != nil {
			return err
		}
	}
	return nil
}
