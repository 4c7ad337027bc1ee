package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// LinkRows holds Rest = B − op(A)·X in the making, for a matrix that [Links] finds direct.
type LinkRows struct {
	Op         dense.Op
	X, B, Rest []float64
	// Passed has what each node sends to its parent's row, and Coupling the entry in its own row and its parent's column.
	Passed, Coupling []float64
}

// RiseLinks takes from each row its diagonal's term and its children's, in a piece whose node k owns row k. It stops at the
// first node that is not scalar, and returns that one. It reads what [Links] would, in about half the time.
func (p *Piece) RiseLinks(v *LinkRows, nodes tree.Span) int {
	data, upAt, restAt := p.Data, p.upAt[nodes.Lo], p.restEnd(nodes.Lo)
	passed, coupling, transposed := v.Passed, v.Coupling, v.Op == dense.Trans
	for k := nodes.Lo; k < nodes.Hi; k++ {
		kids, sum := p.Children(k), 0.0
		d := len(kids)
		if p.start[k+1]-p.start[k] != d*d+3*(d+1) {
			return k
		}
		upAt, restAt = upAt+d+1, restAt-d*d-2*(d+1)
		ownRow := restAt + d*d + d + 1
		for port, c := range kids {
			up, down := data[ownRow+port], data[restAt+(port+2)*d]
			if transposed {
				up, down = down, up
			}
			sum += float64(up * passed[c])
			coupling[c] *= down
		}
		x, up, down := v.X[k], data[upAt-1], data[restAt+d]
		if transposed {
			up, down = down, up
		}
		passed[k], coupling[k], v.Rest[k] = up*x, down, v.B[k]-(float64(data[ownRow+d]*x)+sum)
	}
	return nodes.Hi
}
