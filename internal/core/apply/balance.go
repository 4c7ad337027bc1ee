package apply

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// BalancedSpread is the ratio of row or column norms, in bits, up to which a matrix is left alone.
	BalancedSpread = 20
	// balanceSlack is how many bits short of the largest a row is left, since its norm is only estimated.
	balanceSlack = 4
)

// Scaling holds, by axis, the power of two that multiplies each of a piece's rows or columns; nil for none.
type Scaling [2][]int

// IsNone reports whether the scaling leaves a matrix as it is.
func (s Scaling) IsNone() bool { return s[tree.Row] == nil && s[tree.Col] == nil }

// Of returns the operator of the scaled matrix.
func (s Scaling) Of(a Operator) Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		in, out := tree.Axes(op)
		if s[in] != nil {
			x = x.Clone()
			dense.ScaleRows(x, s[in])
		}
		y, err := a(op, x)
		if err == nil {
			dense.ScaleRows(y, s[out])
		}
		return y, err
	}
}

// Balancing scales the rows of first(A), and then its columns, for a matrix whose equations or unknowns are in very
// different units, which an orthogonal factorisation would take for a singular one. It also returns the spread that
// the first scaling leaves to the second.
func Balancing(r *sweep.Run, s *tree.Shape, a Operator, first dense.Op) (scale Scaling, left float64, err error) {
	for _, op := range []dense.Op{first, !first} {
		sizes, err := RowSizes(r, s, scale.Of(a), op, 0)
		if err != nil {
			return scale, 0, err
		}
		_, axis := tree.Axes(op)
		scale[axis], left = sizes.Powers(), sizes.Spread()
	}
	return scale, left, nil
}

// Sizes are estimates of the norms of a piece's rows, with the extremes of all pieces in bits. Zeros are not among those.
type Sizes struct {
	Each                   []float64
	most, Least            float64
	SomeZero, SomeInfinite bool
}

// Spread returns the ratio of the extremes, in bits.
func (z Sizes) Spread() float64 { return max(z.most-z.Least, 0) }

// RowSizes estimates the norm of each row of op(A) from its products with random vectors, and raises it to a floor.
func RowSizes(r *sweep.Run, s *tree.Shape, a Operator, op dense.Op, floor float64) (Sizes, error) {
	const probes = 4 // with fewer, one of a million equal rows would look a thousand times smaller than the rest
	in, _ := tree.Axes(op)
	y, err := a(op, sweep.Probes(s, in, probes, 0))
	if err != nil {
		return Sizes{}, err
	}
	each := make([]float64, y.Rows)
	extremes := []float64{0, -math.MaxFloat64, 0, 0} // the largest size, minus the least but 0, and whether any is 0, or not finite
	for i := range each {
		each[i] = floor
		for _, v := range y.Row(i) {
			each[i] = max(each[i], math.Abs(v))
		}
		switch {
		case each[i] == 0:
			extremes[2] = 1
		case dense.Finite(each[i]):
			extremes[0], extremes[1] = max(extremes[0], each[i]), max(extremes[1], -each[i])
		default:
			extremes[3] = 1
		}
	}
	err = r.AllReduce(s, extremes, math.Max)
	return Sizes{each, math.Logb(extremes[0]), math.Logb(-extremes[1]), extremes[2] > 0, extremes[3] > 0}, err
}

// Bits returns the sizes as powers of two about their middle, times a sign. They must be finite and not zero.
func (z Sizes) Bits(sign int) []int {
	middle, powers := math.Floor((z.most+z.Least)/2), make([]int, len(z.Each))
	for i, size := range z.Each {
		powers[i] = sign * int(math.Logb(size)-middle)
	}
	return powers
}

// Powers returns those that balance the rows, or nil if they need none.
func (z Sizes) Powers() []int {
	if z.Spread() <= BalancedSpread {
		return nil
	}
	// Rows meet in the middle, so that neither the entries nor the scaled vectors leave the range.
	target, powers := math.Floor((z.most+z.Least)/2), make([]int, len(z.Each))
	for i, size := range z.Each {
		if bits := math.Logb(size); dense.Finite(bits) {
			powers[i] = int(target - min(bits+balanceSlack, z.most))
		}
	}
	return powers
}

// Scaled returns a copy of a with its rows and columns multiplied by powers of two, which is exact; or a itself for no scaling.
func Scaled(r *sweep.Run, a *form.Piece, scale Scaling) (*form.Piece, error) {
	if scale.IsNone() {
		return a, nil
	}
	if a.Sparse != nil {
		var powers [2][]float64
		for axis := range powers {
			powers[axis] = make([]float64, a.Count(tree.Axis(axis)))
			for i, power := range scale[axis] {
				powers[axis][i] = float64(power)
			}
		}
		return form.Weighted(r, a, powers[tree.Row], powers[tree.Col], func(v, row, col float64) float64 { return dense.TimesPower(v, int(row+col)) })
	}
	return form.Assemble(r, a.Shape, a.Up, a.Down, func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		old, own := a.Operand(w, k, 0), sp.OwnPort()
		power := func(axis tree.Axis, port, i int) int {
			if port != own || scale[axis] == nil {
				return 0
			}
			return scale[axis][a.Starts[axis][k]+i]
		}
		for to, from := range sp.Blocks {
			src, dst := old.Block(to, from), sp.Block(to, from)
			dense.Copy(dst, src)
			for i := 0; (to == own || from == own) && i < dst.Rows; i++ {
				for j, v := range src.Row(i) {
					dst.Set(i, j, dense.TimesPower(v, power(tree.Row, to, i)+power(tree.Col, from, j)))
				}
			}
		}
		return nil
	})
}

// LargestPower returns the largest of all pieces' powers; 0 for none.
func LargestPower(r *sweep.Run, s *tree.Shape, powers []int) (int, error) {
	if powers == nil {
		return 0, nil
	}
	most := math.MinInt32
	for _, power := range powers {
		most = max(most, power)
	}
	agreed, err := r.Largest(s, float64(most))
	return int(agreed), err
}

// Magnification bounds how much a relative error of a balanced solution grows when that is multiplied by powers to give x.
func Magnification(r *sweep.Run, s *tree.Shape, x dense.Mat, powers []int) (float64, error) {
	if powers == nil {
		return 1, nil
	}
	most, err := LargestPower(r, s, powers)
	if err != nil {
		return 0, err
	}
	worst := x.Clone()
	for i, power := range powers {
		dense.ScaleRows(worst.RowView(i, 1), []int{most - power})
	}
	return r.LargestRatio(s, worst, x)
}
