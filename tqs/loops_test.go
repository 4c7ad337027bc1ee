package tqs_test

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func denseOf(a *tqs.Triplets) *mat.Dense {
	m := mat.NewDense(a.Rows, a.Cols, nil)
	a.DoNonZero(func(i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) })
	return m
}

func solvedDensely(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	must(0, x.Solve(a, b))
	return &x
}

// forGraphs runs a property on every kind of matrix with loops.
func forGraphs(t *testing.T, cases, nodes int, property func(t *testing.T, r testkit.Rand, kind string, entries *tqs.Triplets)) {
	t.Parallel()
	for _, kind := range testkit.GraphKinds() {
		t.Run(kind, func(t *testing.T) {
			forSeeds(t, cases, func(t *testing.T, r testkit.Rand) { property(t, r, kind, r.OnGraph(kind, 4+r.IntN(nodes))) })
		})
	}
}

// wantSolution holds a solution to dense algebra, and to its own estimate.
func wantSolution(t *testing.T, f *tqs.Factors, m, b *mat.Dense, tol float64) {
	t.Helper()
	plain, transposed := must(f.Solve(t.Context(), b)), must(f.SolveTrans(t.Context(), b))
	rounding := 1e-15 * mat.Cond(m, 2) // of the dense answer
	wantClose(t, string(f.Method()), plain.X, solvedDensely(m, b), min(tol, 3*plain.Error)+rounding)
	wantClose(t, "transposed "+string(f.Method()), transposed.X, solvedDensely(m.T(), b), min(tol, 3*transposed.Error)+rounding)
}

func TestEliminationOnRandomGraphs(t *testing.T) {
	forGraphs(t, 40, 150, func(t *testing.T, r testkit.Rand, _ string, entries *tqs.Triplets) {
		ctx, m := t.Context(), denseOf(entries)
		a := must(tqs.FromSparse(ctx, entries, nil))
		f := must(a.Factor(ctx))
		if a.MaxRank() > 1 && f.Method() != tqs.MultifrontalElimination && f.Method() != tqs.EliminationFromLeaks {
			t.Errorf("the method is %s", f.Method())
		}
		b := r.Gaussian(entries.Rows, 1+r.IntN(2)*r.IntN(70))
		wantSolution(t, f, m, b, 1e-13)
		if backward := testkit.BackwardError(m, must(f.Solve(ctx, b)).X, b); backward > 1e-14 {
			t.Errorf("the backward error is %.1e", backward)
		}
		logDet, sign, err := f.LogDet(ctx)
		want, wantSign := mat.LogDet(m)
		if must(sign, err) != wantSign || !(math.Abs(logDet-want) <= 1e-12+3*must(f.LogDetError(ctx))) {
			t.Errorf("the determinant is %v·exp(%v), not %v·exp(%v)", sign, logDet, wantSign, want)
		}
	})
}

func TestIterationOnRandomGraphs(t *testing.T) {
	forGraphs(t, 25, 120, func(t *testing.T, r testkit.Rand, kind string, entries *tqs.Triplets) {
		a := must(tqs.FromSparse(t.Context(), entries, nil))
		f := must(a.Prepare(t.Context(), tqs.Plan{Solver: tqs.Iterative}))
		if definite := kind == "network" || kind == "definite"; a.MaxRank() > 1 && definite && f.Method() != tqs.ConjugateGradients {
			t.Errorf("the method is %s", f.Method())
		}
		m := denseOf(entries)
		wantSolution(t, f, m, r.Gaussian(entries.Rows, 2), 1e-12*mat.Cond(m, 2))
		_, _, err := f.LogDet(t.Context())
		wantInputError(t, err, "no determinant")
	})
}

func TestSparseFormsOnAnyTree(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, r testkit.Rand) {
		ctx, tree := t.Context(), must(tqs.NewTree(r.Nodes(2+r.IntN(40), 4, r.IntN(2) == 0)))
		rows, cols := tree.Dims()
		if rows*cols == 0 {
			return
		}
		random := func() (*tqs.Matrix, *mat.Dense) {
			entries := &tqs.Triplets{Rows: rows, Cols: cols}
			for range r.IntN(4 * rows) {
				entries.Add(r.IntN(rows), r.IntN(cols), r.NormFloat64())
			}
			for j, full := 0, r.IntN(rows); j < cols; j++ {
				entries.Add(full, j, 1)
			}
			return must(tqs.Load(ctx, save(t, must(tqs.FromSparse(ctx, entries, tree))))), denseOf(entries)
		}
		a, m := random()
		b, other := random()
		x, i, j := r.Gaussian(rows, 3), r.IntN(rows), r.IntN(cols)
		if !mat.Equal(must(a.Dense(ctx)), m) || a.At(i, j) != m.At(i, j) {
			t.Error("the entries have changed")
		}
		wantClose(t, "the transposed product", must(a.MulTrans(ctx, x)), testkit.Product(m.T(), x), 1e-14)
		wantClose(t, "the difference", must(must(a.Add(ctx, 1, -1, b)).Dense(ctx)), testkit.Difference(m, other), 1e-14)
		wantClose(t, "the product", must(must(must(a.Transpose(ctx)).Product(ctx, must(b.Scale(ctx, 2)))).Dense(ctx)), scaled(2, testkit.Product(m.T(), other)), 1e-10)
		wantClose(t, "the compressed form", must(must(a.Compress(ctx)).Dense(ctx)), m, 1e-10)
		if norm := must(a.FrobeniusNorm(ctx)); math.Abs(norm-mat.Norm(m, 2)) > 1e-14*norm {
			t.Errorf("the norm is %v", norm)
		}
		ranks := map[[2]int]int{}
		for edge := range a.Ranks() {
			ranks[[2]int{edge.From, edge.To}] = edge.Rank
		}
		copied := must(tqs.FromSpinners(ctx, tree, func(from, to int) int { return ranks[[2]int{from, to}] },
			func(node, to, from int) mat.Matrix { return must(a.Spinner(ctx, node, to, from)) }))
		wantClose(t, "the spinners", must(copied.Dense(ctx)), m, 0)
	})
}

func TestComplexGraphs(t *testing.T) {
	forGraphs(t, 6, 60, func(t *testing.T, r testkit.Rand, _ string, entries *tqs.Triplets) {
		const z, shift = 0.6 - 0.8i, 0.5i
		ctx, n, m := t.Context(), entries.Rows, denseOf(entries)
		a := must(must(must(must(tqs.FromSparse(ctx, entries, nil)).Complex(ctx)).Scale(ctx, z)).Transpose(ctx))
		logDet, phase, err := must(a.Factor(ctx)).LogDet(ctx)
		want, sign := mat.LogDet(m)
		if !(math.Abs(must(logDet, err)-want) < 1e-8 && cmplx.Abs(phase-complex(sign, 0)*cmplx.Pow(z, complex(float64(n), 0))) < 1e-8) {
			t.Errorf("the determinant is %v·exp(%v)", phase, logDet)
		}
		a = must(a.Shift(ctx, shift))
		system := blockForm(testkit.Complex(scaled(real(z), m.T()), testkit.Difference(scaled(imag(z), m.T()), scaled(-imag(shift), testkit.Identity(n)))))
		b := testkit.Complex(r.Gaussian(n, 1), r.Gaussian(n, 1))
		for _, solver := range []tqs.Solver{tqs.Direct, tqs.Iterative} {
			x := must(must(a.Prepare(ctx, tqs.Plan{Solver: solver})).Solve(ctx, b)).X
			wantClose(t, "the product with the solution", testkit.Product(system, blockForm(x)), blockForm(b), 1e-10)
		}
	})
}

func TestStiffNetworksWithLoopsKeepEveryDigit(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		n := 4 + r.IntN(30)
		entries := r.Network(n, 24, r.IntN(2) == 0)
		exact := testkit.NewPrecise(mat.NewDense(n, n, nil))
		entries.DoNonZero(func(i, j int, v float64) {
			exact[i][j].Add(exact[i][j], testkit.NewPrecise(mat.NewDense(1, 1, []float64{v}))[0][0])
		})
		var tree *tqs.Tree
		if r.IntN(3) == 0 {
			tree = must(tqs.HSS(n, n, 3))
		}
		a, b := must(tqs.FromSparse(t.Context(), entries, tree)), mat.NewDense(n, 1, nil)
		if b.Set(r.IntN(n), 0, 1); r.IntN(2) == 0 {
			a, exact = must(a.Transpose(t.Context())), exact.T()
		}
		want, _, _ := exact.Solve(testkit.NewPrecise(b))
		got := must(must(a.Factor(t.Context())).Solve(t.Context(), b))
		for i, v := range want.Dense().RawMatrix().Data {
			if !(math.Abs(got.X.At(i, 0)-v) <= got.Error*v+1e-100) || got.Error > 1e-13 {
				t.Errorf("%s: entry %d is %v, not %v, with an error of %.0e", got.Method, i, got.X.At(i, 0), v, got.Error)
			}
		}
	})
}

func TestStepsOnRandomGraphs(t *testing.T) {
	forGraphs(t, 6, 80, func(t *testing.T, r testkit.Rand, _ string, entries *tqs.Triplets) {
		const steps = 5
		ctx, n, m := t.Context(), entries.Rows, denseOf(entries)
		h, a := 0.5/testkit.Norm2(m), must(must(tqs.FromSparse(ctx, entries, nil)).Scale(ctx, -1))
		masses := path(n, func(int) float64 { return 4 })
		if r.IntN(2) == 0 {
			masses = testkit.Triplets(scaled(2, testkit.Identity(n)))
		}
		start, mass := r.Gaussian(n, 1), denseOf(masses)
		want := start
		for range steps {
			want = solvedDensely(testkit.Difference(mass, scaled(-h, m)), testkit.Product(mass, want))
		}
		for _, solver := range []tqs.Solver{tqs.Auto, tqs.Direct, tqs.Iterative} {
			s := must(a.Simulate(ctx, tqs.Dynamics{Step: h, MassMatrix: must(tqs.FromSparse(ctx, masses, a.Tree())), Plan: tqs.Plan{Solver: solver}}))
			must(0, errors.Join(s.SetState(ctx, 0, start.RawMatrix().Data), s.Run(ctx, steps, steps+1, nil)))
			wantClose(t, string(s.Solver()), mat.NewDense(n, 1, must(s.State(ctx))), want, min(1e-10, 1e-14+s.RelativeError(steps)))
			if (s.Iterations() > 0) != (solver == tqs.Iterative) {
				t.Errorf("%s took %d iterations", s.Solver(), s.Iterations())
			}
		}
	})
}

func TestTheChoiceFollowsTheFill(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for name, c := range map[string]struct {
		entries *tqs.Triplets
		plan    tqs.Plan
		want    tqs.FactorMethod
	}{
		"mesh":                      {testkit.MeshWorkload(100), tqs.Plan{}, tqs.EliminationFromLeaks},
		"circuit":                   {testkit.CircuitWorkload(5000), tqs.Plan{}, tqs.MultifrontalElimination},
		"convection":                {testkit.ConvectionWorkload(60), tqs.Plan{}, tqs.MultifrontalElimination},
		"scale-free, once":          {testkit.ScaleFreeWorkload(25000), tqs.Plan{}, tqs.ConjugateGradients},
		"scale-free, many times":    {testkit.ScaleFreeWorkload(25000), tqs.Plan{Solves: 500}, tqs.EliminationFromLeaks},
		"scale-free, past all hope": {testkit.ScaleFreeWorkload(150000), tqs.Plan{Solves: 500}, tqs.ConjugateGradients},
	} {
		a, b := must(tqs.FromSparse(ctx, c.entries, nil)), testkit.NewRand(0).Gaussian(c.entries.Rows, 1)
		s := must(must(a.Prepare(ctx, c.plan)).Solve(ctx, b))
		rest := slices.Clone(b.RawMatrix().Data)
		c.entries.DoNonZero(func(i, j int, v float64) { rest[i] -= v * s.X.At(j, 0) })
		if s.Method != c.want || !(floats.Norm(rest, 2) < 2e-12*mat.Norm(b, 2)) || a.Stored() > 3*len(c.entries.V) {
			t.Errorf("%s: %s leaves %.1e, from a form of %d numbers", name, s.Method, floats.Norm(rest, 2)/mat.Norm(b, 2), a.Stored())
		}
	}
}

func TestSingularGraphsAreRefused(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, r testkit.Rand) {
		n := 10 + r.IntN(100)
		entries := r.Network(n, 2, r.IntN(2) == 0)
		entries.V = append(entries.V[:len(entries.V)-n], make([]float64, n)...) // the leaks
		if r.IntN(2) == 0 {
			entries = testkit.Triplets(denseOf(entries))
		}
		a := must(tqs.FromSparse(t.Context(), entries, nil))
		_, err := a.Factor(t.Context())
		_ = wantSingular(t, err)
		_, err = a.Prepare(t.Context(), tqs.Plan{Solver: tqs.Iterative})
		if _, stuck := errors.AsType[*tqs.ConvergenceError](err); !stuck {
			_ = wantSingular(t, err)
		}
	})
}

func TestAnEmptyColumnIsNamed(t *testing.T) {
	entries := testkit.ConvectionWorkload(12)
	for k, j := range entries.J {
		if j == 77 {
			entries.V[k] = 0
		}
	}
	_, err := must(tqs.FromSparse(t.Context(), entries, nil)).Factor(t.Context())
	if node := wantSingular(t, err).Node; node != "77" {
		t.Errorf("%v", err)
	}
}

func TestIterationWithOtherFactors(t *testing.T) {
	t.Parallel()
	const n = 400
	ctx, r := t.Context(), testkit.NewRand(1)
	points, kernel, b := r.Points("square", n), tqs.Kernel{Name: "exp", Nugget: 1e-3}, r.Gaussian(n, 1)
	m := testkit.KernelMatrix(kernel, points, points)
	fine := must(tqs.FromKernel(ctx, kernel, points, nil, nil, tqs.Tol(1e-13)))
	coarse := must(fine.Compress(ctx, tqs.Tol(1e-3)))
	_, err := coarse.Factor(ctx)
	_ = wantSingular(t, err)
	rough := must(coarse.Preconditioner(ctx))
	if s := must(rough.Solve(ctx, b)); s.Error < 1 {
		t.Errorf("the preconditioner's own solution claims an error of %v", s.Error)
	}
	wantSolution(t, must(fine.Iterate(ctx, rough, tqs.Iteration{})), m, b, 1e-8)
	wantSolution(t, must(fine.Prepare(ctx, tqs.Plan{Solver: tqs.Iterative})), m, b, 1e-8)

	// The factors of a mesh serve a matrix near it, on another tree.
	mesh := testkit.MeshWorkload(20)
	near := must(must(tqs.FromSparse(ctx, mesh, nil)).Factor(ctx))
	mesh.Add(3, 300, 0.5)
	a := must(tqs.FromSparse(ctx, mesh, must(tqs.HSS(n, n, 16))))
	f := must(a.Iterate(ctx, near, tqs.Iteration{}))
	if wantSolution(t, f, denseOf(mesh), b, 1e-9); must(f.Solve(ctx, b)).Iterations > 3 {
		t.Error("a change of rank 1 takes more than three iterations")
	}
	_, err = a.Iterate(ctx, must(must(tqs.FromSparse(ctx, testkit.Triplets(testkit.Identity(n)), nil)).Factor(ctx)), tqs.Iteration{MaxIterations: 5})
	if stuck, _ := errors.AsType[*tqs.ConvergenceError](err); stuck == nil || stuck.Iterations != 5 || !(stuck.Residual > 1e-3 && stuck.Residual < 1) {
		t.Errorf("got %v", err)
	}
	_, err = a.Iterate(ctx, must(must(tqs.FromSparse(ctx, testkit.MeshWorkload(3), nil)).Factor(ctx)), tqs.Iteration{})
	wantInputError(t, err, "400 rows", "9")
}

func TestAnIteratedStateMayDecayToNothing(t *testing.T) {
	ctx := t.Context()
	a := must(must(tqs.FromSparse(ctx, testkit.MeshWorkload(6), nil)).Scale(ctx, -1))
	s := must(a.Simulate(ctx, tqs.Dynamics{Step: 1e6, Plan: tqs.Plan{Solver: tqs.Iterative}}))
	must(0, errors.Join(s.SetState(ctx, 0, slices.Repeat([]float64{1}, 36)), s.Run(ctx, 90, 999, nil)))
	// The constant vector decays at the rate of the leak.
	if got, want := must(s.State(ctx))[5], math.Pow(1+1e6*0.002, -90); !(math.Abs(got-want) < 1e-8*want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if must(0, s.Run(ctx, 30, 999, nil)); !(math.Abs(must(s.State(ctx))[5]) < 1e-300) || s.RelativeError(120) > 1e-6 {
		t.Errorf("the state is %v, with an error of %v", must(s.State(ctx))[5], s.RelativeError(120))
	}
}

func TestOpposedInputsCountInTheError(t *testing.T) {
	for name, entries := range map[string]*tqs.Triplets{
		"ring": {Rows: 3, Cols: 3, I: []int{0, 1, 2}, J: []int{1, 2, 0}, V: []float64{1.1, 2.3, 0.7}},
		"path": {Rows: 3, Cols: 3, I: []int{0, 1}, J: []int{1, 2}, V: []float64{1.1, 2.3}},
	} {
		for k, w := range entries.V {
			i, j := entries.I[k], entries.J[k]
			entries.Add(j, i, w)
			entries.Add(i, i, -w)
			entries.Add(j, j, -w)
		}
		a := must(tqs.FromSparse(t.Context(), entries, nil))
		for _, step := range []float64{1, 1e12} {
			s := must(a.Simulate(t.Context(), tqs.Dynamics{Step: step, Inputs: []int{0, 2}, Input: func(_ float64, u []float64) { u[0], u[1] = 1, -1 }}))
			must(0, s.Run(t.Context(), 10, 99, nil))
			x := must(s.State(t.Context()))
			if gained := math.Abs(floats.Sum(x)) / floats.Norm(x, 1); gained > s.RelativeError(10) || (step == 1) != (s.RelativeError(10) < 1e-12) {
				t.Errorf("%s, step %v: the total is off by %.0e, and the error is put at %.0e", name, step, gained, s.RelativeError(10))
			}
		}
	}
}

func TestASaddlePointsSmallDiagonalMakesNoMoreFill(t *testing.T) {
	const side = 40
	stored := func(diagonal float64) int {
		entries := &tqs.Triplets{Rows: side * side}
		entries.Add(0, 0, -1)
		testkit.MeshWorkload(side).DoNonZero(func(i, j int, _ float64) {
			if flux := entries.Rows; i < j {
				entries.Rows++
				entries.Add(flux, flux, diagonal)
				for node, sign := range map[int]float64{i: 1, j: -1} {
					entries.Add(flux, node, sign)
					entries.Add(node, flux, sign)
				}
			}
		})
		entries.Cols = entries.Rows
		a := must(tqs.FromSparse(t.Context(), entries, nil))
		wantSolves(t, a, entries)
		return must(a.Factor(t.Context())).Stored()
	}
	if small, usual := stored(1e-3), stored(1); small > 2*usual {
		t.Errorf("the factors have %d numbers, and %d with a diagonal of 1", small, usual)
	}
}

func TestTheInverseOfALongRing(t *testing.T) {
	t.Parallel()
	const n = 50000
	ring := path(n, func(int) float64 { return 3 })
	ring.Add(0, n-1, -1)
	ring.Add(n-1, 0, -1)
	inverse := must(must(tqs.FromSparse(t.Context(), ring, nil)).Inverse(t.Context()))
	diagonal := must(inverse.Diag(t.Context()))
	if worst := floats.Distance(diagonal, slices.Repeat([]float64{1 / math.Sqrt(5)}, n), math.Inf(1)); !(worst <= inverse.RelativeError() && worst < 1e-11) {
		t.Errorf("the diagonal is off by %.1e, and the error is put at %.1e", worst, inverse.RelativeError())
	}
}
