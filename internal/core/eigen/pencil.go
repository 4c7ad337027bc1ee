package eigen

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Pencil is a piece of the pair A, M. Each node has the same rows as columns.
type Pencil struct {
	A *form.Piece
	// Mass is nil if M is diagonal. Diagonal has the piece's rows of M's diagonal, and is nil for the identity.
	Mass     *form.Piece
	Diagonal []float64
}

// weights returns the diagonals of D and of D⁻¹; nil for the identity.
func (p Pencil) weights() (d, inverse []float64) {
	for _, m := range p.Diagonal {
		d, inverse = append(d, math.Sqrt(m)), append(inverse, 1/math.Sqrt(m))
	}
	return d, inverse
}

// weighted returns the operator of W·X·W, for a diagonal W that is nil if it is the identity.
func weighted(r *sweep.Run, x *form.Piece, w []float64) apply.Operator {
	if w == nil {
		return apply.OperatorOf(r, x)
	}
	weigh := apply.Operator(func(_ dense.Op, v dense.Mat) (dense.Mat, error) {
		y := r.NewMat(v.Rows, v.Cols)
		for i, weight := range w {
			for j, entry := range v.Row(i) {
				y.Set(i, j, weight*entry)
			}
		}
		return y, nil
	})
	return weigh.Times(apply.OperatorOf(r, x)).Times(weigh)
}

func column(x []float64) dense.Mat { return dense.Wrap(len(x), 1, x) }
