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
// A node first changes its rows and columns alike, so that only as many as its rank meet the outside. It eliminates the others,
// and passes those on, with their Schur complement D̃. In general the change is the Q of its basis B = [L 0]·Q. The message then
// has L below D̃, and the parent's blocks become L_aᵀ·S[a,b]·L_b. An interpolative form has a quicker one, which needs no L:
// from each row that is not a pick, take its weights times the picks.
type cholesky struct {
	a       *form.Piece
	byPicks bool
	// rowScale is nil, or has a power of two for each own row and column that evens out the diagonal. A change mixes rows, so
	// without it the rounding of the largest would spread over all. It cannot go with picks.
	rowScale []float64
	// ports.Size counts the rows that each node passes on.
	ports *form.Ports
	at    []int
	data  []float64
}

// choleskyRecord is the factor of the rows that a node eliminates, which come first in it, and the reflectors of its Q if it has one.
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
	if rec.r.Rows, rec.r.Cols = size-passed, size; f.byPicks {
		passed = 0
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
func factorCholesky(r *sweep.Run, a *form.Piece, byPicks bool, scale []float64) (*cholesky, error) {
	passed, err := passedRows(r, a)
	if err != nil {
		return nil, err
	}
	f, total := &cholesky{a: a, byPicks: byPicks, rowScale: scale, ports: form.NewPorts(a.Shape, passed, tree.Row), at: make([]int, a.Len())}, 0
	for k := range f.at {
		f.at[k], total = total, total+f.record(k, new(choleskyRecord))
	}
	if err := r.Fits("the factorisation", float64(total)); err != nil {
		return nil, err
	}
	f.data = budget.RecycledFloats(total + 1)[:total]
	var broken atomic.Bool
	messages := make(sweep.Parcels, a.Len())
	err = r.Up(a.Shape, "factor", messages, func(w *sweep.Scratch, k int) error {
		var rec choleskyRecord
		f.record(k, &rec)
		if byPicks {
			messages.Set(k, w.Recycled(passed[k], passed[k]))
		} else {
			messages.Set(k, w.Recycled(passed[k]+a.Up[k], passed[k]))
		}
		if broken.Load() || !f.eliminate(w, k, &rec, messages) {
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

// eliminate is the rule, and reports whether every pivot was positive. Of M and of each D̃ only the upper triangle counts.
func (f *cholesky) eliminate(w *sweep.Scratch, k int, rec *choleskyRecord, messages sweep.Parcels) bool {
	n, others, passed := f.a.Node(w, k), rec.r.Rows, f.ports.Size[k]
	basis, schur := &n.Bases[tree.Col], messages.Get(k).RowView(0, passed)
	m := schur
	if others > 0 || !f.byPicks {
		m = w.Temp(basis.Size, basis.Size)
	}
	for at, strip := range f.a.Strips(k, n) {
		dense.CopyT(m.View(0, at, strip.Cols, strip.Rows), strip)
	}
	var b dense.Mat
	if !f.byPicks {
		m, b = f.inPassedRows(w, k, m, basis.Whole(w), messages)
		f.scaleNode(k, m, b)
	}
	at := 0
	for _, c := range f.a.Children(k) {
		size := f.ports.Size[c]
		dense.CopyUpper(m.View(at, at, size, size), messages.Get(c).RowView(0, size))
		at += size
	}
	switch {
	case f.byPicks && others == 0:
		return true
	case passed == 0:
	case f.byPicks:
		m = subtractPicks(w, m, basis)
	default:
		m = rotate(w, m, b, rec, messages.Get(k).RowView(passed, basis.Rank))
	}
	if !w.Cholesky(m, others) {
		return false
	}
	rec.r.Pack(m)
	dense.CopyUpper(schur, m.View(others, others, passed, passed))
	return true
}

// inPassedRows returns the blocks L_aᵀ·S[a,b]·L_b above the children's squares on the diagonal, and a copy of the basis times diag(L_c…, I).
func (f *cholesky) inPassedRows(w *sweep.Scratch, k int, blocks, basis dense.Mat, messages sweep.Parcels) (m, b dense.Mat) {
	kids, size, own := f.a.Children(k), f.ports.NodeAt[k+1]-f.ports.NodeAt[k], f.a.Size(tree.Row, k)
	factor := func(c int) dense.Mat { return messages.Get(c).RowView(f.ports.Size[c], f.a.Up[c]) }
	// changed sets dst = src·diag(L_c…, I), for some of the last children.
	changed := func(dst, src dense.Mat, some []int) {
		from, to := dense.Strips{Rest: src}, dense.Strips{Rest: dst}
		for _, c := range some {
			w.Mul(dense.NoTrans, from.Cols(f.a.Up[c]), factor(c), to.Cols(f.ports.Size[c]))
		}
		dense.Copy(to.Rest, from.Rest)
	}
	b = w.Temp(basis.Rows, size)
	if changed(b, basis, kids); len(kids) == 0 {
		return blocks, b
	}
	m = w.Temp(size, size)
	from, to := 0, 0
	for port, c := range kids {
		l := factor(c)
		right := blocks.View(from, from+l.Rows, l.Rows, blocks.Cols-from-l.Rows)
		changed(m.View(to, to+l.Cols, l.Cols, size-to-l.Cols), w.Product(dense.Trans, l, right), kids[port+1:])
		from, to = from+l.Rows, to+l.Cols
	}
	dense.CopyUpper(m.View(to, to, own, own), blocks.View(from, from, own, own))
	return m, b
}

// rotate factors b = [L 0]·Q, and returns Q·M·Qᵀ with the rows that L reaches moved to the end.
func rotate(w *sweep.Scratch, m, b dense.Mat, rec *choleskyRecord, l dense.Mat) dense.Mat {
	passed, others := l.Cols, rec.r.Rows
	w.LQ(b, rec.tau)
	dense.Copy(rec.reflectors, b.RowView(0, passed))
	dense.Copy(l, b.ColView(0, passed))
	dense.ClearUpper(l)
	dense.MirrorUpper(m)
	w.ApplyQRight(dense.Trans, rec.reflectors, rec.tau, m)
	w.ApplyQLeft(dense.NoTrans, rec.reflectors, rec.tau, m)
	moved := w.Temp(m.Rows, m.Cols)
	dense.Copy(moved.View(0, 0, others, others), m.View(passed, passed, others, others))
	dense.Copy(moved.View(0, others, others, passed), m.View(passed, 0, others, passed))
	dense.Copy(moved.View(others, others, passed, passed), m.View(0, 0, passed, passed))
	return moved
}

// subtractPicks returns E·M·Eᵀ, where E puts the picks last, and takes from each other row its weights times them.
func subtractPicks(w *sweep.Scratch, m dense.Mat, basis *form.Basis) dense.Mat {
	picks, others := basis.Rank, basis.Size-basis.Rank
	m = othersFirst(w, m, basis)
	within, across := m.View(0, 0, others, others), m.View(others, 0, picks, others)
	w.SubtractUpper(within, basis.Weights, across)
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, m.View(others, others, picks, picks), basis.Weights, 1, across)
	w.SubtractUpper(within, across, basis.Weights)
	dense.CopyT(m.View(0, others, others, picks), across)
	return m
}

// othersFirst returns the whole symmetric matrix of m's upper triangle, with the picks moved to the end.
func othersFirst(w *sweep.Scratch, m dense.Mat, basis *form.Basis) dense.Mat {
	dense.MirrorUpper(m)
	sorted, order, moved := basis.Order(w.Places(basis.Size)), w.Places(basis.Size), w.Temp(m.Rows, m.Cols)
	copy(order[copy(order, sorted[basis.Rank:]):], sorted)
	for i, place := range order {
		dense.GatherColumns(moved.RowView(i, 1), m.RowView(int(place), 1), order)
	}
	return moved
}

// logPivots returns node k's part of log det: that of the square of its triangle.
func (f *cholesky) logPivots(k int) float64 {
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
	for _, by := range f.ownScale(k) {
		log -= math.Log(by)
	}
	return 2 * (log + math.Log(product))
}
