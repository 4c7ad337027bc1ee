package compress

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// interpolativeRounding bounds, relative to the norm, how far the change of form may move a product.
	// It also bounds how the form magnifies rounding, which a solve's refinement relies on.
	interpolativeRounding = 24 * dense.Eps
	// LeastInterpolativeError is the error beside which that is nothing. More accurate matrices stay as they are.
	LeastInterpolativeError = 100 * interpolativeRounding
	// leastSaving is the count of numbers, for each node, that repays the picks' handling.
	leastSaving = 16
)

// Compact returns an approximation in interpolative form if that is smaller and as accurate, and otherwise a itself.
func Compact(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	if a.Interpolative || a.Grading != form.Ungraded || a.Error < LeastInterpolativeError {
		return a, nil
	}
	counts := []float64{0, 1} // the numbers saved, and the pieces that cannot take the form
	ranks, err := form.NewRanks(a.Shape, a.Up, a.Down, form.Storage{Interpolative: true, Symmetric: a.Symmetric})
	if err == nil {
		counts = []float64{float64(a.Stored() - ranks.Stored()), 0}
	}
	if err := r.AllReduce(a.Shape, counts, sweep.Plus); err != nil || counts[1] > 0 || counts[0] < leastSaving*float64(a.AllNodes) {
		return a, err
	}
	b, err := Interpolative(r, a, ranks)
	if err != nil {
		return nil, err
	}
	if same, err := agreeToRounding(r, a, b); !same || err != nil {
		return a, err
	}
	return b, nil
}

// RoundsWell reports whether a product with a form of some norm is as good as one with a form that Compact accepts. A·(3·x)/3 rounds otherwise than A·x.
func RoundsWell(r *sweep.Run, a *form.Piece, norm float64) (bool, error) {
	x, both := sweep.Probes(a.Shape, tree.Col, 1, 0), r.NewMat(a.Count(tree.Col), 2)
	for i, v := range x.Data {
		both.Data[2*i], both.Data[2*i+1] = v, 3*v
	}
	y, err := apply.Mul(r, a, dense.NoTrans, both)
	if err != nil {
		return false, err
	}
	moved := r.NewMat(y.Rows, 1)
	for i := range moved.Data {
		moved.Data[i] = y.Data[2*i+1]/3 - y.Data[2*i]
	}
	ratio, err := r.LargestRatio(a.Shape, moved, x)
	return ratio <= interpolativeRounding*norm/4, err
}

// agreeToRounding compares two forms of a matrix on a random vector, and on the transpose's image of that.
// The second is near the leading singular vector, so it gives the norm too.
func agreeToRounding(r *sweep.Run, a, b *form.Piece) (bool, error) {
	x, norm, moved := sweep.Probes(a.Shape, tree.Col, 1, 0), 0.0, 0.0
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		size, err := r.ColumnNorms(a.Shape, x)
		if err != nil {
			return false, err
		}
		r.DivideColumns(x, size)
		other, err := apply.Mul(r, b, op, x)
		if err == nil {
			x, err = apply.Mul(r, a, op, x)
		}
		if err != nil {
			return false, err
		}
		dense.AddScaled(other, -1, x)
		both := r.NewMat(x.Rows, 2)
		dense.Copy(both.ColView(0, 1), x)
		dense.Copy(both.ColView(1, 1), other)
		sizes, err := r.ColumnNorms(a.Shape, both)
		if err != nil {
			return false, err
		}
		norm, moved = max(norm, sizes[0]), max(moved, sizes[1])
	}
	return dense.Finite(norm) && moved <= interpolativeRounding*norm, nil
}

// Interpolative changes each state so that its basis holds the identity. What fails leaves NaN in the result.
//
// With the children's changes put in, a basis is M = P·[I E] up to the order of its columns, where P is the picked
// columns. The message is P for both axes. The parent multiplies it into the blocks that meet the state.
func Interpolative(r *sweep.Run, a *form.Piece, ranks *form.Ranks) (*form.Piece, error) {
	b, err := form.NewPiece(ranks, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	messages := make(sweep.Parcels, a.Len())
	change := func(axis tree.Axis, e int) dense.Mat {
		both := dense.Cutter(messages.Get(e).Data)
		if up := both.Next(a.Up[e], a.Up[e]); axis == tree.Col || a.Symmetric {
			return up
		}
		return both.Next(a.Down[e], a.Down[e])
	}
	return b, r.Up(a.Shape, sweep.Quiet, messages, func(w *sweep.Scratch, k int) error {
		sp, n, kids := a.Operand(w, k, 0), b.Node(w, k), a.Children(k)
		// changed sets dst = op(block)·diag(P…, I), for a block whose columns are the inner ports but one.
		changed := func(axis tree.Axis, op dense.Op, block dense.Mat, without int, dst dense.Mat) {
			from, to := dense.Strips{Rest: block}, dense.Strips{Rest: dst}
			for port, c := range kids {
				if p := change(axis, c); port != without {
					w.Mul(op, from.Lines(op, p.Rows), p, to.Cols(p.Cols))
				}
			}
			if op == dense.Trans {
				dense.CopyT(to.Rest, from.Rest)
			} else {
				dense.Copy(to.Rest, from.Rest)
			}
		}
		messages.Set(k, w.Recycled(1, a.Up[k]*a.Up[k]+a.Down[k]*a.Down[k]))
		for axis, block := range [...]dense.Mat{tree.Row: sp.Down, tree.Col: sp.Up} {
			if a.Symmetric && tree.Axis(axis) == tree.Row {
				continue
			}
			basis := &n.Bases[axis]
			m := w.Temp(basis.Rank, basis.Size)
			changed(tree.Axis(axis), basis.Op, block, -1, m)
			setBasis(basis, w, m, change(tree.Axis(axis), k))
		}
		err := b.FillNode(w, k, func(w *sweep.Scratch, _ int, changing *form.Spinner) error {
			for port := range len(kids) + 1 {
				old := sp.InnerRow(port)
				if port < len(kids) {
					old = w.Product(dense.Trans, change(tree.Row, kids[port]), old)
				}
				changed(tree.Col, dense.NoTrans, old, port, changing.InnerRow(port))
			}
			return nil
		})
		for _, c := range kids {
			w.Recycle(messages, c)
		}
		return err
	})
}

// setBasis stores m = picked·basis, and overwrites m.
func setBasis(b *form.Basis, w *sweep.Scratch, m, picked dense.Mat) {
	if b.Rank == 0 {
		return
	}
	reduced, order := w.Temp(m.Rows, m.Cols), w.Places(b.Size)
	dense.Copy(reduced, m)
	if !w.Reduce(reduced, w.Numbers(b.Rank*(b.Rank+1)), order) {
		for j := range order {
			order[j] = int32(j)
		}
		m.Scale(math.NaN())
	}
	sorted := b.SetPicks(w, order[:b.Rank])
	dense.GatherColumns(picked, m, sorted)
	weights := w.Temp(b.Rank, b.Size-b.Rank)
	for i, pick := range order[:b.Rank] {
		place, _ := slices.BinarySearch(sorted[:b.Rank], pick)
		dense.GatherColumns(weights.RowView(place, 1), reduced.RowView(i, 1), sorted[b.Rank:])
	}
	b.SetWeights(weights)
}
