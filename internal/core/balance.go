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

func (s scaling) isNone() bool { return s[Row] == nil && s[Col] == nil }

// of returns the operator of the scaled matrix.
func (s scaling) of(a operator) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		in, out := Axes(op)
		if s[in] != nil {
			x = x.Clone()
			scaleRows(x, s[in])
		}
		y, err := a(op, x)
		if err == nil {
			scaleRows(y, s[out])
		}
		return y, err
	}
}

// balancing scales the rows of first(A), and then its columns, for a matrix whose equations or unknowns are in very
// different units, which an orthogonal factorisation would take for a singular one. It also returns the spread that
// the first scaling leaves to the second.
func (r *Run) balancing(s *Shape, a operator, first dense.Op) (scale scaling, left float64, err error) {
	for _, op := range []dense.Op{first, !first} {
		sizes, err := r.rowSizes(s, scale.of(a), op, 0)
		if err != nil {
			return scale, 0, err
		}
		_, axis := Axes(op)
		scale[axis], left = sizes.powers(), sizes.spread()
	}
	return scale, left, nil
}

// sizes are estimates of the norms of a piece's rows, with the extremes of all pieces in bits. Zeros are not among those.
type sizes struct {
	each        []float64
	most, least float64
	someZero    bool
}

func (z sizes) spread() float64 { return max(z.most-z.least, 0) }

// rowSizes estimates the norm of each row of op(A) from its products with random vectors, and raises it to a floor.
func (r *Run) rowSizes(s *Shape, a operator, op dense.Op, floor float64) (sizes, error) {
	const probes = 4 // with fewer, one of a million equal rows would look a thousand times smaller than the rest
	in, _ := Axes(op)
	y, err := a(op, s.probes(in, probes, 0))
	if err != nil {
		return sizes{}, err
	}
	each := make([]float64, y.Rows)
	extremes := []float64{0, -math.MaxFloat64, 0} // the largest size, minus the least but 0, and whether any is 0
	for i := range each {
		each[i] = floor
		for _, v := range y.Row(i) {
			each[i] = max(each[i], math.Abs(v))
		}
		if each[i] == 0 {
			extremes[2] = 1
		} else if finite(each[i]) {
			extremes[0], extremes[1] = max(extremes[0], each[i]), max(extremes[1], -each[i])
		}
	}
	err = r.agree(s, extremes, math.Max)
	return sizes{each, math.Logb(extremes[0]), math.Logb(-extremes[1]), extremes[2] > 0}, err
}

// powers returns those that balance the rows, or nil if they need none.
func (z sizes) powers() []int {
	if z.spread() <= balancedSpread {
		return nil
	}
	// Rows meet in the middle, so that neither the entries nor the scaled vectors leave the range.
	target, powers := math.Floor((z.most+z.least)/2), make([]int, len(z.each))
	for i, size := range z.each {
		if bits := math.Logb(size); finite(bits) {
			powers[i] = int(target - min(bits+balanceSlack, z.most))
		}
	}
	return powers
}

// scaled returns a copy of a with its rows and columns multiplied by powers of two, which is exact; or a itself for no scaling.
func (r *Run) scaled(a *Piece, scale scaling) (*Piece, error) {
	if scale.isNone() {
		return a, nil
	}
	return r.assemble(a.Shape, a.Up, a.Down, func(w *scratch, k int, sp *spinner) error {
		old, own := a.operandIn(w, k, 0), sp.ownPort()
		power := func(axis Axis, port, i int) int {
			if port != own || scale[axis] == nil {
				return 0
			}
			return scale[axis][a.at[axis][k]+i]
		}
		for to, from := range sp.blocks {
			src, dst := old.block(to, from), sp.block(to, from)
			dense.Copy(dst, src)
			for i := 0; (to == own || from == own) && i < dst.Rows; i++ {
				for j, v := range src.Row(i) {
					dst.Set(i, j, timesPower(v, power(Row, to, i)+power(Col, from, j)))
				}
			}
		}
		return nil
	})
}

// largestPower returns the largest of all pieces' powers; 0 for none.
func (r *Run) largestPower(s *Shape, powers []int) (int, error) {
	if powers == nil {
		return 0, nil
	}
	most := math.MinInt32
	for _, power := range powers {
		most = max(most, power)
	}
	agreed, err := r.largest(s, float64(most))
	return int(agreed), err
}

// magnification bounds how much a relative error of a balanced solution grows when that is multiplied by powers to give x.
func (r *Run) magnification(s *Shape, x dense.Mat, powers []int) (float64, error) {
	if powers == nil {
		return 1, nil
	}
	most, err := r.largestPower(s, powers)
	if err != nil {
		return 0, err
	}
	worst := x.Clone()
	for i, power := range powers {
		scaleRows(worst.RowView(i, 1), []int{most - power})
	}
	return r.largestRatio(s, worst, x)
}
