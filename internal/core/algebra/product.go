package algebra

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mostNoise bounds the part of a product that may be taken for rounding. A product can be far smaller
// than its factors without any cancellation, as when a scaling is undone.
const mostNoise = 1e-6

// Product returns A·B, compressed. Each node must own the same columns of A as rows of B.
// The noise that it drops is what an inverse may carry, so that A·A⁻¹ comes to rank 0.
func Product(r *sweep.Run, a, b *form.Piece, want compress.Accuracy) (*form.Piece, error) {
	return product(r, a, b, want, solve.InverseBound)
}

// product takes noise relative to ‖A‖·‖B‖, as the operands' errors are, however much smaller the product is.
func product(r *sweep.Run, a, b *form.Piece, want compress.Accuracy, noise float64) (*form.Piece, error) {
	c, err := exactProduct(r, a, b)
	if err != nil {
		return nil, err
	}
	exact, err := compress.NewTarget(r, c.Shape, apply.OperatorOf(r, a).Times(apply.OperatorOf(r, b)), want.Seed)
	if err != nil {
		return nil, err
	}
	size := 1.0 // ‖A‖·‖B‖
	for _, factor := range []*form.Piece{a, b} {
		if !want.Strict || a.Error+b.Error > 0 {
			norm, err := apply.FiniteNorm(r, factor, apply.QuickNorm())
			if err != nil {
				return nil, err
			}
			size *= norm
		}
	}
	if !want.Strict {
		exact.Noise = min(noise*size, mostNoise*exact.Norm)
	}
	inherited := a.Error + b.Error
	if inherited > 0 {
		inherited = max(inherited, compress.Relative(inherited*size, exact.Norm))
	}
	return compress.InPlace(r, c, exact, want, inherited)
}

// exactProduct stacks A's states on B's. With M[a,b] = A[a,o]·B[o,b] + Σ A[a,v]·F(v→k)·B[v,b] over the
// neighbours v other than a and b, the message is F(k→j) = M[j,j]: what B's state j→k, turning round on
// k's side, adds to A's state k→j. The product's blocks are then [A[a,b] M[a,b]; 0 B[a,b]], less the
// rows of B for a = o and the columns of A for b = o.
func exactProduct(r *sweep.Run, a, b *form.Piece) (*form.Piece, error) {
	turns := sweep.NewPortValues(a.Shape)
	setM := func(w *sweep.Scratch, k int, sa, sb *form.Spinner, to, from int, m dense.Mat) {
		if m.Empty() {
			return
		}
		w.Mul(dense.NoTrans, sa.Block(to, sa.OwnPort()), sb.Block(sb.OwnPort(), from), m)
		for v := range sa.Neighbours {
			if v != to && v != from {
				w.Reset()
				w.MulAdd(dense.NoTrans, sa.Block(to, v), w.Product(dense.NoTrans, turns.Arriving(k, v), sb.Block(v, from)), m)
			}
		}
	}
	err := r.Exchange("multiply", turns, func(w *sweep.Scratch, k, to int) (dense.Mat, error) {
		sa, sb := a.Operand(w, k, 0), b.Operand(w, k, 1)
		turn := w.Lasting(sa.OutSize(to), sb.InSize(to))
		setM(w, k, sa, sb, to, to, turn)
		return turn, nil
	})
	if err != nil {
		return nil, err
	}
	shape := a.Reshaped(a.Extent(tree.Row), b.Extent(tree.Col))
	return form.Assemble(r, shape, tree.Added(a.Up, b.Up), tree.Added(a.Down, b.Down), func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		sa, sb, own := a.Operand(w, k, 0), b.Operand(w, k, 1), sp.OwnPort()
		for to, from := range sp.Blocks {
			dst, rows, cols := sp.Block(to, from), sa.OutSize(to), sb.InSize(from)
			setM(w, k, sa, sb, to, from, dst.View(0, dst.Cols-cols, rows, cols))
			if from != own {
				dense.Copy(dst.View(0, 0, rows, dst.Cols-cols), sa.Block(to, from))
			}
			if to != own {
				dense.Copy(dst.View(rows, dst.Cols-cols, dst.Rows-rows, cols), sb.Block(to, from))
			}
		}
		return nil
	})
}
