package network_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// wantSteps holds a few steps of both methods against long numbers.
func (m *model) wantSteps(t *testing.T, s *network.System, a testkit.Precise, mass mat.Matrix, tol float64) {
	t.Helper()
	const h = 0.25
	q, given := m.question(), slices.Clone(m.x0)
	for method, theta := range map[tqs.Method]float64{tqs.BackwardEuler: 1, tqs.CrankNicolson: 0.5} {
		want := m.step(a, mass, m.x0, 0, theta)
		testkit.Must(s.Simulate(t.Context(), network.Run{
			Step: h, Steps: 4, Method: method, Start: q.Start, Inject: q.Inject, Hold: q.Hold,
			Record: func(_ float64, x []float64) error {
				wantNear(t, x, want, tol)
				for node, v := range m.held {
					if x[node] != v {
						t.Errorf("node %d is at %v, not %v", node, x[node], v)
					}
				}
				want = m.step(a, mass, want, h, theta)
				return nil
			},
		}))
	}
	if warnings := s.Matrix().Report().Warnings; !slices.Equal(m.x0, given) || warnings != nil {
		t.Errorf("the caller's state has changed, or there are the warnings %q", warnings)
	}
}

func TestHeldNetworksStep(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(2) == 0, true, mild(r))
		for node := range m.held {
			m.capacity[node] = 1e30
		}
		m.wantSteps(t, m.open(t), m.matrix(), m.mass(), 1e-13)
		m = randomModel(r, r.IntN(2) == 0, false, stiff(r))
		m.wantSteps(t, m.open(t), m.matrix(), m.mass(), 1e-13)
	})
}

func TestHeldMatricesStepAndSettle(t *testing.T) {
	forSeeds(t, 10, func(t *testing.T, r testkit.Rand) {
		const n = 24
		m, a := newModel(n), testkit.Cauchy(n, n)
		a.Scale(1/testkit.Norm2(a), a)
		a.Apply(func(i, j int, v float64) float64 { return 1e6 * (v - 2*testkit.Identity(n).At(i, j)) }, a)
		m.x0, m.u[1], m.held[0], m.held[2+r.IntN(n-2)] = r.Gaussian(n, 1).RawMatrix().Data, 1e6, 2, -1
		form := testkit.Must(tqs.FromDense(t.Context(), a, testkit.Must(tqs.HSS(n, n, 4)), tqs.Tol(1e-12)))
		s, mass := testkit.Must(network.New(tqsio.Wrap("A", form, tqsio.Options{}))), randomMass(r, n)
		m.wantSteps(t, s, testkit.NewPrecise(a), m.mass(), 1e-10)
		setMassMatrix(t, s, mass)
		m.wantSteps(t, s, testkit.NewPrecise(a), mass, 1e-10)
		m.wantSteady(t, s, testkit.NewPrecise(a), mass, 1e-10)
	})
}

// With b held at 2, a has 2·a' = a + 2 + u(t'). c is driven by b alone.
func TestHoldsBesideASeriesAndProbes(t *testing.T) {
	got := testkit.Must(rowsOf(t, open(t, "from,to\na,b\nb,c\n"), network.Run{
		Step: 1, Steps: 2, Hold: []network.Hold{{Node: "b", Value: 2}, {Node: "b", Value: 2}}, Probes: []string{"b", "c", "a", "b"},
		Inputs: &tqsio.Series{Times: []float64{0, 2}, Nodes: []string{"a"}, Values: []float64{0, 8}},
	}))
	if want := "t,b,c,a,b\n0,2,0,0,2\n1,2,1,3,2\n2,2,1.5,6.5,2\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryNodeHeld(t *testing.T) {
	m := newModel(3)
	m.edges, m.held = []edge{{0, 1, 1}, {1, 2, 1}, {2, 0, 1}}, map[int]float64{0: 1, 1: -2, 2: 0}
	m.wantSteps(t, m.open(t), m.matrix(), m.mass(), 0)
	m.wantSteady(t, m.open(t), m.matrix(), m.mass(), 0)
}

func TestBadHolds(t *testing.T) {
	s, tap := open(t, pipes), network.Hold{Node: "tap", Value: 1}
	for want, run := range map[string]network.Run{
		`--hold names "sink"…not a node`:     {Hold: []network.Hold{{Node: "sink"}}},
		`"tap" is held at +Inf`:              {Hold: []network.Hold{{Node: "tap", Value: math.Inf(1)}}},
		`"tap" at both 1 and 2`:              {Hold: []network.Hold{tap, {Node: "tap", Value: 2}}},
		`--inject feeds "tap", but --hold`:   {Hold: []network.Hold{tap}, Inject: []network.Injection{{Node: "tank"}, {Node: "tap"}}},
		`the series feeds "tap", but --hold`: {Hold: []network.Hold{tap}, Inputs: &tqsio.Series{Times: []float64{0}, Nodes: []string{"tap"}, Values: []float64{1}}},
		"overflows":                          {Hold: []network.Hold{{Node: "tap", Value: math.MaxFloat64}}},
	} {
		run.Step = 1
		_, err := rowsOf(t, s, run)
		if filetest.WantRefusal(t, want, err, want); run.Inputs == nil {
			_, err = s.Steady(t.Context(), network.SteadyOptions{Hold: run.Hold, Inject: run.Inject})
			filetest.WantRefusal(t, want, err, want)
		}
	}
}

func TestAHeldRunResumesOnlyWithItsHolds(t *testing.T) {
	s := open(t, pipes)
	run := network.Run{Step: 0.1, Steps: 20, Hold: []network.Hold{{Node: "boiler", Value: 0}}, Inject: []network.Injection{{Node: "tap", Value: 1}}}
	want := testkit.Must(rowsOf(t, s, run))
	run.Checkpoint = network.Checkpoint{Path: filepath.Join(t.TempDir(), "checkpoint"), Every: 5, Resume: true}
	stopEarly(t, s, run)
	for _, holds := range [][]network.Hold{nil, {{Node: "boiler", Value: 1}}, {{Node: "tank", Value: 0}}} {
		other := run
		other.Hold = holds
		_, err := rowsOf(t, s, other)
		filetest.WantRefusal(t, "other holds", err, "is from a run with other")
	}
	if got := testkit.Must(rowsOf(t, s, run)); got != want {
		t.Errorf("got the rows\n%s\nwant\n%s", got, want)
	}
	filetest.WantNotes(t, "resumed", s.Matrix().Report().Notes, "went on from step 5")
}

// stopEarly leaves a run's first checkpoint behind.
func stopEarly(t *testing.T, s *network.System, run network.Run) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	run.Progress = func(int, int) { stop() }
	if _, err := s.Simulate(ctx, run); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancelled run", err)
	}
}
