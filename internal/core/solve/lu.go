package solve

import (
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// lu takes the steps of ulv by pivoted elimination. It is the fast path for an interpolative form with square nodes.
//
// There the rows that the parent's state does not reach need no QR: they are each row that is not a pick, less its
// weights times the picks. And the picks read the state through the identity, so a remainder is only [B̃; D̃].
type lu struct {
	a *form.Piece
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

func luRecordOf(w *sweep.Scratch) *luRecord { return sweep.Kept[luRecord](&w.ForSolve) }

// Forget implements Slot.
func (rec *luRecord) Forget() { *rec = luRecord{} }

func (f *lu) record(k int, bundles *form.Ports, rec *luRecord) *luRecord {
	up, down := f.a.Up[k], f.a.Down[k]
	rec.order = f.order[bundles.NodeAt[k]:bundles.NodeAt[k+1]]
	rec.fixed = len(rec.order) - down
	numbers := dense.Cutter(f.steps[f.stepsAt[k]:])
	rec.steps, rec.toState, rec.toPicks = numbers.Next(rec.fixed+1, rec.fixed).Data, numbers.Next(up, rec.fixed), numbers.Next(down, rec.fixed)
	rec.rest = dense.Wrap(rec.fixed, down, f.rest[f.restAt[k]:])
	return rec
}

// factorLU returns nil if a pivot is zero or overflows.
func factorLU(r *sweep.Run, a *form.Piece) (*lu, error) {
	n, bundles := a.Len(), a.Ports()[tree.Row]
	f := &lu{a: a, stepsAt: make([]int, n), restAt: make([]int, n), order: make([]int32, bundles.NodeAt[n])}
	fixed := func(k int) int { return max(bundles.NodeAt[k+1]-bundles.NodeAt[k]-a.Down[k], 0) } // a ghost has none
	steps, rest := 0, 0
	for k := range n {
		last := n - 1 - k
		f.stepsAt[k], steps = steps, steps+fixed(k)*(fixed(k)+1+a.Up[k]+a.Down[k])
		f.restAt[last], rest = rest, rest+fixed(last)*a.Down[last]
	}
	if err := r.Fits("the factorisation", float64(steps+rest)); err != nil {
		return nil, err
	}
	numbers := budget.RecycledFloats(steps + rest)
	f.steps, f.rest = numbers[:steps], numbers[steps:]
	remainders := make(sweep.Parcels, n)
	err := r.Up(a.Shape, "factor", remainders, func(w *sweep.Scratch, k int) error {
		node := a.Node(w, k)
		b, d := f.merge(w, k, node, remainders)
		remainder := w.Recycled(a.Up[k]+a.Down[k], a.Down[k])
		remainders.Set(k, remainder)
		if !f.record(k, bundles, luRecordOf(w)).eliminate(w, &node.Bases[tree.Row], b, d, remainder) {
			f.broken.Store(true)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if sound, err := r.Everywhere(a.Shape, !f.broken.Load()); !sound {
		return nil, err
	}
	return f, nil
}

// merge returns B = S[parent, inner ports]·diag(B̃…, I), and D with D[a,b] = S[a,b]·B̃_b beside each child's D̃.
func (f *lu) merge(w *sweep.Scratch, k int, n *form.Node, remainders sweep.Parcels) (b, d dense.Mat) {
	a, kids, in, size := f.a, f.a.Children(k), &n.Bases[tree.Col], n.Bases[tree.Row].Size
	up, inner := in.Whole(w), a.Inner(w, k, n)
	if len(kids) == 0 {
		return up, inner.InnerRow(0)
	}
	// throughB sets dst = row·diag(B̃…, I), for a row that has no block from the port `to`.
	throughB := func(to int, row, dst dense.Mat) {
		blocks, parts := dense.Strips{Rest: row}, dense.Strips{Rest: dst}
		for from, c := range kids {
			if rest, part := remainders.Get(c), parts.Cols(a.Down[c]); from == to {
				dense.Copy(part, rest.RowView(a.Up[c], a.Down[c]))
			} else {
				w.Mul(dense.NoTrans, blocks.Cols(a.Up[c]), rest.RowView(0, a.Up[c]), part)
			}
		}
		dense.Copy(parts.Rest, blocks.Rest)
	}
	b, d = w.Temp(in.Rank, size), w.Temp(size, size)
	throughB(-1, up, b)
	rows := dense.Strips{Rest: d}
	for port := range len(kids) + 1 {
		row := inner.InnerRow(port)
		throughB(port, row, rows.Rows(row.Rows))
	}
	for _, c := range kids {
		w.Recycle(remainders, c)
	}
	return b, d
}

// eliminate fills the record and the remainder, and reports whether every pivot was sound.
func (rec *luRecord) eliminate(w *sweep.Scratch, out *form.Basis, b, d, remainder dense.Mat) bool {
	picked, unreached := w.Temp(out.Rank, out.Size), w.Temp(rec.fixed, out.Size)
	out.Split(w, d.Data, picked.Data, unreached.Data, out.Size)
	w.Gemm(!out.Op, dense.NoTrans, -1, out.Weights, picked, 1, unreached)
	if !w.Reduce(unreached, rec.steps, rec.order) {
		remainder.Zero()
		return false
	}
	others := rec.order[rec.fixed:]
	dense.GatherColumns(rec.rest, unreached, others)
	dense.GatherColumns(rec.toState, b, rec.order)
	dense.GatherColumns(rec.toPicks, picked, rec.order)
	dense.GatherColumns(remainder.RowView(0, b.Rows), b, others)
	dense.GatherColumns(remainder.RowView(b.Rows, out.Rank), picked, others)
	// toPicks lies right after toState.
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, dense.Wrap(remainder.Rows, rec.fixed, rec.toState.Data), rec.rest, 1, remainder)
	return true
}

// pivots returns the product of node k's pivots, with the signs of its two reorderings.
func (f *lu) pivots(k int) (Determinant, ulvSizes) {
	rec, out := f.record(k, f.a.Ports()[tree.Row], new(luRecord)), &f.a.NodeAt(k, new(form.Node)).Bases[tree.Row]
	d := Determinant{Sign: 1}
	for i := range rec.fixed {
		d = d.times(complex(rec.steps[rec.fixed*rec.fixed+i], 0))
	}
	d.Sign *= complex(tree.PermutationSign(rec.order)*tree.PermutationSign(out.Order(make([]int32, out.Size))), 0)
	return d, ulvSizes{rows: out.Size, cols: out.Size, fixed: rec.fixed}
}
