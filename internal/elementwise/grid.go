package elementwise

import "math"

// GridTerms is the most terms whose sum on a grid is sure to fit an int64.
const GridTerms = 2048

// Grid is the whole multiples of a power of two. Terms that are each rounded to it add up exactly, and so alike in any order.
type Grid struct {
	// offset is 3·B, for a power of two B that bounds the terms. Its sum with a term lies in [2·B, 4·B], where numbers are evenly spaced.
	offset float64
}

// GridFor returns the finest grid for terms up to a size, which must be under 2¹⁰²¹. Its step is at most 2⁻⁵⁰ of that size, short of underflow.
func GridFor(largest float64) Grid {
	_, exponent := math.Frexp(max(largest, 0x1p-1022))
	return Grid{math.Ldexp(3, exponent)}
}

// Step returns the distance between the grid's points.
func (g Grid) Step() float64 { return g.offset / 3 * 0x1p-51 }

// GridDot returns Σ x[i]·y[i] as a count of steps, with each term rounded to the grid. It takes at most GridTerms of them.
func (k Kernels) GridDot(g Grid, x, y []float64) int64 {
	if len(x) == 0 {
		return 0
	}
	return gridDot(k.set, x, y[:len(x)], g.offset)
}

func gridDotGo(x, y []float64, offset float64) (steps int64) {
	for i, v := range x {
		steps += int64(math.Float64bits(math.FMA(v, y[i], offset)) - math.Float64bits(offset))
	}
	return steps
}
