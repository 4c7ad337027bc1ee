package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// mostNoise bounds the part of a product that may be taken for rounding. A product can be far smaller
// than its factors without any cancellation, as when a scaling is undone.
const mostNoise = 1e-6

// Product returns A·B, compressed. Each node must own the same columns of A as rows of B.
// The noise that it drops is what an inverse may carry, so that A·A⁻¹ comes to rank 0.
func (r *Run) Product(a, b *Piece, want Accuracy) (*Piece, error) {
	return r.product(a, b, want, inverseBound)
}

// product takes noise relative to ‖A‖·‖B‖, as the operands' errors are, however much smaller the product is.
func (r *Run) product(a, b *Piece, want Accuracy, noise float64) (*Piece, error) {
	c, err := r.exactProduct(a, b)
	if err != nil {
		return nil, err
	}
	exact, err := r.newTarget(c.Shape, r.operator(a).times(r.operator(b)), want.Seed)
	if err != nil {
		return nil, err
	}
	size := 1.0 // ‖A‖·‖B‖
	for _, factor := range []*Piece{a, b} {
		if !want.Strict || a.Error+b.Error > 0 {
			norm, err := r.finiteNorm(factor, quickNorm())
			if err != nil {
				return nil, err
			}
			size *= norm
		}
	}
	if !want.Strict {
		exact.noise = min(noise*size, mostNoise*exact.norm)
	}
	inherited := a.Error + b.Error
	if inherited > 0 {
		inherited = max(inherited, relative(inherited*size, exact.norm))
	}
	return r.compressTo(c, exact, want, inherited)
}

// exactProduct stacks A's states on B's. With M[a,b] = A[a,o]·B[o,b] + Σ A[a,v]·F(v→k)·B[v,b] over the
// neighbours v other than a and b, the message is F(k→j) = M[j,j]: what B's state j→k, turning round on
// k's side, adds to A's state k→j. The product's blocks are then [A[a,b] M[a,b]; 0 B[a,b]], less the
// rows of B for a = o and the columns of A for b = o.
func (r *Run) exactProduct(a, b *Piece) (*Piece, error) {
	turns := newPortValues(a.Shape)
	setM := func(w *scratch, k int, sa, sb *spinner, to, from int, m dense.Mat) {
		if m.Empty() {
			return
		}
		w.mul(dense.NoTrans, sa.block(to, sa.ownPort()), sb.block(sb.ownPort(), from), m)
		for v := range sa.neighbours {
			if v != to && v != from {
				w.reset()
				w.mulAdd(dense.NoTrans, sa.block(to, v), w.product(dense.NoTrans, turns.arriving(k, v), sb.block(v, from)), m)
			}
		}
	}
	err := r.exchange("multiply", turns, func(w *scratch, k, to int) (dense.Mat, error) {
		sa, sb := a.operandIn(w, k, 0), b.operandIn(w, k, 1)
		turn := w.lasting(sa.outSize(to), sb.inSize(to))
		setM(w, k, sa, sb, to, to, turn)
		return turn, nil
	})
	if err != nil {
		return nil, err
	}
	shape := a.reshaped(a.extent(Row), b.extent(Col))
	return r.assemble(shape, added(a.Up, b.Up), added(a.Down, b.Down), func(w *scratch, k int, sp *spinner) error {
		sa, sb, own := a.operandIn(w, k, 0), b.operandIn(w, k, 1), sp.ownPort()
		for to, from := range sp.blocks {
			dst, rows, cols := sp.block(to, from), sa.outSize(to), sb.inSize(from)
			setM(w, k, sa, sb, to, from, dst.View(0, dst.Cols-cols, rows, cols))
			if from != own {
				dense.Copy(dst.View(0, 0, rows, dst.Cols-cols), sa.block(to, from))
			}
			if to != own {
				dense.Copy(dst.View(rows, dst.Cols-cols, dst.Rows-rows, cols), sb.block(to, from))
			}
		}
		return nil
	})
}
