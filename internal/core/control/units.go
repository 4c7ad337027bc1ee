package control

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// units are the powers of two of a diagonal D, by the piece's rows, for which D⁻¹·A·D is balanced; nil for none.
// States in mixed units make A look ill-conditioned, and no truncation relative to its norm would keep its eigenvalues.
type units []int

// inverse returns those of D⁻¹.
func (u units) inverse() units {
	negated := slices.Clone(u)
	for i := range negated {
		negated[i] = -negated[i]
	}
	return negated
}

// unitsOf evens out each row of A with its column, as Osborne's method does. It gives none unless that
// lowers the norm a great deal. An operand's error is relative to its own units, so all must be exact.
func (c *calculator) unitsOf(a *form.Piece, others ...*form.Piece) units {
	const mostSweeps, leastGain, worthwhile, evenBits = 60, 1.2, 16, 4
	// A single node keeps every entry, each with its own rounding.
	isInexact := func(m *form.Piece) bool { return m != nil && m.Error > 0 && (m.AllNodes > 1 || m.Error > finest) }
	if a.Symmetric || slices.ContainsFunc(append(others, a), isInexact) {
		return nil
	}
	u, given := make(units, a.Count(tree.Row)), c.norm(a)
	balanced, norm := c.operator(a), given
	for sweep, last := 0, math.Inf(1); sweep < mostSweeps && c.err == nil && leastGain*norm < last; sweep++ {
		var rows, cols apply.Sizes
		if rows, c.err = apply.RowSizes(c.r, a.Shape, balanced, dense.NoTrans, 0); c.err == nil {
			cols, c.err = apply.RowSizes(c.r, a.Shape, balanced, dense.Trans, 0)
		}
		for i, col := range cols.Each {
			// All rows move at once, so each goes half way.
			if bits := math.Log2(rows.Each[i]) - math.Log2(col); dense.Finite(bits) {
				u[i] += int(bits / evenBits)
			}
		}
		balanced = apply.Scaling{u.inverse(), u}.Of(c.operator(a))
		last, norm = norm, c.normOf(a, balanced)
	}
	if !(worthwhile*norm < given) {
		return nil
	}
	return u
}

// inUnits returns left·A·right, exactly.
func (c *calculator) inUnits(left units, a *form.Piece, right units) *form.Piece {
	if left == nil && right == nil || a == nil {
		return a
	}
	scaled := c.do(func() (*form.Piece, error) { return apply.Scaled(c.r, a, apply.Scaling{left, right}) })
	if scaled == nil { // callers read a failed operand's error
		return a
	}
	return scaled
}
