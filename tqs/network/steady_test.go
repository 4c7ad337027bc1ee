package network_test

import (
	"errors"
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

// limit is one implicit step so long that it ends at the steady state. It is nil if the state grows with the step.
func (m *model) limit(a testkit.Precise, mass mat.Matrix) []float64 {
	const long = 0x1p300
	x, later := m.step(a, mass, m.x0, long, 1), m.step(a, mass, m.x0, 2*long, 1)
	if floats.Norm(later, 2) > 1.5*floats.Norm(x, 2) {
		return nil
	}
	for i, v := range x {
		if math.Abs(v) < 1e-60 { // is still on its way to 0
			x[i] = 0
		}
	}
	return x
}

func (m *model) wantSteady(t *testing.T, s *network.System, a testkit.Precise, mass mat.Matrix, tol float64) {
	t.Helper()
	got, err := s.Steady(t.Context(), m.question())
	want := m.limit(a, mass)
	switch {
	case want == nil:
		wantUnsettled(t, err, "without end")
	case err != nil:
		t.Error(err)
	default:
		if wantNear(t, got.X.Real, want, tol); got.Error > 1e-6 {
			t.Errorf("the warnings are %q", s.Matrix().Report().Warnings)
		}
	}
}

func wantUnsettled(t *testing.T, err error, mentions ...string) {
	t.Helper()
	if _, singular := errors.AsType[*tqs.SingularError](err); !singular {
		t.Fatalf("got %v, want a singular error", err)
	}
	for _, text := range mentions {
		if !strings.Contains(err.Error(), text) {
			t.Errorf("%q does not mention %q", err, text)
		}
	}
}

func TestSteadyStatesAreLimits(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(3) > 0, r.IntN(2) == 0, mild(r))
		m.wantSteady(t, m.open(t), m.matrix(), m.mass(), 1e-11)
	})
}

// Inputs of both signs can cancel in a stiff network. Its answer must then say so.
func TestStiffSteadyStates(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(2) == 0, false, stiff(r))
		got, err := m.open(t).Steady(t.Context(), m.question())
		if want := m.limit(m.matrix(), m.mass()); want != nil {
			wantNear(t, testkit.Must(got, err).X.Real, want, max(10*got.Error, 1e-13))
		}
		clear(m.u)
		m.wantSteady(t, m.open(t), m.matrix(), m.mass(), 1e-13)
	})
}

// The matrix has a rounded diagonal. Its transpose is a network of averaging, whose rows sum to zero.
func TestSteadyStatesOfLaplacians(t *testing.T) {
	forSeeds(t, 200, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, r.IntN(3) > 0, r.IntN(2) == 0, mild(r))
		a := m.matrix()
		if r.IntN(2) == 0 {
			a = a.T()
		}
		s, mass := openMatrix(t, testkit.Triplets(a.Dense())), m.mass()
		if testkit.Must(0, s.SetMass(tqsio.NewVector(m.capacity))); r.IntN(2) == 0 {
			mass = randomMass(r, len(m.u))
			setMassMatrix(t, s, mass)
		}
		m.wantSteady(t, s, a, mass, 1e-11)
	})
}

func TestBalanceToRounding(t *testing.T) {
	s := open(t, "from,to,weight\na,b,1\nb,c,2\nd,e,1\n")
	inject := func(flows ...any) (o network.SteadyOptions) {
		for pair := range slices.Chunk(flows, 2) {
			o.Inject = append(o.Inject, network.Injection{Node: pair[0].(string), Value: pair[1].(float64)})
		}
		return o
	}
	got := testkit.Must(s.Steady(t.Context(), inject("a", 0.1, "a", 0.2, "c", -0.3, "d", 0.1, "d", 0.2, "d", -0.3)))
	wantNear(t, got.X.Real, []float64{0.25, -0.05, -0.2, 0, 0}, 1e-15)
	filetest.WantNotes(t, "", s.Matrix().Report().Notes, `2 parts have no leak, the first with node "a"`)

	_, err := s.Steady(t.Context(), inject("a", 1.0, "c", -1.000000000001))
	wantUnsettled(t, err, `node "c" (3 nodes)`, "net outflow of 1.00009e-12", "drains", "--hold")
	_, err = s.Steady(t.Context(), inject("a", 1e20, "c", -1e20, "e", 1e-20))
	wantUnsettled(t, err, `node "e" (2 nodes)`, "net inflow of 1e-20", "fills")
	_, err = s.Steady(t.Context(), inject("b", 1.0, "e", -1.0))
	wantUnsettled(t, err, `node "b"`, "1 other part")
	_, err = s.Steady(t.Context(), network.SteadyOptions{Start: tqsio.NewVector([]float64{0, 0, 0, 0, math.NaN()})})
	filetest.WantRefusal(t, "NaN", err, "finite")
}

// A chain that drifts one way 3 to 1 settles at 2/3, 2/9, … from that end, which spans more than float64 does.
func TestSteadyStateOfADrift(t *testing.T) {
	for _, n := range []int{30, 300, 3000} {
		for _, loop := range []bool{false, true} {
			m, want := newModel(n), make([]float64, n)
			m.directed, m.x0[0] = true, 1
			for i := range n {
				if want[i] = 2 * math.Pow(3, float64(i-n)) / (1 - math.Pow(3, float64(-n))); i > 0 {
					m.edges = append(m.edges, edge{i - 1, i, 3}, edge{i, i - 1, 1})
				}
			}
			if loop {
				m.edges = append(m.edges, edge{0, 2, 9}, edge{2, 0, 1})
			}
			got := testkit.Must(m.open(t).Steady(t.Context(), m.question()))
			if wantNear(t, got.X.Real, want, 1e-13); got.Error > 1e-10 {
				t.Errorf("%d nodes: the error is given as %v", n, got.Error)
			}
		}
	}
}

// Pair k has the flow k from its first node to its second, and the mean 1.
func TestManyParts(t *testing.T) {
	const pairs = 100_000
	m, want := newModel(2*pairs), []float64(nil)
	for k := range pairs {
		m.edges, want = append(m.edges, edge{2 * k, 2*k + 1, 0.5}), append(want, float64(1+k), float64(1-k))
		m.x0[2*k], m.u[2*k], m.u[2*k+1] = 2, float64(k), float64(-k)
	}
	for _, s := range []*network.System{m.open(t), openMatrix(t, m.triplets())} {
		wantNear(t, testkit.Must(s.Steady(t.Context(), m.question())).X.Real, want, 1e-15)
	}
	unread := tqsio.Wrap("A", testkit.Must(tqs.FromSparse(t.Context(), m.triplets(), nil)), tqsio.Options{})
	_, err := testkit.Must(network.New(unread)).Steady(t.Context(), m.question())
	wantUnsettled(t, err, "found only in an edge list")
}

// With 15 digits, the diagonal's rounding looks like a leak.
func TestADiagonalOfFewerDigits(t *testing.T) {
	short := func(v float64) float64 { return testkit.Must(strconv.ParseFloat(fmt.Sprintf("%.15g", v), 64)) }
	forSeeds(t, 100, func(t *testing.T, r testkit.Rand) {
		m := randomModel(r, false, r.IntN(2) == 0, mild(r))
		a := m.matrix().Dense()
		a.Apply(func(_, _ int, v float64) float64 { return short(v) }, a)
		m.capacity = newModel(len(m.u)).capacity
		s := openMatrix(t, testkit.Triplets(a))
		if m.limit(m.matrix(), m.mass()) != nil {
			m.wantSteady(t, s, m.matrix(), m.mass(), 1e-11)
		} else if _, err := s.Steady(t.Context(), m.question()); err != nil {
			wantUnsettled(t, err, "without end")
		} else {
			filetest.WantNotes(t, "", s.Matrix().Report().Warnings, "if it is meant to have no leak")
		}
	})
}

func TestATinyLeakInAMatrixStillCounts(t *testing.T) {
	m := newModel(2)
	m.edges, m.leak[0], m.u[1] = []edge{{0, 1, 1e12}}, 1e-9, 1
	m.wantSteady(t, openMatrix(t, m.triplets()), m.matrix(), m.mass(), 1e-15)
}

func TestSingularButNotClosed(t *testing.T) {
	_, err := open(t, "1.5,3\n3,6\n").Steady(t.Context(), network.SteadyOptions{})
	wantUnsettled(t, err, "no one steady state")
	s := open(t, "-1.5,1.5\n1.5,-1.5\n")
	setMassMatrix(t, s, mat.NewDiagDense(2, []float64{1, -1}))
	_, err = s.Steady(t.Context(), network.SteadyOptions{})
	wantUnsettled(t, err, "no mass in all")
	testkit.Must(0, s.SetMass(tqsio.NewVector([]float64{1, 0})))
	_, err = s.Steady(t.Context(), network.SteadyOptions{})
	filetest.WantRefusal(t, "no mass", err, `mass of node "1" is 0`)
}
