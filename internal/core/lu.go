package core

import (
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// lu takes the steps of ulv by pivoted elimination. It is the fast path for an interpolative form with square nodes.
//
// There the rows that the parent's state does not reach need no QR: they are each row that is not a pick, less its
// weights times the picks. And the picks read the state through the identity, so a remainder is only [B̃; D̃].
type lu struct {
	a *Piece
	// By node. A solve reads the first two parts going up, and the others going down.
	stepsAt, restAt []int
	steps, rest     []float64
	order           []int32 // laid out as the bundles along Row
	broken          atomic.Bool
}

// luRecord is what a solve needs of one node. With the unknowns in order, those that the node fixes come first.
// They are what steps make of the right-hand side, less rest times the other unknowns.
type luRecord struct {
	fixed            int
	steps            []float64
	toState, toPicks dense.Mat // the columns of B and of D's picked rows that belong to the fixed unknowns
	rest             dense.Mat
	order            []int32
}

func luRecordOf(w *scratch) *luRecord { return kept[luRecord](&w.ForSolve) }

// Forget implements Slot.
func (rec *luRecord) Forget() { *rec = luRecord{} }

func (f *lu) record(k int, bundles *ports, rec *luRecord) *luRecord {
	up, down := f.a.Up[k], f.a.Down[k]
	rec.order = f.order[bundles.nodeAt[k]:bundles.nodeAt[k+1]]
	rec.fixed = len(rec.order) - down
	numbers := cutter(f.steps[f.stepsAt[k]:])
	rec.steps, rec.toState, rec.toPicks = numbers.next(rec.fixed+1, rec.fixed).Data, numbers.next(up, rec.fixed), numbers.next(down, rec.fixed)
	rec.rest = dense.Wrap(rec.fixed, down, f.rest[f.restAt[k]:])
	return rec
}

// factorLU returns nil if a pivot is zero or overflows.
func (r *Run) factorLU(a *Piece) (*lu, error) {
	n, bundles := a.Len(), a.ports()[Row]
	f := &lu{a: a, stepsAt: make([]int, n), restAt: make([]int, n), order: make([]int32, bundles.nodeAt[n])}
	fixed := func(k int) int { return max(bundles.nodeAt[k+1]-bundles.nodeAt[k]-a.Down[k], 0) } // a ghost has none
	steps, rest := 0, 0
	for k := range n {
		last := n - 1 - k
		f.stepsAt[k], steps = steps, steps+fixed(k)*(fixed(k)+1+a.Up[k]+a.Down[k])
		f.restAt[last], rest = rest, rest+fixed(last)*a.Down[last]
	}
	if err := r.fits("the factorisation", float64(steps+rest)); err != nil {
		return nil, err
	}
	numbers := budget.StaleFloats(steps + rest)
	f.steps, f.rest = numbers[:steps], numbers[steps:]
	remainders := make(parcels, n)
	err := r.up(a.Shape, "factor", remainders, func(w *scratch, k int) error {
		node := a.nodeIn(w, k)
		b, d := f.merge(w, k, node, remainders)
		remainder := w.recycled(a.Up[k]+a.Down[k], a.Down[k])
		remainders.set(k, remainder)
		if !f.record(k, bundles, luRecordOf(w)).eliminate(w, &node.bases[Row], b, d, remainder) {
			f.broken.Store(true)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if sound, err := r.everywhere(a.Shape, !f.broken.Load()); !sound {
		return nil, err
	}
	return f, nil
}

// merge returns B = S[parent, inner ports]·diag(B̃…, I), and D with D[a,b] = S[a,b]·B̃_b beside each child's D̃.
func (f *lu) merge(w *scratch, k int, n *node, remainders parcels) (b, d dense.Mat) {
	a, kids, in, size := f.a, f.a.Children(k), &n.bases[Col], n.bases[Row].size
	up := in.whole(w)
	if len(kids) == 0 {
		return up, dense.Wrap(size, size, n.inner)
	}
	// throughB sets dst = row·diag(B̃…, I), for a row that has no block from the port `to`.
	throughB := func(to int, row, dst dense.Mat) {
		blocks, parts := strips{row}, strips{dst}
		for from, c := range kids {
			if rest, part := remainders.get(c), parts.cols(a.Down[c]); from == to {
				dense.Copy(part, rest.RowView(a.Up[c], a.Down[c]))
			} else {
				w.mul(dense.NoTrans, blocks.cols(a.Up[c]), rest.RowView(0, a.Up[c]), part)
			}
		}
		dense.Copy(parts.rest, blocks.rest)
	}
	b, d = w.temp(in.rank, size), w.temp(size, size)
	throughB(-1, up, b)
	inner, rows := cutter(n.inner), strips{d}
	for port, c := range kids {
		throughB(port, inner.next(a.Down[c], in.size-a.Up[c]), rows.rows(a.Down[c]))
	}
	throughB(-1, inner.next(rows.rest.Rows, in.size), rows.rest)
	for _, c := range kids {
		w.recycle(remainders, c)
	}
	return b, d
}

// eliminate fills the record and the remainder, and reports whether every pivot was sound.
func (rec *luRecord) eliminate(w *scratch, out *basis, b, d, remainder dense.Mat) bool {
	picked, unreached := w.temp(out.rank, out.size), w.temp(rec.fixed, out.size)
	out.split(w, d.Data, picked.Data, unreached.Data, out.size)
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, out.weights, picked, 1, unreached)
	if !w.Reduce(unreached, rec.steps, rec.order) {
		remainder.Zero()
		return false
	}
	others := rec.order[rec.fixed:]
	dense.GatherColumns(rec.rest, unreached, others)
	dense.GatherColumns(rec.toState, b, rec.order)
	dense.GatherColumns(rec.toPicks, picked, rec.order)
	dense.GatherColumns(remainder.RowView(0, b.Rows), b, others)
	dense.GatherColumns(remainder.RowView(b.Rows, out.rank), picked, others)
	// toPicks lies right after toState.
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, dense.Wrap(remainder.Rows, rec.fixed, rec.toState.Data), rec.rest, 1, remainder)
	return true
}

// pivots returns the product of node k's pivots, with the signs of its two reorderings.
func (f *lu) pivots(k int) (Determinant, ulvSizes) {
	rec, out := f.record(k, f.a.ports()[Row], new(luRecord)), &f.a.nodeAt(k, new(node)).bases[Row]
	d := Determinant{Sign: 1}
	for i := range rec.fixed {
		d = d.times(complex(rec.steps[rec.fixed*rec.fixed+i], 0))
	}
	d.Sign *= complex(permutationSign(rec.order)*permutationSign(out.order(make([]int32, out.size))), 0)
	return d, ulvSizes{rows: out.size, cols: out.size, fixed: rec.fixed}
}
