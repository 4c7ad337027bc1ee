package tqs_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// finalState runs a simulation from x, and returns the last that it recorded.
func finalState(t *testing.T, a *tqs.Matrix, d tqs.Dynamics, x []float64, steps int) (last []float64) {
	t.Helper()
	s := must(a.Simulate(t.Context(), d))
	if err := s.SetState(t.Context(), 0, x); err != nil {
		t.Fatal(err)
	}
	err := s.Run(t.Context(), steps, steps, func(_ float64, probes []float64) error {
		last = slices.Clone(probes)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return last
}

func negated(a *tqs.Triplets) *tqs.Triplets {
	floats.Scale(-1, a.V)
	return a
}

// A rod with cold ends has the mode sin(π·i/(n+1)), of rate λ. Driven in that shape by cos t, with mass 2,
// its amplitude from 1 obeys 2·ẏ = −λ·y + cos t.
func TestOrdersInTime(t *testing.T) {
	const n, end = 20, 2.0
	rod := negated(path(n, func(int) float64 { return 2 }))
	lambda, mode, nodes := 2-2*math.Cos(math.Pi/(n+1)), make([]float64, n), make([]int, n)
	for i := range mode {
		mode[i], nodes[i] = math.Sin(math.Pi*float64(i+1)/(n+1)), i
	}
	forced := func(t float64) float64 { return (lambda*math.Cos(t) + 2*math.Sin(t)) / (lambda*lambda + 4) }
	want := forced(end) + (1-forced(0))*math.Exp(-lambda*end/2)
	// The rod's own graph takes plain elimination, and the other tree the orthogonal factors.
	for _, tree := range []*tqs.Tree{nil, must(tqs.HSS(n, n, 3))} {
		a := must(tqs.FromSparse(t.Context(), rod, tree))
		for method, order := range map[tqs.Method]float64{tqs.BackwardEuler: 1, tqs.CrankNicolson: 2} {
			miss := func(steps int) float64 {
				d := tqs.Dynamics{Step: end / float64(steps), Method: method, Mass: slices.Repeat([]float64{2}, n), Inputs: nodes, Probes: []int{7},
					Input: func(t float64, u []float64) { floats.ScaleTo(u, math.Cos(t), mode) }}
				return math.Abs(finalState(t, a, d, mode, steps)[0] - want*mode[7])
			}
			if got := math.Log2(miss(100) / miss(200)); math.Abs(got-order) > 0.02 {
				t.Errorf("method %d has order %.3f, want %v", method, got, order)
			}
		}
	}
}

func TestNothingLeaksFromAClosedNetwork(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, r testkit.Rand) {
		const n = 200
		flows, mass := &tqs.Triplets{Rows: n, Cols: n}, make([]float64, n)
		flow := func(from, to int) {
			rate := 10 * r.Float64()
			flows.Add(from, from, -rate)
			flows.Add(to, from, rate)
		}
		for k, node := range r.Nodes(n, 1, false) {
			if mass[k] = 0.1 + r.Float64(); node.Parent >= 0 {
				flow(k, node.Parent)
				flow(node.Parent, k)
			}
		}
		for range 10 * r.IntN(2) {
			flow(r.IntN(n), r.IntN(n))
		}
		x := r.Gaussian(1, n).RawRowView(0)
		d := tqs.Dynamics{Step: 0.5, Method: tqs.Method(r.IntN(2)), Mass: mass, Inputs: []int{3, 3}, Input: func(_ float64, u []float64) { u[0], u[1] = 1, 0.5 }}
		got := floats.Dot(mass, finalState(t, must(tqs.FromSparse(t.Context(), flows, nil)), d, x, 100))
		if want := floats.Dot(mass, x) + 1.5*50; !(math.Abs(got-want) < 1e-10) {
			t.Errorf("the total is %v, want %v", got, want)
		}
	})
}

func TestDenseCouplingsAndMassMatrices(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(10), 3, true)
		a, m := pairOn(t, r, nodes), pairOn(t, r, nodes)
		n, _ := a.Dims()
		shift := 2 * (testkit.Norm2(m.want) + testkit.Norm2(a.want))
		m.want.Add(m.want, scaled(shift, testkit.Identity(n)))
		x := r.Gaussian(n, 1)
		got := finalState(t, a.Matrix, tqs.Dynamics{Step: 1, Method: tqs.CrankNicolson, MassMatrix: must(m.Shift(t.Context(), shift))}, x.RawMatrix().Data, 5)
		for range 5 {
			if err := x.Solve(testkit.Difference(m.want, scaled(0.5, a.want)), testkit.Product(testkit.Difference(m.want, scaled(-0.5, a.want)), x)); err != nil {
				t.Fatal(err)
			}
		}
		wantClose(t, "the state", mat.NewVecDense(n, got), x, 1e-12)
	})
}

func TestBadDynamics(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromSparse(ctx, path(3, func(int) float64 { return 0.1 }), nil))
	for mention, d := range map[string]tqs.Dynamics{
		"time step is 0":       {},
		"2 masses for 3":       {Step: 1, Mass: []float64{1, 1}},
		"mass of node 1 is -1": {Step: 1, Mass: []float64{1, -1, 1}},
		"0 to 2":               {Step: 1, Probes: []int{3}},
	} {
		_, err := a.Simulate(ctx, d)
		wantInputError(t, err, mention)
	}
	s := must(a.Simulate(ctx, tqs.Dynamics{Step: 0.5, Inputs: []int{0}, Input: func(_ float64, u []float64) { u[0] = 1 }}))
	wantInputError(t, s.Run(ctx, 5000, 5000, func(float64, []float64) error { return nil }), "overflows")
}
