package sweep

import (
	"math"
	"math/bits"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// squareUnit is the inverse of the step in which columnNorms counts squares.
const squareUnit = 0x1p62

// ColumnNorms returns the 2-norm of each whole column, given the piece's rows of them; +Inf if it is not finite.
//
// It scales each column by the power of two above its largest entry, and adds the squares up as
// whole multiples of 2⁻⁶². That cannot overflow, and is the same in any order.
func (r *Run) ColumnNorms(s *tree.Shape, x dense.Mat) ([]float64, error) {
	// A 128-bit sum travels as four numbers, each of which float64 adds exactly over a million parts.
	const limbs, limbBits = 4, 32
	var merging sync.Mutex
	norms, sums, scales := make([]float64, x.Cols), make([]float64, limbs*x.Cols), make([]float64, x.Cols)
	r.eachPart(x, func(part dense.Mat) {
		sizes := largestEntries(part)
		merging.Lock()
		defer merging.Unlock()
		for j, size := range sizes {
			norms[j] = max(norms[j], math.Float64frombits(min(size>>1, math.Float64bits(math.Inf(1)))))
		}
	})
	if err := r.AllReduce(s, norms, math.Max); err != nil {
		return nil, err
	}
	exponent := func(most float64) int {
		_, e := math.Frexp(most)
		return max(e, -1023) // whose inverse power is the largest there is
	}
	for j, most := range norms {
		scales[j] = math.Ldexp(1, -exponent(most))
	}
	r.eachPart(x, func(part dense.Mat) {
		totals := wholeSquares(part, scales)
		merging.Lock()
		defer merging.Unlock()
		for j, total := range totals {
			low, high := total[0], total[1]
			for i, limb := range [limbs]uint64{low, low >> limbBits, high, high >> limbBits} {
				sums[limbs*j+i] += float64(uint32(limb))
			}
		}
	})
	if err := r.AllReduce(s, sums, Plus); err != nil {
		return nil, err
	}
	for j, most := range norms {
		// The limbs have carried differently in each part, so they are made one number again before any rounding.
		limb := sums[limbs*j:]
		low, carry := bits.Add64(uint64(limb[0]), uint64(limb[1])<<limbBits, 0)
		high := carry + uint64(limb[1])>>limbBits + uint64(limb[2]) + uint64(limb[3])<<limbBits
		if dense.Finite(most) {
			norms[j] = math.Ldexp(math.Sqrt((float64(high)*0x1p64+float64(low))/squareUnit), exponent(most))
		}
	}
	return norms, nil
}

// cachedRows cuts x into blocks of rows that stay in cache while their columns are taken one by one.
func cachedRows(x dense.Mat) []tree.Span {
	return tree.Span{Hi: x.Rows}.Chunks(1 + 4096/max(x.Cols, 1))
}

// largestEntries returns the bits of each column's largest entry, with the sign shifted out. NaN is above Inf.
func largestEntries(x dense.Mat) []uint64 {
	most := make([]uint64, x.Cols)
	for _, rows := range cachedRows(x) {
		for j, size := range most {
			for at := rows.Lo*x.Stride + j; at < rows.Hi*x.Stride; at += x.Stride {
				size = max(size, math.Float64bits(x.Data[at])<<1)
			}
			most[j] = size
		}
	}
	return most
}

// wholeSquares returns the low and high words of each scaled column's sum of squares.
func wholeSquares(x dense.Mat, scales []float64) [][2]uint64 {
	totals := make([][2]uint64, x.Cols)
	for _, rows := range cachedRows(x) {
		for j, scale := range scales {
			var carry uint64
			low, high := totals[j][0], totals[j][1]
			for at := rows.Lo*x.Stride + j; at < rows.Hi*x.Stride; at += x.Stride {
				v := x.Data[at] * scale
				low, carry = bits.Add64(low, uint64(int64(v*v*squareUnit)), 0)
				high += carry
			}
			totals[j] = [2]uint64{low, high}
		}
	}
	return totals
}

// DivideColumns leaves alone a column whose norm is 0.
func (r *Run) DivideColumns(x dense.Mat, norms []float64) {
	factors := make([]float64, len(norms))
	for j, norm := range norms {
		// The reciprocal of a tiny norm would overflow.
		for ; 0 < norm && norm < 0x1p-900; norm *= 0x1p900 {
			x.ColView(j, 1).Scale(0x1p900)
		}
		if factors[j] = 1; norm > 0 {
			factors[j] = 1 / norm
		}
	}
	r.eachPart(x, func(part dense.Mat) {
		if part.Cols == 1 {
			part.Scale(factors[0])
		} else {
			dense.ScaleColumns(part, factors)
		}
	})
}

// eachPart cuts the rows of x among the pool's threads, for a pass that needs no tree. The cuts must not change its result.
func (r *Run) eachPart(x dense.Mat, pass func(part dense.Mat)) {
	r.EachRange(x.Rows, x.Rows*x.Cols, func(rows tree.Span) { pass(x.RowView(rows.Lo, rows.Len())) })
}

// LargestRatio returns the largest ‖u‖/‖v‖ of two matching columns, leaving out those where u is 0.
func (r *Run) LargestRatio(s *tree.Shape, u, v dense.Mat) (ratio float64, err error) {
	above, err := r.ColumnNorms(s, u)
	if err != nil {
		return 0, err
	}
	below, err := r.ColumnNorms(s, v)
	for j := 0; err == nil && j < len(above); j++ {
		if !dense.Finite(above[j]) {
			return math.Inf(1), nil
		}
		if above[j] > 0 {
			ratio = max(ratio, above[j]/below[j])
		}
	}
	return ratio, err
}
