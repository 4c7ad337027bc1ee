package solve

import (
	"math"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// cholesky is A = W·Wᵀ, for a matrix in symmetric form. W⁻¹ is a product of one square matrix for each node. That takes the
// node's bundle, which is the rows that its children pass on and its own, to the rows that it passes on and those that are finished.
//
// In general that matrix is Q·R⁻ᵀ. Each child sends up the L_c through which its passed rows meet its state. The node forms M, with
// blocks L_aᵀ·S[a,b]·L_b and I on a child's diagonal, and its basis B = S[parent, inner ports]·diag(L_c…, I). Then M = Rᵀ·R and B·R⁻¹ = L·Q.
//
// With picks there is a quicker way. The rows that are not picks, less their weights times the picks, meet nothing outside the
// subtree, and are eliminated. The picks pass on, and the message is their Schur complement.
type cholesky struct {
	a       *form.Piece
	byPicks bool
	// ports.Size counts the rows that each node passes on.
	ports *form.Ports
	at    []int
	data  []float64
}

// choleskyRecord is one node's R, and for the general way the reflectors of its Q.
type choleskyRecord struct {
	r          dense.Trapezoid
	reflectors dense.Mat
	tau        []float64
}

// record points rec at node k's, and returns its count of numbers. Before there are any it sets only the shapes.
func (f *cholesky) record(k int, rec *choleskyRecord) int {
	size, passed := f.ports.NodeAt[k+1]-f.ports.NodeAt[k], f.ports.Size[k]
	if f.a.IsGhost[k] {
		passed = 0
	}
	if rec.r.Rows, rec.r.Cols = size, size; f.byPicks {
		rec.r.Rows, passed = size-passed, 0
	}
	if f.data != nil {
		rec.r.Data = f.data[f.at[k]:]
		rest := rec.r.Data[rec.r.Size():]
		rec.reflectors, rec.tau = dense.Mat{Rows: passed, Cols: size, Stride: size, Data: rest[:passed*size]}, rest[passed*size:][:passed]
	}
	return rec.r.Size() + passed*(size+1)
}

// passedRows counts those of each node: as many as its rank, or all of its bundle.
func passedRows(r *sweep.Run, a *form.Piece) ([]int, error) {
	counts, passed := dense.New(a.Len(), 1), make([]int, a.Len())
	err := r.Up(a.Shape, sweep.Quiet, sweep.Slots(func(e int) dense.Mat { return counts.RowView(e, 1) }), func(_ *sweep.Scratch, k int) error {
		size := float64(a.Size(tree.Row, k))
		for _, c := range a.Children(k) {
			size += counts.Data[c]
		}
		counts.Data[k] = min(size, float64(a.Up[k]))
		return nil
	})
	for k, count := range counts.Data {
		passed[k] = int(count)
	}
	return passed, err
}

// factorCholesky returns nil if the matrix is not positive definite.
func factorCholesky(r *sweep.Run, a *form.Piece, byPicks bool) (*cholesky, error) {
	passed, err := passedRows(r, a)
	if err != nil {
		return nil, err
	}
	f, total := &cholesky{a: a, byPicks: byPicks, ports: form.NewPorts(a.Shape, passed, tree.Row), at: make([]int, a.Len())}, 0
	for k := range f.at {
		f.at[k], total = total, total+f.record(k, new(choleskyRecord))
	}
	if err := r.Fits("the factorisation", float64(total)); err != nil {
		return nil, err
	}
	f.data = budget.RecycledFloats(total + 1)[:total]
	eliminate := f.whiten
	if byPicks {
		eliminate = f.eliminateOthers
	}
	var broken atomic.Bool
	messages := make(sweep.Parcels, a.Len())
	err = r.Up(a.Shape, "factor", messages, func(w *sweep.Scratch, k int) error {
		var rec choleskyRecord
		f.record(k, &rec)
		messages.Set(k, w.Recycled(a.Up[k], passed[k]))
		if broken.Load() || !eliminate(w, k, &rec, messages) {
			broken.Store(true)
			messages.Get(k).Zero()
		}
		for _, c := range a.Children(k) {
			w.Recycle(messages, c)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if definite, err := r.Everywhere(a.Shape, !broken.Load()); !definite {
		return nil, err
	}
	return f, nil
}

// upperHalf writes to m the upper triangle of the blocks between node k's inner ports, but not the children's squares on the diagonal.
func (f *cholesky) upperHalf(k int, n *form.Node, m dense.Mat) {
	for at, strip := range f.a.Strips(k, n) {
		dense.CopyT(m.View(0, at, strip.Cols, strip.Rows), strip)
	}
}

// whiten is the general rule. It reports whether every pivot was positive.
func (f *cholesky) whiten(w *sweep.Scratch, k int, rec *choleskyRecord, messages sweep.Parcels) bool {
	n, kids, size := f.a.Node(w, k), f.a.Children(k), rec.r.Cols
	basis := &n.Bases[tree.Col]
	// m is [M Bᵀ], first without the children's L.
	m := w.Temp(basis.Size, basis.Size+basis.Rank)
	if len(kids) > 0 {
		m.Zero()
	}
	f.upperHalf(k, n, m)
	dense.CopyT(m.ColView(basis.Size, basis.Rank), basis.Whole(w))
	if len(kids) > 0 {
		wide, reduced := w.Temp(size, m.Cols), w.Temp(size, size+basis.Rank)
		from, to := dense.Strips{Rest: m}, dense.Strips{Rest: wide}
		for _, c := range kids {
			l := messages.Get(c)
			w.Mul(dense.Trans, l, from.Rows(l.Rows), to.Rows(l.Cols))
		}
		dense.Copy(to.Rest, from.Rest)
		from, to = dense.Strips{Rest: wide}, dense.Strips{Rest: reduced}
		reduced.Zero()
		above := 0
		for _, c := range kids {
			l := messages.Get(c)
			columns := to.Cols(l.Cols)
			w.Mul(dense.NoTrans, from.Cols(l.Rows).RowView(0, above), l, columns.RowView(0, above))
			dense.SetIdentity(columns.RowView(above, l.Cols))
			above += l.Cols
		}
		dense.Copy(to.Rest, from.Rest)
		m = reduced
	}
	if !w.Cholesky(m, size) {
		return false
	}
	rec.r.Pack(m)
	b, l := w.Temp(basis.Rank, size), messages.Get(k)
	dense.CopyT(b, m.ColView(size, basis.Rank))
	w.LQ(b, rec.tau)
	dense.Copy(rec.reflectors, b.RowView(0, l.Cols))
	dense.Copy(l, b.ColView(0, l.Cols))
	dense.ClearUpper(l)
	return true
}

// eliminateOthers is the rule for an interpolative form. Only the upper triangle of its message counts.
func (f *cholesky) eliminateOthers(w *sweep.Scratch, k int, rec *choleskyRecord, messages sweep.Parcels) bool {
	n := f.a.Node(w, k)
	basis := &n.Bases[tree.Col]
	picks, others, m := basis.Rank, rec.r.Rows, messages.Get(k)
	if others > 0 {
		m = w.Temp(basis.Size, basis.Size)
	}
	f.upperHalf(k, n, m)
	at := 0
	for _, c := range f.a.Children(k) {
		dense.CopyUpper(m.View(at, at, f.a.Up[c], f.a.Up[c]), messages.Get(c))
		at += f.a.Up[c]
	}
	if others == 0 {
		return true
	}
	if picks > 0 {
		m = othersFirst(w, m, basis)
		within, across := m.View(0, 0, others, others), m.View(others, 0, picks, others)
		w.SubtractUpper(within, basis.Weights, across)
		w.Gemm(dense.NoTrans, dense.NoTrans, -1, m.View(others, others, picks, picks), basis.Weights, 1, across)
		w.SubtractUpper(within, across, basis.Weights)
		dense.CopyT(m.View(0, others, others, picks), across)
	}
	if !w.Cholesky(m, others) {
		return false
	}
	rec.r.Pack(m)
	dense.CopyUpper(messages.Get(k), m.View(others, others, picks, picks))
	return true
}

// othersFirst returns the whole symmetric matrix of m's upper triangle, with the picks moved to the end.
func othersFirst(w *sweep.Scratch, m dense.Mat, basis *form.Basis) dense.Mat {
	dense.MirrorUpper(m)
	sorted, order, moved := basis.Order(w.Places(basis.Size)), w.Places(basis.Size), w.Temp(m.Rows, m.Cols)
	copy(order[copy(order, sorted[basis.Rank:]):], sorted)
	for i, place := range order {
		from, to := m.Row(int(place)), moved.Row(i)[:len(order)]
		for j, place := range order {
			to[j] = from[place]
		}
	}
	return moved
}

// pivots returns the square of the product of R's diagonal.
func (f *cholesky) pivots(k int) (Determinant, ulvSizes) {
	var rec choleskyRecord
	f.record(k, &rec)
	// No entry is beyond 2^±540, so a product that is kept within 2^±400 stays in range.
	const wide = 0x1p400
	log, product := 0.0, 1.0
	for v := range rec.r.Diagonal {
		if product *= v; product > wide || product < 1/wide {
			log, product = log+math.Log(product), 1
		}
	}
	return Determinant{2 * (log + math.Log(product)), 1}, ulvSizes{}
}
