package evolve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/expr/exprtest"
)

// period is that of the values along the rows, so that the plain twin need only work out so many.
const period = 7

// source is the one row from which a coupling takes half for row i.
func source(coupling, i, rows int) int {
	j := i - i%period + (i+1+coupling)%period
	if j >= rows {
		j -= period
	}
	return j
}

func shiftingModel(r *sweep.Run, g *expr.Graph, rows int) *Model {
	shape := coretest.Must(tree.New(tree.Spec{Parent: []int{-1}, Size: [2][]int{{rows}, {rows}}})).Whole()
	m := &Model{system: &expr.System{Graph: g}, shape: shape, rows: rows, constants: map[expr.ID][]float64{}}
	for index := 0; index < expr.Couplings && rows >= period; index++ {
		entries := &tree.SparseRows{Shape: shape, RowAt: tree.Counting(rows + 1)}
		for i := range rows {
			entries.Entries = append(entries.Entries, tree.Entry{Col: source(index, i, rows), Value: 0.5})
		}
		m.couplings[index] = coretest.Must(newCoupling(r, coretest.Must(form.FromRows(r, entries)), false))
	}
	return m
}

func repeated(values []float64, rows int) []float64 {
	return slices.Repeat(values, 1+rows/period)[:rows]
}

// randomInputs has two inputs of each kind.
func randomInputs(g *expr.Graph, random *rand.Rand, hasProducts bool) exprtest.Network {
	w := exprtest.Network{Nodes: period, Inputs: map[expr.ID][]float64{}}
	for i := range 6 {
		kind, values := expr.Scalar+expr.Kind(i/2), slices.Repeat([]float64{random.Float64()}, period)
		for j := 0; j < period && kind != expr.Scalar; j++ {
			values[j] = 1.2*random.Float64() - 0.2*float64(i%2)
		}
		w.Inputs[g.Input(kind, i%2)] = values
	}
	if hasProducts {
		w.Multiply = func(coupling int, x []float64) (y []float64) {
			for i := range x {
				y = append(y, x[source(coupling, i, period)]/2)
			}
			return y
		}
	}
	return w
}

func TestProgramsAgainstPlainEvaluation(t *testing.T) {
	for seed, rows := range []int{1, 3, period, 64, chunk - 1, chunk, chunk + 1, 2*chunk + 3, 60*chunk + 5} {
		for _, threads := range []int{1, 3} {
			random, g := rand.New(rand.NewPCG(uint64(seed), uint64(threads))), expr.NewGraph()
			r := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(threads, 0)}
			m, w := shiftingModel(r, g, rows), randomInputs(g, random, rows >= period)
			// One machine runs them all, as it does a model's programs.
			run := m.borrow(r)
			for round := range 2 + 3000/(100+rows) {
				formulas, outputs := w.Random(g, random, 300), make([]output, 30)
				for i := range outputs {
					outputs[i] = output{term: formulas[random.IntN(len(formulas))].ID, variable: i, isKept: random.IntN(4) > 0}
				}
				outputs[0].term, outputs[1].term, outputs[2].term = g.Input(expr.Field, 0), expr.One, outputs[3].term
				wantOutputs(t, run, w, compile(g, round%2 == 0, outputs), outputs)
			}
		}
	}
}

func wantOutputs(t *testing.T, m *machine, w exprtest.Network, p *program, outputs []output) {
	t.Helper()
	g := m.system.Graph
	plain := func(id expr.ID) []float64 { return repeated(w.Evaluate(g, id), m.rows) }
	for _, id := range p.inputs {
		m.constants[id] = plain(id)
	}
	scalars, fields := []float64{plain(g.Input(expr.Scalar, 0))[0], plain(g.Input(expr.Scalar, 1))[0]}, [][]float64{plain(g.Input(expr.Field, 0)), plain(g.Input(expr.Field, 1))}
	results := m.newVectors(len(outputs))
	defer m.release(results...)
	peaks := coretest.Must(m.run(p, scalars, fields, results))
	for i, out := range outputs {
		want := plain(out.term)
		if out.isKept && !floats.EqualApprox(results[i], want, 1e-12) {
			t.Fatalf("%d rows: output %d starts %v, not %v", m.rows, i, results[i][:min(m.rows, period)], want[:min(m.rows, period)])
		}
		if got, want := peaks[p.ofOutput[i]].size, floats.Norm(want, math.Inf(1)); !(math.Abs(got-want) <= 1e-12*(1+want)) {
			t.Fatalf("%d rows: output %d has the size %v, not %v", m.rows, i, got, want)
		}
	}
}

func TestPeaksAreAtTheirFirstRow(t *testing.T) {
	const rows, first = 1200 * chunk, 500*chunk + 3
	r, g := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(4, 0)}, expr.NewGraph()
	m := (&Model{system: &expr.System{Graph: g}, rows: rows}).borrow(r)
	p, x := compile(g, true, measured([]expr.ID{g.Times(2, g.Input(expr.Field, 0))})), make([]float64, rows)
	for value, size := range map[float64]float64{-3: 6, math.NaN(): math.Inf(1), -math.MaxFloat64: math.Inf(1)} {
		x[1], x[first], x[first+1], x[rows-1], m.locates = 1, value, value, value, value == -3
		if got := coretest.Must(m.run(p, nil, [][]float64{x}, nil))[p.ofOutput[0]]; got != (peak{size, first}) {
			t.Errorf("%v gives %v", value, got)
		}
	}
}
