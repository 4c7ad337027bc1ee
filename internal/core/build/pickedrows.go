package build

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// pickedShare is the part of an edge's cutoff by which picked rows may miss Y.
	pickedShare = 0.75
	// widestPicking is the most columns in a subtree that picks, unless it is a leaf. The
	// misses of nested subtrees add up in line, and the lowest levels hold most of the work.
	widestPicking = 256
)

// pickedRows stand for Y = Uᵀ·F, which would be half the work of a large dense build. Since F ≈ U·Y, as many of F's rows
// as Y has are nearly P·Y for a small square P. The message is those rows, followed by the columns of P and of P⁻¹.
type pickedRows struct {
	rows []int32
	// spanned has P in those rows.
	spanned, inverseT dense.Mat
}

// toPicks returns P, or no columns if the factor is Y itself.
func (f factor) toPicks() dense.Mat { return f.ColView(f.width(), (f.Cols-f.width())/2) }

// fromPicks is toPicks for P⁻¹.
func (f factor) fromPicks() dense.Mat {
	size := (f.Cols - f.width()) / 2
	return f.ColView(f.width()+size, size)
}

// apply sets dst = op(P)·src or op(P⁻¹)·src.
func (f factor) apply(w *sweep.Scratch, change func(factor) dense.Mat, op dense.Op, src, dst dense.Mat) {
	if f.Cols > f.width() {
		w.Mul(op, change(f), src, dst)
	} else {
		dense.Copy(dst, src)
	}
}

// times is apply for each factor on its own rows of x. It returns a temporary.
func (s stack) times(w *sweep.Scratch, change func(factor) dense.Mat, op dense.Op, x dense.Mat) dense.Mat {
	result := w.Temp(x.Rows, x.Cols)
	from, to := dense.Strips{Rest: x}, dense.Strips{Rest: result}
	for _, f := range s {
		f.apply(w, change, op, from.Rows(f.Rows), to.Rows(f.Rows))
	}
	return result
}

// pick chooses rows for Y = weightsᵀ·(the stack as it lies), and tries them on its short form.
// A build from exact singular vectors never picks, and is this path's twin.
func (b *denseBuild) pick(w *sweep.Scratch, k int, f stack, basis, weights, short dense.Mat) (p pickedRows, ok bool) {
	rank := basis.Cols
	if b.signs == nil || rank == 0 || (len(b.Children(k)) > 0 && b.Subtree[k].Len() > widestPicking) {
		return p, false
	}
	p.spanned, p.inverseT = f.times(w, factor.toPicks, dense.NoTrans, basis), w.Temp(rank, rank)
	reduced, steps, order := w.Temp(rank, basis.Rows), w.Numbers(rank*(rank+1)), w.Places(basis.Rows)
	if dense.CopyT(reduced, p.spanned); !w.Reduce(reduced, steps, order) {
		return p, false
	}
	p.rows = order[:rank]
	p.inverseT.Zero()
	dense.SetIdentity(p.inverseT)
	w.Replay(dense.NoTrans, rank, steps, p.inverseT.Data, rank)
	excess := w.Temp(weights.Rows, rank)
	dense.Copy(excess, weights)
	for i, row := range p.rows {
		dense.AddScaled(excess.RowView(int(row), 1), -1, p.inverseT.RowView(i, 1))
	}
	return p, w.Norm(w.Product(dense.Trans, excess, short).Data) <= pickedShare*b.Cutoff
}

// send fills y.
func (p pickedRows) send(f stack, y factor) {
	dense.CopyT(y.fromPicks(), p.inverseT)
	for i, row := range p.rows {
		copy(y.toPicks().Row(i), p.spanned.Row(int(row)))
		from, at := 0, int(row)
		for ; at >= f[from].Rows; from++ {
			at -= f[from].Rows
		}
		for _, side := range y.sides() {
			copy(y.columns(side).Row(i), f[from].columns(side).Row(at))
		}
	}
}
