package network_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type edge struct {
	from, to int
	weight   float64
}

// model is a network whose nodes are named by their numbers, with a question about it.
type model struct {
	edges                 []edge
	directed              bool
	capacity, leak, x0, u []float64
	held                  map[int]float64
}

func newModel(n int) *model {
	list := func() []float64 { return make([]float64, n) }
	return &model{capacity: slices.Repeat([]float64{1}, n), leak: list(), x0: list(), u: list(), held: map[int]float64{}}
}

// randomModel has a few components, some of them single nodes, and few leaks. Its inputs are whole numbers that often balance.
func randomModel(r testkit.Rand, directed, loops bool, weight func() float64) *model {
	n := 3 + r.IntN(14)
	m := newModel(n)
	m.directed = directed
	for i := range n {
		m.capacity[i], m.x0[i] = 0.5+2*r.Float64(), r.NormFloat64()
		if r.IntN(12) == 0 {
			m.leak[i] = weight()
		}
		if i == 0 || i > 1 && r.IntN(5) == 0 {
			continue
		}
		j := r.IntN(i)
		if m.edges = append(m.edges, edge{j, i, weight()}); directed && r.IntN(3) > 0 {
			m.edges = append(m.edges, edge{i, j, weight()})
		}
		if k := r.IntN(i); loops && k != j && r.IntN(3) == 0 {
			m.edges = append(m.edges, edge{i, k, weight()})
		}
	}
	for range r.IntN(3) {
		e, v := m.edges[r.IntN(len(m.edges))], float64(1+r.IntN(5))
		m.u[e.from], m.u[e.to] = m.u[e.from]+v, m.u[e.to]-v
	}
	if r.IntN(4) == 0 {
		m.u[r.IntN(n)]++
	}
	for range r.IntN(3) {
		if node := r.IntN(n); m.u[node] == 0 {
			m.held[node] = r.NormFloat64()
		}
	}
	return m
}

// triplets lists A, with each term of its diagonal apart.
func (m *model) triplets() *tqs.Triplets {
	a := &tqs.Triplets{Rows: len(m.u), Cols: len(m.u)}
	for _, e := range m.edges {
		a.Add(e.from, e.from, -e.weight)
		if a.Add(e.to, e.from, e.weight); !m.directed {
			a.Add(e.to, e.to, -e.weight)
			a.Add(e.from, e.to, e.weight)
		}
	}
	for i, leak := range m.leak {
		a.Add(i, i, -leak)
	}
	return a
}

// matrix returns A with no rounding.
func (m *model) matrix() testkit.Precise {
	a := testkit.NewPrecise(mat.NewDense(len(m.u), len(m.u), nil))
	m.triplets().DoNonZero(func(i, j int, v float64) { a[i][j].Add(a[i][j], vector([]float64{v})[0][0]) })
	return a
}

func (m *model) mass() mat.Matrix { return mat.NewDiagDense(len(m.u), m.capacity) }

func vector(v []float64) testkit.Precise { return testkit.NewPrecise(mat.NewVecDense(len(v), v)) }

// open reads the model as an edge list.
func (m *model) open(t *testing.T) *network.System {
	path, o := m.save(t)
	return testkit.Must(network.Open(t.Context(), path, o))
}

func (m *model) save(t *testing.T) (string, tqsio.Options) {
	var edges, nodes strings.Builder
	for i := range m.u {
		fmt.Fprintf(&edges, "%d,%d,0\n", i, (i+1)%len(m.u)) // puts the nodes in order
		fmt.Fprintf(&nodes, "%d,%v,%v\n", i, m.capacity[i], m.leak[i])
	}
	for _, e := range m.edges {
		fmt.Fprintf(&edges, "%d,%d,%v\n", e.from, e.to, e.weight)
	}
	o := tqsio.EdgeOptions{Directed: m.directed, Nodes: filetest.Save(t, "nodes.csv", "node,capacity,leak\n"+nodes.String())}
	return filetest.Save(t, "edges.csv", "from,to,weight\n"+edges.String()), tqsio.Options{Edges: o}
}

func openMatrix(t *testing.T, a *tqs.Triplets) *network.System {
	var file strings.Builder
	fmt.Fprintln(&file, "%%MatrixMarket matrix coordinate real general\n"+fmt.Sprint(a.Rows, a.Cols, len(a.V)))
	a.DoNonZero(func(i, j int, v float64) { fmt.Fprintln(&file, i+1, j+1, v) })
	return testkit.Must(network.Open(t.Context(), filetest.Save(t, "A.mtx", file.String()), tqsio.Options{}))
}

func setMassMatrix(t *testing.T, s *network.System, mass mat.Matrix) {
	form := testkit.Must(tqs.FromSparse(t.Context(), testkit.Triplets(mass), s.Matrix().Tree()))
	testkit.Must(0, s.SetMassMatrix(tqsio.Wrap("M", form, tqsio.Options{})))
}

// randomMass is positive definite, and joins all the nodes.
func randomMass(r testkit.Rand, n int) *mat.Dense {
	g := r.Gaussian(n, 4*n)
	return testkit.Product(g, g.T())
}

func (m *model) question() network.SteadyOptions {
	o := network.SteadyOptions{Start: tqsio.NewVector(m.x0)}
	for i, v := range m.u {
		if v != 0 {
			o.Inject = append(o.Inject, network.Injection{Node: strconv.Itoa(i), Value: v})
		}
		if value, held := m.held[i]; held {
			o.Hold = append(o.Hold, network.Hold{Node: strconv.Itoa(i), Value: value})
		}
	}
	return o
}

// step takes one step of the θ-method in long numbers. A held node's equation is x = its value.
func (m *model) step(a testkit.Precise, mass mat.Matrix, x []float64, h, theta float64) []float64 {
	x = slices.Clone(x)
	for node, v := range m.held {
		x[node] = v
	}
	left := testkit.NewPrecise(mass).Combine(1, -theta*h, a)
	right := testkit.NewPrecise(mass).Combine(1, (1-theta)*h, a).Mul(vector(x)).Combine(1, h, vector(m.u))
	identity := testkit.NewPrecise(testkit.Identity(len(x)))
	for node := range m.held {
		left[node], right[node] = identity[node], vector(x)[node]
	}
	next, _, _ := left.Solve(right)
	return next.Dense().RawMatrix().Data
}

func distance(got, want []float64) float64 {
	if slices.Equal(got, want) {
		return 0
	}
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

func wantNear(t *testing.T, got, want []float64, tol float64) {
	t.Helper()
	if e := distance(got, want); !(e <= tol) || math.IsNaN(floats.Sum(got)) {
		t.Errorf("relative error %.2e, want at most %.0e: got\n%v, want\n%v", e, tol, got[:min(len(got), 20)], want[:min(len(want), 20)])
	}
}

func forSeeds(t *testing.T, count int, test func(t *testing.T, r testkit.Rand)) {
	for seed := range count {
		t.Run(strconv.Itoa(seed), func(t *testing.T) { test(t, testkit.NewRand(seed)) })
	}
}

func mild(r testkit.Rand) func() float64 { return func() float64 { return 0.2 + 3*r.Float64() } }

func stiff(r testkit.Rand) func() float64 {
	return func() float64 { return math.Pow(10, 21*r.Float64()-9) }
}
