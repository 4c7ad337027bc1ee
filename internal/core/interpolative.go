package core

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// interpolativeRounding bounds, relative to the norm, how far the change of form may move a product.
	// It also bounds how the form magnifies rounding, which a solve's refinement relies on.
	interpolativeRounding = 24 * eps
	// leastInterpolativeError is the error beside which that is nothing. More accurate matrices stay as they are.
	leastInterpolativeError = 100 * interpolativeRounding
	// leastSaving is the count of numbers, for each node, that repays the picks' handling.
	leastSaving = 16
)

// Compact returns an approximation in interpolative form if that is smaller and as accurate, and otherwise a itself.
func (r *Run) Compact(a *Piece) (*Piece, error) {
	if a.Interpolative || a.Grading != Ungraded || a.Error < leastInterpolativeError {
		return a, nil
	}
	counts := []float64{0, 1} // the numbers saved, and the pieces that cannot take the form
	profile, err := NewProfile(a.Shape, a.Up, a.Down, true)
	if err == nil {
		counts = []float64{float64(a.Stored() - profile.Stored()), 0}
	}
	if err := r.agree(a.Shape, counts, plus); err != nil || counts[1] > 0 || counts[0] < leastSaving*float64(a.allNodes) {
		return a, err
	}
	b, err := r.interpolative(a, profile)
	if err != nil {
		return nil, err
	}
	if same, err := r.agreeToRounding(a, b); !same || err != nil {
		return a, err
	}
	return b, nil
}

// agreeToRounding compares two forms of a matrix on a random vector, and on the transpose's image of that.
// The second is near the leading singular vector, so it gives the norm too.
func (r *Run) agreeToRounding(a, b *Piece) (bool, error) {
	x, norm, moved := a.probes(Col, 1, 0), 0.0, 0.0
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		size, err := r.columnNorms(a.Shape, x)
		if err != nil {
			return false, err
		}
		r.divideColumns(x, size)
		other, err := r.Mul(b, op, x)
		if err == nil {
			x, err = r.Mul(a, op, x)
		}
		if err != nil {
			return false, err
		}
		dense.AddScaled(other, -1, x)
		both := r.newMat(x.Rows, 2)
		dense.Copy(both.ColView(0, 1), x)
		dense.Copy(both.ColView(1, 1), other)
		sizes, err := r.columnNorms(a.Shape, both)
		if err != nil {
			return false, err
		}
		norm, moved = max(norm, sizes[0]), max(moved, sizes[1])
	}
	return finite(norm) && moved <= interpolativeRounding*norm, nil
}

// interpolative changes each state so that its basis holds the identity. What fails leaves NaN in the result.
//
// With the children's changes put in, a basis is M = P·[I E] up to the order of its columns, where P is the picked
// columns. The message is P for both axes. The parent multiplies it into the blocks that meet the state.
func (r *Run) interpolative(a *Piece, profile *Profile) (*Piece, error) {
	b, err := NewPiece(profile, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	messages := make(parcels, a.Len())
	change := func(axis Axis, e int) dense.Mat {
		both := cutter(messages.get(e).Data)
		if up := both.next(a.Up[e], a.Up[e]); axis == Col {
			return up
		}
		return both.next(a.Down[e], a.Down[e])
	}
	return b, r.up(a.Shape, quiet, messages, func(w *scratch, k int) error {
		sp, n, kids := a.spinnerIn(w, k), b.nodeIn(w, k), a.Children(k)
		// changed sets dst = op(block)·diag(P…, I), for a block whose columns are the inner ports but one.
		changed := func(axis Axis, op dense.Op, block dense.Mat, without int, dst dense.Mat) {
			from, to := strips{block}, strips{dst}
			for port, c := range kids {
				if p := change(axis, c); port != without {
					w.mul(op, from.lines(op, p.Rows), p, to.cols(p.Cols))
				}
			}
			if op == dense.Trans {
				dense.CopyT(to.rest, from.rest)
			} else {
				dense.Copy(to.rest, from.rest)
			}
		}
		messages.set(k, w.recycled(1, a.Up[k]*a.Up[k]+a.Down[k]*a.Down[k]))
		for axis, block := range [...]dense.Mat{Row: sp.down, Col: sp.up} {
			basis := &n.bases[axis]
			m := w.temp(basis.rank, basis.size)
			changed(Axis(axis), basis.op, block, -1, m)
			basis.set(w, m, change(Axis(axis), k))
		}
		rows := cutter(n.inner)
		for port := range len(kids) + 1 {
			old := sp.innerRow(port)
			if port < len(kids) {
				old = w.product(dense.Trans, change(Row, kids[port]), old)
			}
			changed(Col, dense.NoTrans, old, port, rows.next(old.Rows, old.Cols))
		}
		for _, c := range kids {
			w.recycle(messages, c)
		}
		return nil
	})
}

// set stores m = picked·basis, and overwrites m.
func (b *basis) set(w *scratch, m, picked dense.Mat) {
	if b.rank == 0 {
		return
	}
	reduced, order := w.temp(m.Rows, m.Cols), w.places(b.size)
	dense.Copy(reduced, m)
	if !w.Reduce(reduced, w.numbers(b.rank*(b.rank+1)), order) {
		for j := range order {
			order[j] = int32(j)
		}
		m.Scale(math.NaN())
	}
	clear(b.picks)
	for _, j := range order[:b.rank] {
		b.picks[j/pickBits] += float64(uint64(1) << (j % pickBits))
	}
	sorted := b.order(w.places(b.size))
	dense.GatherColumns(picked, m, sorted)
	weights := b.weights
	if b.op == dense.Trans {
		weights = w.temp(b.rank, b.size-b.rank)
	}
	for i, pick := range order[:b.rank] {
		place, _ := slices.BinarySearch(sorted[:b.rank], pick)
		dense.GatherColumns(weights.RowView(place, 1), reduced.RowView(i, 1), sorted[b.rank:])
	}
	if b.op == dense.Trans {
		dense.CopyT(b.weights, weights)
	}
}
