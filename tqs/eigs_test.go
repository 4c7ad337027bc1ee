package tqs_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func addEdge(a *tqs.Triplets, i, j int, weight float64) {
	a.Add(i, i, weight)
	a.Add(j, j, weight)
	a.Add(i, j, -weight)
	a.Add(j, i, -weight)
}

// forestLaplacian joins each node but the first to its parent, if that is not negative.
func forestLaplacian(n int, parent func(i int) int, weight func(i int) float64) *tqs.Triplets {
	a := &tqs.Triplets{Rows: n, Cols: n}
	for i := 1; i < n; i++ {
		if p := parent(i); p >= 0 {
			addEdge(a, i, p, weight(i))
		}
	}
	return a
}

func unitWeight(int) float64 { return 1 }

func summed(a *tqs.Triplets) *mat.Dense {
	m := mat.NewDense(a.Rows, a.Cols, nil)
	a.DoNonZero(func(i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) })
	return m
}

// denseEigenvalues returns those of A·x = λ·M·x, rising.
func denseEigenvalues(a, m *mat.Dense) []float64 {
	n, _ := a.Dims()
	var (
		factors mat.Cholesky
		l       mat.TriDense
		e       mat.EigenSym
	)
	factors.Factorize(mat.NewSymDense(n, m.RawMatrix().Data))
	factors.LTo(&l)
	must(0, l.InverseTri(&l))
	e.Factorize(mat.NewSymDense(n, testkit.Product(testkit.Product(&l, a), l.T()).RawMatrix().Data), false)
	return e.Values(nil)
}

// wantNearest compares distances from the shift, so that either of two values that tie will do.
func wantNearest(t *testing.T, got, all []float64, near, tol float64) {
	t.Helper()
	near = min(max(near, all[0]), all[len(all)-1])
	byDistance := func(values []float64) []float64 {
		return slices.SortedFunc(slices.Values(values), func(x, y float64) int { return cmp.Compare(math.Abs(x-near), math.Abs(y-near)) })
	}
	want := byDistance(all)
	for j, value := range byDistance(got) {
		if !(math.Abs(math.Abs(value-near)-math.Abs(want[j]-near)) <= tol) || !slices.IsSorted(got) {
			t.Fatalf("near %g: got %v, want %v", near, got, slices.Sorted(slices.Values(want[:len(got)])))
		}
	}
}

func wantEigenvectors(t *testing.T, e tqs.Eigenpairs, a, m *mat.Dense, tol float64) {
	t.Helper()
	x := must(e.Vectors.Dense(t.Context()))
	mx := testkit.Product(m, x)
	if off := mat.Norm(testkit.Difference(testkit.Product(x.T(), mx), testkit.Identity(len(e.Values))), 2); !(off <= 1e-11) {
		t.Errorf("the vectors are off orthonormal by %.1e", off)
	}
	rest := testkit.Difference(testkit.Product(a, x), testkit.Product(mx, mat.NewDiagDense(len(e.Values), e.Values)))
	if off := mat.Norm(rest, 2) / mat.Norm(x, 2); !(off <= tol) || !(e.Residual <= 1e-9) {
		t.Errorf("the residual is %.1e, and reported as %.1e", off, e.Residual)
	}
	for j := range e.Values {
		if v := mat.Col(nil, j, x); floats.Max(v) < -floats.Min(v) {
			t.Errorf("the largest entry of vector %d is negative", j)
		}
	}
}

// randomSymmetric returns a matrix of one of several kinds, and its entries.
func randomSymmetric(t *testing.T, r testkit.Rand, n int) (*tqs.Matrix, *mat.Dense) {
	random := func(int) float64 { return 0.5 + r.Float64() }
	var entries *tqs.Triplets
	switch r.IntN(9) {
	case 0:
		entries = forestLaplacian(n, r.IntN, random)
	case 1: // a star
		entries = forestLaplacian(n, func(int) int { return 0 }, unitWeight)
	case 2: // a binary tree
		entries = forestLaplacian(n, func(i int) int { return (i - 1) / 2 }, unitWeight)
	case 3: // equal components
		size := 1 + r.IntN(12)
		entries = forestLaplacian(n, func(i int) int { return min(i%size, 1)*i - 1 }, unitWeight)
	case 4: // nearly equal ones
		size, split := 2+r.IntN(12), math.Pow(10, -4-10*r.Float64())
		entries = forestLaplacian(n, func(i int) int { return min(i%size, 1)*i - 1 }, func(int) float64 { return 1 + split*r.Float64() })
	case 5:
		entries = forestLaplacian(n, r.IntN, unitWeight)
		for range r.IntN(n) {
			addEdge(entries, r.IntN(n), r.IntN(n), 1)
		}
	case 6:
		entries = forestLaplacian(n, r.IntN, func(int) float64 { return r.NormFloat64() })
	case 7:
		k, points := tqs.Kernel{Name: "exp", Nugget: 0.1}, r.Gaussian(n, 1+r.IntN(2))
		a := must(tqs.FromKernel(t.Context(), k, points, nil, nil, tqs.Tol(1e-13)))
		return a, must(a.Dense(t.Context()))
	default:
		g := r.Gaussian(n, n)
		g.Add(mat.DenseCopyOf(g.T()), g)
		return must(tqs.FromDense(t.Context(), g, must(tqs.HSS(n, n, 16)))), g
	}
	return must(tqs.FromSparse(t.Context(), entries, nil)), summed(entries)
}

func TestEigsMatchesDenseEigenvalues(t *testing.T) {
	forSeeds(t, 250, func(t *testing.T, r testkit.Rand) {
		n := []int{1, 2, 3, 5, 12, 31, 63, 90, 127}[r.IntN(9)]
		a, entries := randomSymmetric(t, r, n)
		o, mass := tqs.EigsOptions{Count: 1 + r.IntN(min(n, 14))}, testkit.Identity(n)
		if n < 64 && r.IntN(4) == 0 {
			o.Count = max(n-r.IntN(2)*r.IntN(n), 1)
		}
		switch r.IntN(5) {
		case 0:
			for i := range n {
				o.Mass = append(o.Mass, math.Exp(r.NormFloat64()))
				mass.Set(i, i, o.Mass[i])
			}
		case 1:
			m := path(n, func(int) float64 { return 2.1 + r.Float64() })
			o.MassMatrix, mass = must(tqs.FromSparse(t.Context(), m, a.Tree())), summed(m)
		}
		all := denseEigenvalues(entries, mass)
		norm := max(-all[0], all[n-1], 1)
		o.Near = []float64{0, 0, 1, all[r.IntN(n)], all[r.IntN(n)] + 1e-7, norm * r.Float64(), 1e30, -1e30}[r.IntN(8)]
		e, err := a.Eigs(t.Context(), o)
		if err != nil {
			t.Fatal(err)
		}
		wantNearest(t, e.Values, all, o.Near, 1e-9*norm)
		wantEigenvectors(t, e, entries, mass, 1e-9*norm*mat.Norm(mass, 1))
		if len(e.Values) != o.Count || !(e.Error < 1e-4) {
			t.Errorf("%d of %d values, with an error of %g: %v", len(e.Values), o.Count, e.Error, e.Values)
		}
	})
}

func TestEigsFindsBothEndsOfALongPathInAnyUnits(t *testing.T) {
	t.Parallel()
	const n, count = 3000, 4
	for _, units := range [][2]float64{{1, 1}, {-1, 1}, {1e100, 1e-100}, {1e-100, 1e100}, {1e100, 1e100}} {
		entries := forestLaplacian(n, func(i int) int { return i - 1 }, func(int) float64 { return units[0] })
		a, unit := must(tqs.FromSparse(t.Context(), entries, nil)), units[0]/units[1]
		for first, near := range map[int]float64{0: 0, n - count: 1e30 * unit} {
			e := must(a.Eigs(t.Context(), tqs.EigsOptions{Count: count, Near: near, Mass: slices.Repeat(units[1:], n)}))
			if unit < 0 {
				slices.Reverse(e.Values)
			}
			for j, value := range e.Values {
				want := 4 * math.Pow(math.Sin(float64(first+j)*math.Pi/(2*n)), 2)
				if !(math.Abs(value/unit-want) <= 1e-12*want+1e-20) || e.Error > 1e-8 || e.Solves > 400 {
					t.Errorf("units %g: value %d is %v, want %v; error %g after %d solves", units, first+j, value/unit, want, e.Error, e.Solves)
				}
			}
		}
	}
}

func TestEigsReturnsHundredsOfCopies(t *testing.T) {
	t.Parallel()
	const n, count = 255, 70
	for name, parent := range map[string]func(int) int{"star": func(int) int { return 0 }, "binary tree": func(i int) int { return (i - 1) / 2 }} {
		entries := forestLaplacian(n, parent, unitWeight)
		a, all := must(tqs.FromSparse(t.Context(), entries, nil)), denseEigenvalues(summed(entries), testkit.Identity(n))
		for _, near := range []float64{0, 1} {
			t.Run(fmt.Sprint(name, " near ", near), func(t *testing.T) {
				e := must(a.Eigs(t.Context(), tqs.EigsOptions{Count: count, Near: near}))
				wantNearest(t, e.Values, all, near, 1e-10)
				wantEigenvectors(t, e, summed(entries), testkit.Identity(n), 1e-9)
			})
		}
	}
}

// Weights of 1e12 weld nodes into pairs, so the slow modes are those of a network of half the size with masses of 2.
func TestEigsKeepsTheDigitsOfAStiffNetwork(t *testing.T) {
	forSeeds(t, 8, func(t *testing.T, r testkit.Rand) {
		const pairs = 40
		stiff, welded, leak := &tqs.Triplets{Rows: 2 * pairs, Cols: 2 * pairs}, &tqs.Triplets{Rows: pairs, Cols: pairs}, float64(r.IntN(2))/100
		for i := range pairs {
			addEdge(stiff, 2*i, 2*i+1, 1e12)
			stiff.Add(2*i, 2*i, leak)
			welded.Add(i, i, leak)
			for range min(i, 1+r.IntN(20)/19) {
				j, weight := r.IntN(i), 0.5+r.Float64()
				addEdge(stiff, 2*i, 2*j+1, weight)
				addEdge(welded, i, j, weight)
			}
		}
		e := must(must(tqs.FromSparse(t.Context(), stiff, nil)).Eigs(t.Context(), tqs.EigsOptions{Count: 6}))
		if wantNearest(t, e.Values, denseEigenvalues(summed(welded), scaled(2, testkit.Identity(pairs))), 0, 1e-10); e.Error > 1e-6 {
			t.Errorf("the error is said to be %g", e.Error)
		}
	})
}

func TestEigsIteratesAndCountsTheFormsError(t *testing.T) {
	t.Parallel()
	ctx, r := t.Context(), testkit.NewRand(1)
	const n = 150
	entries := forestLaplacian(n, r.IntN, unitWeight)
	for range n {
		addEdge(entries, r.IntN(n), r.IntN(n), 1)
	}
	e := must(must(tqs.FromSparse(ctx, entries, nil)).Eigs(ctx, tqs.EigsOptions{Count: 4, Solver: tqs.Iterative}))
	if wantNearest(t, e.Values, denseEigenvalues(summed(entries), testkit.Identity(n)), 0, 1e-9); e.Method != tqs.ConjugateGradients {
		t.Errorf("the method is %s", e.Method)
	}
	k, points := tqs.Kernel{Name: "gauss", Nugget: 1e-3}, r.Gaussian(n, 2)
	all := denseEigenvalues(testkit.KernelMatrix(k, points, points), testkit.Identity(n))
	rough := must(tqs.FromKernel(ctx, k, points, nil, must(tqs.PointTree(points, nil, 16)), tqs.Tol(1e-4)))
	e = must(rough.Eigs(ctx, tqs.EigsOptions{Count: 5, Near: 1e30}))
	if wantNearest(t, e.Values, all, 1e30, e.Error*e.Values[0]); e.Error > 1e-2 {
		t.Errorf("the error is said to be %g", e.Error)
	}
}

func TestEigsRefusals(t *testing.T) {
	t.Parallel()
	ctx, constant := t.Context(), func(d float64) func(int) float64 { return func(int) float64 { return d } }
	a, lopsided := must(tqs.FromSparse(ctx, path(5, constant(2)), nil)), path(5, constant(3))
	lopsided.Add(0, 1, 1e-6)
	on := func(m *tqs.Triplets) *tqs.Matrix { return must(tqs.FromSparse(ctx, m, a.Tree())) }
	for mention, o := range map[string]tqs.EigsOptions{
		"is 0; it must be from 1 to 5":  {},
		"is 6; it must be from 1 to 5":  {Count: 6},
		"finite":                        {Count: 1, Near: math.NaN()},
		"2 masses for 5 nodes":          {Count: 1, Mass: []float64{1, 1}},
		"the mass of node 2 is 0":       {Count: 1, Mass: []float64{1, 1, 0, 1, 1}},
		"mass matrix is not positive":   {Count: 1, MassMatrix: on(path(5, constant(1.5)))},
		"not positive definite":         {Count: 1, MassMatrix: on(path(5, constant(-3)))},
		"mass matrix is not symmetric;": {Count: 1, MassMatrix: on(lopsided)},
	} {
		_, err := a.Eigs(ctx, o)
		wantInputError(t, err, mention)
	}
	_, err := on(lopsided).Eigs(ctx, tqs.EigsOptions{Count: 1})
	wantInputError(t, err, "the matrix is not symmetric")
	_, err = must(tqs.FromDense(ctx, testkit.Cauchy(3, 4), nil)).Eigs(ctx, tqs.EigsOptions{Count: 1})
	wantInputError(t, err, "square")
	_, err = must(tqs.FromSparse(ctx, path(50000, constant(3)), nil, tqs.Memory(8<<30))).Eigs(ctx, tqs.EigsOptions{Count: 20000})
	if _, ok := errors.AsType[*tqs.MemoryError](err); !ok {
		t.Errorf("got %v, want a MemoryError", err)
	}
}

func TestEigsOfAGradedMatrixKeepsItsDigitsOrSaysSo(t *testing.T) {
	t.Parallel()
	graded := &tqs.Triplets{Rows: 40, Cols: 40}
	for i := range graded.Rows {
		graded.Add(i, i, math.Pow(10, float64(i-20)))
	}
	for _, count := range []int{5, 20} {
		e := must(must(tqs.FromSparse(t.Context(), graded, nil)).Eigs(t.Context(), tqs.EigsOptions{Count: count}))
		if right := math.Abs(e.Values[0]/1e-20-1) < 1e-6; (count == 5 && !right) || right != (e.Error < 1e-6) {
			t.Errorf("%d values: the first is %g, and the error %g", count, e.Values[0], e.Error)
		}
	}
}
