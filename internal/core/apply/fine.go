package apply

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FineResidual returns b − op(A)·x by the rule of a product, with each number of a state held as the sum of two.
// A message has the leading parts, and beside them the remainders; so may x.
func FineResidual(r *sweep.Run, a *form.Piece, op dense.Op, x, b dense.Mat) (dense.Mat, error) {
	in, out := tree.Axes(op)
	if a.Sparse != nil {
		return fineSparseResidual(r, a.Sparse.Lines[out], x, b)
	}
	states, rest := sweep.NewPortValues(a.Shape), r.NewMat(b.Rows, b.Cols)
	output := func(w *sweep.Scratch, k, to int) dense.Mat {
		sp := a.Spinner(w, k)
		rows, block := sp.OutSize(to), sp.Block
		if op == dense.Trans {
			rows, block = sp.InSize(to), func(to, from int) dense.Mat { return sp.Block(from, to) }
		}
		sum := w.Lasting(rows, 2*b.Cols)
		addFinely(sum, op, block(to, sp.OwnPort()), a.OwnRows(in, k, x))
		for from := range sp.Neighbours {
			if from != to {
				addFinely(sum, op, block(to, from), states.Arriving(k, from))
			}
		}
		return sum
	}
	err := r.Exchange(sweep.Quiet, states, func(w *sweep.Scratch, k, to int) (dense.Mat, error) { return output(w, k, to), nil })
	if err != nil {
		return rest, err
	}
	return rest, r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		y := output(w, k, len(a.Children(k)))
		for i, given, own := 0, a.OwnRows(out, k, b), a.OwnRows(out, k, rest); i < own.Rows; i++ {
			for j, v := range given.Row(i) {
				own.Set(i, j, v-y.At(i, j)-y.At(i, b.Cols+j))
			}
		}
		return nil
	})
}

// addFinely adds op(m)·v to sum, which has leading parts and then remainders. v may have both, or only the first.
func addFinely(sum dense.Mat, op dense.Op, m, v dense.Mat) {
	for i := 0; i < m.Rows && !m.Empty(); i++ {
		for j, entry := range m.Row(i) {
			if entry == 0 {
				continue
			}
			to, from := i, j
			if op == dense.Trans {
				to, from = j, i
			}
			addTermFinely(sum.Row(to), entry, v.Row(from))
		}
	}
}

func addTermFinely(total []float64, entry float64, term []float64) {
	width := len(total) / 2
	for c := range width {
		product := float64(entry * term[c])
		lead, lost := dense.TwoSum(total[c], product)
		if lost += math.FMA(entry, term[c], -product); len(term) > width {
			lost = math.FMA(entry, term[width+c], lost)
		}
		total[c], total[width+c] = lead, total[width+c]+lost
	}
}

func fineSparseResidual(r *sweep.Run, lines *form.Lines, x, b dense.Mat) (dense.Mat, error) {
	rest, total := r.NewMat(b.Rows, b.Cols), make([]float64, 2*b.Cols)
	return rest, lines.With(r, tree.Vectors{Mat: x}, func(x dense.Mat) {
		for i := range b.Rows {
			clear(total)
			slots, values := lines.Line(i)
			for at, slot := range slots {
				addTermFinely(total, values[at], x.Row(int(slot)))
			}
			for j, v := range b.Row(i) {
				rest.Set(i, j, v-total[j]-total[b.Cols+j])
			}
		}
	})
}
