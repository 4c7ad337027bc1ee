package compress

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// AsymmetryNoise is the most that rounding makes of Asymmetry for a symmetric matrix, relative to its norm.
const AsymmetryNoise = 16 * dense.Eps

// Asymmetry estimates ‖A − Aᵀ‖₂, for rows and columns in sweep order. It is +Inf unless all nodes are square.
func Asymmetry(r *sweep.Run, a *form.Piece) (float64, error) {
	if a.Symmetric {
		return 0, nil
	}
	if square, err := r.Everywhere(a.Shape, a.HasSquareNodes()); !square {
		return math.Inf(1), err
	}
	operator := apply.OperatorOf(r, a)
	return apply.EstimateNorm(r, a.Shape, operator.Plus(-1, operator.Transposed()), apply.PowerMethod{Vectors: 1, Products: 3})
}

// Symmetrised returns a matrix with square nodes in symmetric form, with orthonormal bases. If the matrix
// is symmetric that is the same one. Otherwise each subtree's rows are projected on the span of its columns.
func Symmetrised(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	b, err := form.Allocate(r, a.Shape, a.Up, a.Up, form.Storage{Symmetric: true})
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	return b, symmetrise(r, b, a)
}

// symmetrise sets b, which may be a itself. With its children's L put in, a node's basis along Col is L·Q, and Q is the new one.
// The basis along Row is then nearly Qᵀ·Kᵀ, and a block between inner ports becomes K_aᵀ·S[a,b]·L_b. The message is L over K, or L alone if K = L.
func symmetrise(r *sweep.Run, b, a *form.Piece) error {
	messages := make(sweep.Parcels, a.Len())
	factorOf := func(axis tree.Axis, e int) dense.Mat {
		if axis == tree.Row && !a.Symmetric {
			return messages.Get(e).RowView(a.Up[e], a.Down[e])
		}
		return messages.Get(e).RowView(0, a.Up[e])
	}
	fill := form.Filler(func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		old, kids, rank := a.Operand(w, k, 0), a.Children(k), a.Up[k]
		weights := func(axis tree.Axis) func(int) dense.Mat {
			return func(port int) dense.Mat { return factorOf(axis, kids[port]) }
		}
		height := rank
		if !a.Symmetric {
			height += a.Down[k]
		}
		messages.Set(k, w.Recycled(height, rank))
		orthonormalise(w, weightedRow(w, old, dense.NoTrans, old.ParentPort(), weights(tree.Col)), factorOf(tree.Col, k), sp.Up)
		if !a.Symmetric {
			w.Gemm(dense.NoTrans, dense.Trans, 1, weightedRow(w, old, dense.Trans, old.ParentPort(), weights(tree.Row)), sp.Up, 0, factorOf(tree.Row, k))
		}
		for to, from := range sp.Blocks {
			if to == sp.ParentPort() {
				continue
			}
			block := old.Block(to, from)
			if from < len(kids) {
				block = w.Product(dense.NoTrans, block, factorOf(tree.Col, kids[from]))
			}
			if to < len(kids) {
				block = w.Product(dense.Trans, factorOf(tree.Row, kids[to]), block)
			}
			dense.Copy(sp.Block(to, from), block)
		}
		for _, c := range kids {
			w.Recycle(messages, c)
		}
		return nil
	})
	return r.Up(a.Shape, "normalise", messages, func(w *sweep.Scratch, k int) error { return b.FillNode(w, k, fill) })
}
