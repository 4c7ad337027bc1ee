package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// oversampling is how many more samples than its rank a node sees of the outside. With ten,
// a basis misses the best one by a small factor, but for a chance far below one in a million.
const oversampling = 10

// telescope builds from products, after Levitt and Martinsson (arXiv 2205.02990).
//
// A node stacks its children's reduced rows of Y, Ψ, Z and Ω over its own. With B its diagonal block in those
// rows and columns, Y = B·Ω + U·(…), where U is the basis of what reaches its rows from outside. So Y on the
// null space of Ω gives U, and F = Y·Ω⁺ is B but for a term in U. Z and Ψ give V, and G = (Z·Ψ⁺)ᵀ, likewise. Then
//
//	D = (I − U·Uᵀ)·F + U·Uᵀ·G·(I − V·Vᵀ) = B − U·(Uᵀ·B·V)·Vᵀ,
//
// and the reduced rows are Uᵀ·(Y − D·Ω), Uᵀ·Ψ, Vᵀ·(Z − Dᵀ·Ψ) and Vᵀ·Ω. The missing Uᵀ·B·V is
// the node's diagonal block in its parent's B, and comes back down.
type telescope struct {
	*Attempt
	samples int
	// rising has each node's reduced rows, and falling its Uᵀ·B·V.
	rising, falling sweep.Parcels
	// blocks has each node's D, and bases by axis its U and V, between the two sweeps.
	blocks sweep.Parcels
	bases  [2]sweep.Parcels
	ranks  [2][]int
}

// reducedRows reads a message up. It has the rank of U alone in its first row,
// and then the reduced rows of [Y Ψ] over those of [Z Ω]. The result is by axis.
func reducedRows(message dense.Mat) [2]dense.Mat {
	parts := dense.Strips{Rest: message}
	rank := int(parts.Rows(1).At(0, 0))
	rows := parts.Rows(rank)
	return [2]dense.Mat{tree.Row: rows, tree.Col: parts.Rest}
}

// telescoped returns a form whose bases are orthonormal, with ranks that may be far from least.
func telescoped(r *sweep.Run, m *Attempt) (*form.Piece, error) {
	n := m.Len()
	t := &telescope{
		Attempt: m, samples: m.Samples(), rising: make(sweep.Parcels, n), falling: make(sweep.Parcels, n), blocks: make(sweep.Parcels, n),
		bases: [2]sweep.Parcels{make(sweep.Parcels, n), make(sweep.Parcels, n)}, ranks: [2][]int{make([]int, n), make([]int, n)},
	}
	if err := r.Up(m.Shape, "fit products", t.rising, t.visitUp); err != nil {
		return nil, err
	}
	a, err := form.Allocate(r, m.Shape, t.ranks[tree.Col], t.ranks[tree.Row], form.Storage{})
	if err != nil {
		return nil, err
	}
	return a, r.Down(m.Shape, sweep.Quiet, t.falling, func(w *sweep.Scratch, k int) error {
		t.visitDown(w, k, a.Spinner(w, k))
		return nil
	})
}

// stacked returns node k's rows of Y and Ψ along Row, or of Z and Ω along Col.
func (t *telescope) stacked(w *sweep.Scratch, k int, axis tree.Axis) (products, probes dense.Mat) {
	rows := t.Size(axis, k)
	for _, c := range t.Children(k) {
		t.ranks[axis][c] = reducedRows(t.rising.Get(c))[axis].Rows // a ghost's is not known before
		rows += t.ranks[axis][c]
	}
	both := w.Temp(rows, 2*t.samples)
	own := dense.Strips{Rest: both}
	for _, c := range t.Children(k) {
		dense.Copy(own.Rows(t.ranks[axis][c]), reducedRows(t.rising.Get(c))[axis])
	}
	for _, batch := range t.Batches[1:] {
		dense.Copy(own.Cols(batch[axis].Cols), t.OwnRows(axis, k, batch[axis]))
	}
	for b := 1; b < len(t.Batches); b++ {
		t.draw(own.Cols(t.Batches[b][axis].Cols), b, axis, k)
	}
	return both.ColView(0, t.samples), both.ColView(t.samples, t.samples)
}

func copied(w *sweep.Scratch, m dense.Mat) dense.Mat {
	c := w.Temp(m.Rows, m.Cols)
	dense.Copy(c, m)
	return c
}

// fit returns U and (Y·Ω⁺)ᵀ. With Ω = [L 0]·Q and Y·Qᵀ = [W₁ W₂], W₂ sees only the outside, and Y·Ω⁺ = W₁·L⁻¹.
func (t *telescope) fit(w *sweep.Scratch, k int, y, omega dense.Mat) (basis, blockT dense.Mat, err error) {
	n, spare := omega.Rows, t.samples-omega.Rows
	lq, turned, tau := copied(w, omega), copied(w, y), w.Numbers(n)
	w.LQ(lq, tau)
	w.ApplyQRight(dense.Trans, lq, tau, turned)
	blockT = w.Temp(n, y.Rows)
	dense.CopyT(blockT, turned.ColView(0, n))
	w.SolveLower(dense.Trans, lq.ColView(0, n), blockT)
	// So many vectors of unit variance stretch each singular value by about the root of their count.
	cutoff := t.Cutoff * math.Sqrt(float64(spare))
	sigma, vectors, err := w.LeadingSingular(turned.ColView(n, spare), cutoff)
	if err != nil {
		return basis, blockT, err
	}
	rank := min(compress.Truncation{Cutoff: cutoff}.Rank(sigma), t.Caps[k], max(spare-oversampling, 0))
	basis = w.Lasting(y.Rows, rank)
	dense.Copy(basis, vectors.ColView(0, rank))
	return basis, blockT, nil
}

func (t *telescope) visitUp(w *sweep.Scratch, k int) error {
	y, psi := t.stacked(w, k, tree.Row)
	z, omega := t.stacked(w, k, tree.Col)
	for _, c := range t.Children(k) {
		w.Recycle(t.rising, c)
	}
	u, fT, err := t.fit(w, k, y, omega)
	if err != nil {
		return err
	}
	v, g, err := t.fit(w, k, z, psi)
	if err != nil {
		return err
	}
	// D = F + U·(Uᵀ·G·(I − V·Vᵀ) − Uᵀ·F).
	d, inside := w.Lasting(y.Rows, z.Rows), w.Product(dense.Trans, u, g)
	dense.CopyT(d, fT)
	w.Gemm(dense.NoTrans, dense.Trans, -1, w.Product(dense.NoTrans, inside, v), v, 1, inside)
	w.Gemm(dense.Trans, dense.NoTrans, -1, u, d, 1, inside)
	w.MulAdd(dense.NoTrans, u, inside, d)

	message := w.Recycled(1+u.Cols+v.Cols, 2*t.samples)
	clear(message.Row(0))
	message.Set(0, 0, float64(u.Cols))
	rows := reducedRows(message)
	reduce := func(dst, basis, products, probes, known, across dense.Mat) {
		w.Mul(dense.Trans, basis, products, dst.ColView(0, t.samples))
		w.Gemm(dense.NoTrans, dense.NoTrans, -1, known, across, 1, dst.ColView(0, t.samples))
		w.Mul(dense.Trans, basis, probes, dst.ColView(t.samples, t.samples))
	}
	known := w.Temp(v.Cols, d.Rows)
	w.Gemm(dense.Trans, dense.Trans, 1, v, d, 0, known)
	reduce(rows[tree.Row], u, y, psi, w.Product(dense.Trans, u, d), omega)
	reduce(rows[tree.Col], v, z, omega, known, psi)
	t.rising.Set(k, message)
	t.blocks.Set(k, d)
	for axis, basis := range [2]dense.Mat{tree.Row: u, tree.Col: v} {
		t.bases[axis].Set(k, basis)
		t.ranks[axis][k] = basis.Cols
	}
	return nil
}

// visitDown completes B, and deals it out: a child's diagonal block to that child, and the rest to the spinner.
func (t *telescope) visitDown(w *sweep.Scratch, k int, sp *form.Spinner) {
	b, u, v := t.blocks.Get(k), t.bases[tree.Row].Get(k), t.bases[tree.Col].Get(k)
	if u.Cols > 0 && v.Cols > 0 {
		w.Gemm(dense.NoTrans, dense.Trans, 1, w.Product(dense.NoTrans, u, t.falling.Get(k)), v, 1, b)
	}
	dense.Copy(sp.Down, u)
	dense.CopyT(sp.Up, v)
	for to := range sp.ParentPort() {
		for from := range sp.ParentPort() {
			block := b.View(sp.OutAt[to], sp.InAt[from], sp.OutSize(to), sp.InSize(from))
			if sp.Stores(to, from) {
				dense.Copy(sp.Block(to, from), block)
			} else {
				t.falling.Set(t.Children(k)[to], block.Clone())
			}
		}
	}
	for _, used := range [...]sweep.Parcels{t.blocks, t.bases[tree.Row], t.bases[tree.Col], t.falling} {
		used.Set(k, dense.Mat{})
	}
}
