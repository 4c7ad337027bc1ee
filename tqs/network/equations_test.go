package network_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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

const linearModel = "x' = (u - L(x) - leak*x)/capacity"

func (m *model) openEquations(t *testing.T, text string) *network.System {
	path, o := m.save(t)
	return testkit.Must(network.OpenEquations(t.Context(), path, network.Equations{Text: text}, o))
}

// statesOf returns all the rows of a run, end to end.
func statesOf(t *testing.T, s *network.System, run network.Run) (states []float64) {
	t.Helper()
	run.Record = func(_ float64, x []float64) error {
		states = append(states, x...)
		return nil
	}
	if _, err := s.Simulate(t.Context(), run); err != nil {
		t.Fatal(err)
	}
	return states
}

// driven returns a run of the model with one more input, which bends within a step.
func (m *model) driven() network.Run {
	q := m.question()
	run := network.Run{Step: 0.25, Steps: 4, Start: q.Start, Inject: q.Inject, Hold: q.Hold}
	for node := range m.u {
		if _, held := m.held[node]; !held {
			run.Inputs = &tqsio.Series{Times: []float64{0.1, 0.4, 0.8}, Nodes: []string{fmt.Sprint(node)}, Values: []float64{1, -2, 3}}
		}
	}
	return run
}

// withHub adds a node with many neighbours.
func (m *model) withHub(weight func() float64) *model {
	for range 30 {
		m.edges = append(m.edges, edge{0, len(m.u), weight()})
		m.capacity, m.leak, m.x0, m.u = append(m.capacity, 2), append(m.leak, 0), append(m.x0, 1), append(m.u, 0)
	}
	return m
}

func TestTheLinearModelAsEquations(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(2) == 0, r.IntN(3) > 0, mild(r))
		if r.IntN(2) == 0 {
			m.withHub(mild(r))
		}
		matrix := testkit.Must(network.NewEquations(t.Context(), openMatrix(t, m.triplets()).Matrix(),
			network.Equations{Text: "x' = (A(x) + u)/mass", Values: map[string][]float64{"mass": m.capacity}}, tqsio.Options{}))
		linear, graph, run := m.open(t), m.openEquations(t, linearModel), m.driven()
		for _, run.Method = range []tqs.Method{tqs.BackwardEuler, tqs.CrankNicolson} {
			run.Solver = tqs.Direct
			want := statesOf(t, linear, run)
			for solver, tol := range map[tqs.Solver]float64{tqs.Auto: 1e-13, tqs.Direct: 1e-13, tqs.Iterative: 1e-11} {
				run.Solver = solver
				wantNear(t, statesOf(t, graph, run), want, tol)
				wantNear(t, statesOf(t, matrix, run), want, tol)
			}
		}
		if warnings := slices.Concat(graph.Matrix().Report().Warnings, matrix.Matrix().Report().Warnings); warnings != nil {
			t.Errorf("there are the warnings %q", warnings)
		}
	})
}

func TestStiffEquationsKeepTheirDigits(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(2) == 0, r.IntN(2) == 0, stiff(r))
		m.wantSteps(t, m.openEquations(t, linearModel), m.matrix(), m.mass(), 1e-13)
	})
}

func TestHugeWeightsKeepTheMass(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, r testkit.Rand) {
		weight := func() float64 { return []float64{1, 1e12}[r.IntN(2)] }
		m := randomModel(r, r.IntN(2) == 0, r.IntN(3) > 0, weight).withHub(weight)
		// The second has a diagonal that changes.
		for _, text := range []string{"x' = -L(x)/capacity", "x' = -(1 + t)*L(x)/capacity"} {
			for _, method := range []tqs.Method{tqs.BackwardEuler, tqs.CrankNicolson} {
				states := statesOf(t, m.openEquations(t, text), network.Run{Step: 1, Steps: 20, Every: 20, Method: method, Start: tqsio.NewVector(m.x0)})
				if ratio := floats.Dot(states[len(m.x0):], m.capacity) / floats.Dot(m.x0, m.capacity); !(math.Abs(ratio-1) < 1e-13) {
					t.Errorf("%s by method %d: the mass has changed by %.1e", text, method, ratio-1)
				}
			}
		}
	})
}

func TestAdaptiveStepsOfALinearSystem(t *testing.T) {
	forSeeds(t, 8, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(2) == 0, true, mild(r))
		// With a last entry of 1, the state obeys x' = G·x.
		n, q, a := len(m.u), m.question(), m.matrix().Dense()
		g, x := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, slices.Concat(m.x0, []float64{1}))
		for i := range n {
			if value, held := m.held[i]; held {
				x.SetVec(i, value)
			} else {
				floats.ScaleTo(g.RawRowView(i), 1/m.capacity[i], slices.Concat(a.RawRowView(i), m.u[i:i+1]))
			}
		}
		var exp mat.Dense
		exp.Exp(g)
		matrix := openMatrix(t, m.triplets())
		testkit.Must(0, matrix.SetMass(tqsio.NewVector(m.capacity)))
		run := network.Run{Step: 1, Steps: 1, Method: tqs.RungeKutta, RTol: 1e-9, Start: q.Start, Inject: q.Inject, Hold: q.Hold}
		for _, s := range []*network.System{m.open(t), matrix} {
			wantNear(t, statesOf(t, s, run)[n:], testkit.Product(&exp, x).RawMatrix().Data[:n], run.RTol)
		}
		setMassMatrix(t, matrix, randomMass(r, n))
		_, err := matrix.Simulate(t.Context(), run)
		filetest.WantRefusal(t, "a mass matrix", err, "diagonal mass alone")
	})
}

func openWith(t *testing.T, edges string, e network.Equations) *network.System {
	return testkit.Must(network.OpenEquations(t.Context(), filetest.Save(t, "edges.csv", edges), e, tqsio.Options{}))
}

func TestStoppedEquationsResumeOnlyTheirOwnProblem(t *testing.T) {
	e := network.Equations{Text: "x' = k*y - L(x)\ny' = c - x^3\nk = 1", Values: map[string][]float64{"c": {1, 2, 3}}}
	for _, method := range []tqs.Method{tqs.CrankNicolson, tqs.RungeKutta} {
		s, run := openWith(t, pipes, e), network.Run{Step: 0.1, Steps: 20, Method: method, Variables: []string{"y", "x"}}
		want := testkit.Must(rowsOf(t, s, run))
		run.Checkpoint = network.Checkpoint{Path: filepath.Join(t.TempDir(), "checkpoint"), Every: 5, Resume: true}
		stopEarly(t, s, run)
		for what, other := range map[string]*network.System{
			"weight":   openWith(t, strings.Replace(pipes, "0.5", "0.6", 1), e),
			"text":     openWith(t, pipes, network.Equations{Text: e.Text + "0", Values: e.Values}),
			"constant": openWith(t, pipes, network.Equations{Text: e.Text, Values: e.Values, Set: map[string]float64{"k": 2}}),
			"value":    openWith(t, pipes, network.Equations{Text: e.Text, Values: map[string][]float64{"c": {1, 2, 4}}}),
		} {
			_, err := rowsOf(t, other, run)
			filetest.WantRefusal(t, "another "+what, err, "is from a run with other")
		}
		if got := testkit.Must(rowsOf(t, s, run)); got != want {
			t.Errorf("got the rows\n%s\nwant\n%s", got, want)
		}
		filetest.WantNotes(t, "resumed", s.Matrix().Report().Notes, "went on from step 5")
	}
}

// The stored checkpoints are at step 5 of this run, and hold the layout of each method's state.
func TestStoredCheckpointsOfEquationsResume(t *testing.T) {
	for name, method := range map[string]tqs.Method{"cn": tqs.CrankNicolson, "rk": tqs.RungeKutta} {
		s, folder := openWith(t, pipes, network.Equations{Text: "x' = y - L(x)\ny' = c - x^3", Values: map[string][]float64{"c": {1, 2, 3}}}), t.TempDir()
		run := network.Run{Step: 0.1, Steps: 10, Method: method, Probes: []string{"tap"}}
		want := statesOf(t, s, run)
		testkit.Must(0, os.CopyFS(folder, os.DirFS("../../internal/file/checkpoint/testdata")))
		run.Checkpoint = network.Checkpoint{Path: filepath.Join(folder, "v1-equations-"+name), Every: 5, Resume: true, Key: [32]byte{1}}
		wantNear(t, statesOf(t, s, run), want, 1e-12)
		filetest.WantNotes(t, name, s.Matrix().Report().Notes, "went on from step 5")
	}
}
