package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// balancedSpread is the ratio of row or column norms, in bits, up to which a matrix is left alone.
	balancedSpread = 20
	// balanceSlack is how many bits short of the largest a row is left, since its norm is only estimated.
	balanceSlack = 4
)

// scaling holds, by axis, the power of two that multiplies each of a piece's rows or columns; nil for none.
type scaling [2][]int

// balance scales the rows of first(A), and then its columns, for a matrix whose equations or unknowns are in very
// different units, which an orthogonal factorisation would take for a singular one. It is exact.
func (r *Run) balance(a *Piece, first dense.Op) (*Piece, scaling, error) {
	var scale scaling
	for _, op := range []dense.Op{first, !first} {
		_, axis := Axes(op)
		powers, err := r.balancingPowers(a, op)
		if err != nil {
			return nil, scale, err
		}
		if scale[axis] = powers; powers != nil {
			if a, err = r.scaled(a, axis, powers); err != nil {
				return nil, scale, err
			}
		}
	}
	return a, scale, nil
}

// balancingPowers estimates the norm of each row of op(A) from its products with random vectors.
func (r *Run) balancingPowers(a *Piece, op dense.Op) ([]int, error) {
	in, _ := Axes(op)
	y, err := r.Mul(a, op, a.probes(in, 2, 0))
	if err != nil {
		return nil, err
	}
	bits := func(i int) float64 { return math.Logb(max(math.Abs(y.At(i, 0)), math.Abs(y.At(i, 1)))) }
	extremes := []float64{0, math.Inf(-1)} // the largest size, and minus the least but 0
	for i := range y.Rows {
		if size := max(math.Abs(y.At(i, 0)), math.Abs(y.At(i, 1))); size > 0 && finite(size) {
			extremes[0], extremes[1] = max(extremes[0], size), max(extremes[1], -size)
		}
	}
	err = r.agree(a.Shape, extremes, math.Max)
	extremes[0], extremes[1] = math.Logb(extremes[0]), -math.Logb(extremes[1])
	if err != nil || extremes[0]+extremes[1] <= balancedSpread {
		return nil, err
	}
	// Rows meet in the middle, so that neither the entries nor the scaled vectors leave the range.
	target, powers := (extremes[0]-extremes[1])/2, make([]int, y.Rows)
	for i := range powers {
		if b := bits(i); finite(b) {
			powers[i] = int(target - min(b+balanceSlack, extremes[0]))
		}
	}
	return powers, nil
}

// scaled returns a copy of a with its rows or columns multiplied by powers of two.
func (r *Run) scaled(a *Piece, axis Axis, powers []int) (*Piece, error) {
	return r.assemble(a.Shape, a.Up, a.Down, func(w *scratch, k int, sp *spinner) error {
		old, own := a.spinnerAt(k, &w.operands[0]), powers[a.at[axis][k]:a.at[axis][k+1]]
		dense.Copy(sp.up, old.up)
		dense.Copy(sp.down, old.down)
		copy(sp.inner, old.inner)
		for port := range sp.parentPort() + 1 {
			if axis == Row {
				scaleRows(sp.block(sp.ownPort(), port), own)
				continue
			}
			for j, power := range own {
				scaleBy(sp.block(port, sp.ownPort()).ColView(j, 1), power)
			}
		}
		return nil
	})
}

func scaleRows(m dense.Mat, powers []int) {
	for i, power := range powers {
		scaleBy(m.RowView(i, 1), power)
	}
}

// scaleBy multiplies m by 2^power, which need not be a float64 itself.
func scaleBy(m dense.Mat, power int) {
	for i := range m.Rows {
		row := m.Row(i)
		for j, v := range row {
			row[j] = math.Ldexp(v, power)
		}
	}
}
