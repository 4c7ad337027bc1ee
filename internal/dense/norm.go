package dense

import "math"

const (
	// A sum of squares between these has not overflowed, and whatever
	// underflowed in it is far below its rounding error.
	minSafeSquares = 0x1p-900
	maxSafeSquares = 0x1p+900

	// shortVector is the most entries for which a plain loop beats calling a kernel.
	shortVector = 8
)

// Norm returns the 2-norm of x, safe from overflow and underflow. It is NaN if
// an entry is NaN, and otherwise +Inf if an entry is infinite.
func (w *Work) Norm(x []float64) float64 {
	squares := w.sumSquares(x)
	if safeSquares(squares) {
		return math.Sqrt(squares)
	}
	factor := rescuingFactor(squares)
	squares = 0
	for _, v := range x {
		squares += (factor * v) * (factor * v)
	}
	return math.Sqrt(squares) / factor
}

func safeSquares(squares float64) bool {
	return minSafeSquares <= squares && squares <= maxSafeSquares
}

// rescuingFactor returns a power of two for entries whose sum of squares is not
// safe. It takes the largest of them, which lies in [2⁻¹⁰⁷⁴, 2⁻⁴⁵⁰] or in about
// [2⁴⁵⁰, 2¹⁰²⁴] unless it is zero, to within [2⁻³²⁴, 2³⁰⁰].
func rescuingFactor(squares float64) float64 {
	if squares < minSafeSquares {
		return 0x1p+750
	}
	return 0x1p-750
}

func (w *Work) sumSquares(x []float64) float64 {
	if len(x) > shortVector {
		return w.kernels().sumSquares(x)
	}
	squares := 0.0
	for _, v := range x {
		squares += v * v
	}
	return squares
}
