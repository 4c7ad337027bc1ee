// Package exprtest makes random formulas for tests, and evaluates formulas plainly.
package exprtest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// Network is some nodes, and the values of the inputs there.
type Network struct {
	Nodes  int
	Inputs map[expr.ID][]float64
	// Multiply, unless it is nil, takes the products.
	Multiply func(coupling int, x []float64) []float64
}

func (w Network) apply(op elementwise.Op, args [][]float64) []float64 {
	values := make([]float64, w.Nodes)
	for i := range values {
		values[i] = applyAt(op, args, i, [3]float64{})
	}
	return values
}

func applyAt(op elementwise.Op, args [][]float64, node int, offsets [3]float64) float64 {
	for j, arg := range args {
		offsets[j] += arg[node]
	}
	return op.Of(offsets[0], offsets[1], offsets[2])
}

// Evaluate returns a term's value at each node.
func (w Network) Evaluate(g *expr.Graph, e expr.ID) []float64 {
	values := map[expr.ID][]float64{}
	g.Walk(func(id expr.ID) {
		var args [][]float64
		for _, arg := range g.At(id).Args() {
			args = append(args, values[arg])
		}
		switch t := g.At(id); t.Kind {
		case expr.Number:
			values[id] = slices.Repeat([]float64{t.Value()}, w.Nodes)
		case expr.Apply:
			values[id] = w.apply(t.Op, args)
		case expr.Product:
			values[id] = w.Multiply(int(t.Index), args[0])
		default:
			values[id] = w.Inputs[id]
		}
	}, e)
	return values[e]
}

// Formula is a term, and the values that it has before any simplification.
type Formula struct {
	ID     expr.ID
	Values []float64
}

// Random returns formulas that build on the inputs and on each other. All are of modest size, and keep away from jumps and poles.
func (w Network) Random(g *expr.Graph, r *rand.Rand, count int) []Formula {
	var all []Formula
	for _, number := range []float64{0, 1, -1, 0.5, 2, -1.5, 3} {
		all = append(all, Formula{g.Number(number), slices.Repeat([]float64{number}, w.Nodes)})
	}
	for id := range expr.ID(g.Len()) {
		if values := w.Inputs[id]; values != nil {
			all = append(all, Formula{id, values}, Formula{g.Neg(id), w.apply(elementwise.Neg, [][]float64{values})})
		}
	}
	leaves := len(all)
	for len(all) < leaves+count {
		op := elementwise.Neg + elementwise.Op(r.IntN(int(elementwise.Select)))
		if r.IntN(2) == 0 {
			op = elementwise.Add + elementwise.Op(r.IntN(4))
		}
		ids, args := make([]expr.ID, op.Arity()), make([][]float64, op.Arity())
		for j := range ids {
			arg := all[r.IntN(len(all))]
			ids[j], args[j] = arg.ID, arg.Values
		}
		switch coupling := r.IntN(8 * expr.Couplings); {
		case w.Multiply != nil && coupling < expr.Couplings:
			all = append(all, Formula{g.Product(coupling, ids[0]), w.Multiply(coupling, args[0])})
		case !w.isTame(op, args):
		case op == elementwise.Pow:
			all = append(all, Formula{g.Pow(ids[0], ids[1]), w.apply(op, args)})
		default:
			all = append(all, Formula{g.Apply(op, ids...), w.apply(op, args)})
		}
	}
	return all[leaves:]
}

func (w Network) isTame(op elementwise.Op, args [][]float64) bool {
	const largest, steepest, margin = 20, 20, 1e-4
	for node := range w.Nodes {
		value := applyAt(op, args, node, [3]float64{})
		for j := range 2 * len(args) {
			var offsets [3]float64
			if op != elementwise.Select || j/2 > 0 { // a condition is often just 0
				offsets[j/2] = margin * float64(1-j%2*2)
			}
			if !(math.Abs(value) < largest && math.Abs(applyAt(op, args, node, offsets)-value) < steepest*margin) {
				return false
			}
		}
	}
	return true
}
