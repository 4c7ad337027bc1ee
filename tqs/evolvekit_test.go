package tqs_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

var methodsByName = map[string]tqs.Method{"be": tqs.BackwardEuler, "cn": tqs.CrankNicolson, "rk": tqs.RungeKutta}

// graph is a network's weights and its Laplacian.
type graph struct{ w, l *tqs.Triplets }

// newGraph joins each node but the first to an earlier one. Its kind may say "hubs", "loops" and "directed".
func newGraph(r testkit.Rand, n int, kind string) graph {
	g := graph{&tqs.Triplets{Rows: n, Cols: n}, &tqs.Triplets{Rows: n, Cols: n}}
	join := func(i, j int) {
		weight := 0.5 + r.Float64()
		for range 2 {
			g.w.Add(j, i, weight)
			g.l.Add(j, i, -weight)
			g.l.Add(i, i, weight)
			if i, j = j, i; strings.Contains(kind, "directed") {
				weight = r.Float64()
			}
		}
	}
	for i := 1; i < n; i++ {
		parent := r.IntN(i)
		if strings.Contains(kind, "hubs") {
			parent = (i - 1) / 25
		}
		if join(i, parent); strings.Contains(kind, "loops") && parent > 0 && i%3 == 0 {
			join(i, r.IntN(parent))
		}
	}
	return g
}

// on gives equations the graph's matrices.
func (g graph) on(t *testing.T, e tqs.Equations) tqs.Equations {
	e.L = must(tqs.FromSparse(t.Context(), g.l, nil))
	e.W = must(tqs.FromSparse(t.Context(), g.w, e.L.Tree()))
	return e
}

// onTree puts equations on a tree of n nodes.
func onTree(t *testing.T, n int, e tqs.Equations) tqs.Equations {
	return newGraph(testkit.NewRand(0), n, "").on(t, e)
}

func timesVector(a mat.Matrix, x []float64) []float64 {
	return testkit.Product(a, mat.NewVecDense(len(x), x)).RawMatrix().Data
}

// tabulate returns f at each of n nodes.
func tabulate(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

// course is what a run gave, from t = 0.
type course struct {
	rows [][]float64
	tqs.EvolutionSummary
}

func (c *course) record(_ float64, probes []float64) error {
	c.rows = append(c.rows, slices.Clone(probes))
	return nil
}

func (c course) last() []float64 { return c.rows[len(c.rows)-1] }

func tryEvolving(t *testing.T, e tqs.Equations) (c course, err error) {
	ev, err := tqs.Evolve(t.Context(), e)
	if err != nil {
		return c, err
	}
	first, err := ev.Start(t.Context())
	if c.rows = append(c.rows, first); err == nil {
		err = ev.Run(t.Context(), e.Steps, 1, c.record)
	}
	c.EvolutionSummary = ev.Summary()
	return c, errors.Join(err, ev.Close())
}

func evolved(t *testing.T, e tqs.Equations) course {
	t.Helper()
	c, err := tryEvolving(t, e)
	if err != nil {
		t.Fatalf("%q: %v", e.Text, err)
	}
	return c
}

// errorFrom returns the largest error of any row, over the largest exact value.
func (c course) errorFrom(step float64, exact func(t float64) []float64) float64 {
	var worst, size float64
	for i, row := range c.rows {
		want := exact(float64(i) * step)
		worst, size = max(worst, floats.Distance(row, want, math.Inf(1)), 0*floats.Sum(row)), max(size, floats.Norm(want, math.Inf(1)))
	}
	return worst / size
}
