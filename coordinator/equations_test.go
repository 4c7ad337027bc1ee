package coordinator

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/equations"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// coupled gives equations the W and L of a tree, or of a graph with loops.
func coupled(t *testing.T, place tqs.Option, n int, loops bool, e tqs.Equations) tqs.Equations {
	r, w, l := testkit.NewRand(n), &tqs.Triplets{Rows: n, Cols: n}, &tqs.Triplets{Rows: n, Cols: n}
	for i := 1; i < n; i++ {
		others := []int{[]int{i - 1, i / 40}[i%2]} // chains and hubs
		if loops && i%3 == 0 {
			others = append(others, r.IntN(i))
		}
		for _, j := range others {
			weight := 0.5 + r.Float64()
			for _, ends := range [][2]int{{i, j}, {j, i}} {
				w.Add(ends[0], ends[1], weight)
				l.Add(ends[0], ends[1], -weight)
				l.Add(ends[0], ends[0], weight)
			}
		}
	}
	e.L = must(tqs.FromSparse(t.Context(), l, nil, place))
	e.W = must(tqs.FromSparse(t.Context(), w, e.L.Tree(), place))
	return e
}

// nonlinearRuns have few probes and inputs, so that some pieces have none.
func nonlinearRuns(t *testing.T, place tqs.Option) []tqs.Equations {
	const n, cubic = 120, "x' = y - L(x) - x^3\ny' = 30*x - y"
	ctx, r := t.Context(), testkit.NewRand(0)
	start, onsets, points := r.Gaussian(1, n).RawRowView(0), r.Gaussian(1, n).RawRowView(0), r.Points("line", n)
	// Only the leaves of this tree have rows, and there are fewer of them than workers.
	few := must(tqs.FromDense(ctx, testkit.Cauchy(3, 3), must(tqs.HSS(3, 3, 1)), place))
	runs := []tqs.Equations{
		coupled(t, place, n, true, tqs.Equations{
			Text: "i' = s*W(i)/9 - i + (t > onset/9 + 0.6)\ns' = -s*W(i)/9\ns(0) = 1\ni(0) = onset^2", Method: tqs.RungeKutta, RTol: 1e-3,
			Values: map[string][]float64{"onset": onsets}, Record: []string{"s", "i"}, Probes: []int{77, 3},
		}),
		coupled(t, place, n, false, tqs.Equations{
			Text: equations.HodgkinHuxley, Method: tqs.CrankNicolson, Set: map[string]float64{"area": 100, "capacity": 1e-3},
			Inputs: []int{5}, InputTimes: []float64{0, 0.2}, InputValues: []float64{0, 9}, Hold: map[int]float64{n - 1: -60},
		}),
		coupled(t, place, n, true, tqs.Equations{Text: cubic, Start: start, Solver: tqs.Direct, Hold: map[int]float64{7: 1}, Probes: []int{}}),
		coupled(t, place, n, true, tqs.Equations{Text: cubic, Start: start, Solver: tqs.Iterative, Probes: []int{9}}),
		{
			Text: "x' = y\ny' = (cos(x)*A(sin(x)) - sin(x)*A(cos(x)))/50", Start: start, Method: tqs.RungeKutta, RTol: 1e-3,
			A: must(tqs.FromKernel(ctx, tqs.Kernel{Name: "gauss"}, points, nil, must(tqs.PointTree(points, nil, 12)), place)),
		},
		{Text: "x' = A(x) - x^3 + (t > c)", A: few, Method: tqs.CrankNicolson, Values: map[string][]float64{"c": onsets[:3]}},
		{Text: "x' = A(x) - x^3 + (t > c)", A: few, Method: tqs.RungeKutta, Values: map[string][]float64{"c": onsets[:3]}, Probes: []int{2}},
	}
	for i := range runs {
		runs[i].Step, runs[i].Steps = 0.1, 4
	}
	return runs
}

// evolve calls midway between two stretches of a run, and leaves a snapshot after the second.
func (s *transcript) evolve(e tqs.Equations, midway func()) {
	ctx, record := s.t.Context(), func(t float64, probes []float64) error {
		s.add(fmt.Sprint("row at ", t), probes...)
		return nil
	}
	ev := must(tqs.Evolve(ctx, e))
	s.add("start", must(ev.Start(ctx))...)
	must(0, ev.Run(ctx, 1, 1, record))
	midway()
	must(0, ev.Run(ctx, 1, 1, record))
	s.add("snapshot", must(ev.Snapshot(ctx))...)
	must(0, ev.Run(ctx, e.Steps-2, 2, record))
	s.add(fmt.Sprint(ev.Summary()), must(ev.Snapshot(ctx))...)
	must(0, ev.Close())
}

func (s *transcript) equations() {
	for i, e := range nonlinearRuns(s.t, s.place) {
		s.subject = fmt.Sprint("equations ", i)
		s.evolve(e, func() {})
	}
	const n = 60
	// Two nodes fail at once, and a third a step later.
	e := coupled(s.t, s.place, n, true, tqs.Equations{Text: "x' = -L(x) + sqrt(end - t)", Values: map[string][]float64{"end": slices.Repeat([]float64{9}, n)}, Step: 0.1, Steps: 9})
	e.Values["end"][11], e.Values["end"][50], e.Values["end"][30] = 0.45, 0.45, 0.55
	for _, e.Method = range []tqs.Method{tqs.BackwardEuler, tqs.RungeKutta} {
		ev := must(tqs.Evolve(s.t.Context(), e))
		must(ev.Start(s.t.Context()))
		err := ev.Run(s.t.Context(), e.Steps, 99, nil)
		if failure, is := errors.AsType[*tqs.StepError](err); !is || failure.Node != "11" && failure.Node != "50" {
			s.t.Errorf("method %d gives %v", e.Method, err)
		}
		s.add(fmt.Sprint(err))
	}
}

func TestAKilledWorkerChangesNoBitOfEquations(t *testing.T) {
	for i, e := range nonlinearRuns(t, tqs.Threads(1))[:5] {
		want, got := &transcript{t: t}, &transcript{t: t}
		want.evolve(e, func() {})
		c, network := trapped(t, 3)
		got.evolve(nonlinearRuns(t, c.Place())[i], func() { network.arm(fmt.Sprint("embedded-", i%3), testkit.NewRand(i).IntN(2000)) })
		if !slices.Equal(got.lines, want.lines) || c.LostWorkers() != 1 {
			t.Errorf("run %d: the bits differ, or %d workers were lost", i, c.LostWorkers())
		}
	}
}
