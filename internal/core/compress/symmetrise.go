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
	messages := sweep.PortValues{Shape: a.Shape, Up: make(sweep.Parcels, a.Len())}
	return r.Up(a.Shape, "normalise", messages.Up, func(w *sweep.Scratch, k int) error {
		var f form.Flat
		a.Flatten(w, k, &f)
		kids, rank, height := a.Children(k), a.Up[k], a.Up[k]
		if !a.Symmetric {
			height += a.Down[k]
		}
		arriving, message := form.Arriving(w, &messages, k), w.Recycled(height, rank).Data
		weights := arriving.Inner()
		f.Corner, f.InAt = weights.Right(w, dense.NoTrans, f.Rows(), f.Corner, f.InAt, form.Unread{At: f.OutAt, Upper: true})
		q := dense.Corner{Data: w.Numbers(rank * f.Stride), Stride: f.Stride}
		w.Orthonormalise(rank, rank, f.From(f.OutAt[len(weights)], 0), message, q.Data)
		if !a.Symmetric {
			for port, c := range kids {
				weights[port].Corner = weights[port].From(a.Up[c], 0)
			}
			basis := weightedBasis(w, a, k, tree.Row, arriving)
			w.Gemm(dense.NoTrans, dense.Trans, 1, basis.Mat(a.Down[k], q.Stride), q.Mat(rank, q.Stride), 0, dense.Wrap(a.Down[k], rank, message[rank*rank:]))
		}
		f.Corner, _ = weights.Left(w, f.Corner, f.OutAt, form.Unread{At: f.InAt, Upper: true})
		f.InAt, f.OutAt = b.PortsAt(w, k)
		copy(b.Basis(w, k, tree.Col), q.Data)
		for _, c := range kids {
			w.Recycle(messages.Up, c)
		}
		messages.Up.SetNumbers(k, message, height, rank)
		b.UnflattenInner(k, &f)
		return nil
	})
}
