package dense

import (
	"math"
	"slices"
)

// makeReflector finds H = I − tau·v·vᵀ with v[0] = 1 and H·x = (beta, 0, …, 0).
// It overwrites x with (beta, v[1:]). tau is 0 if x[1:] is zero, else in [1, 2].
func (w *Work) makeReflector(x []float64) (tau float64) {
	head, tail := x[0], x[1:]
	tailSquares := w.sumSquares(tail)
	if tailSquares == 0 && !slices.ContainsFunc(tail, func(v float64) bool { return v != 0 }) {
		return 0
	}
	squares, restore := head*head+tailSquares, 1.0
	if !safeSquares(squares) {
		factor := rescuingFactor(squares)
		w.scaleVector(x, factor)
		head, squares, restore = x[0], w.sumSquares(x), 1/factor
	}
	// With this sign, head − beta does not cancel.
	beta := -math.Copysign(math.Sqrt(squares), head)
	w.scaleVector(tail, 1/(head-beta))
	x[0] = beta * restore
	return (beta - head) / beta
}

func (w *Work) scaleVector(x []float64, alpha float64) {
	if len(x) > shortVector {
		w.kernels().scale(x, alpha)
		return
	}
	scaleGo(x, alpha)
}

func scaleGo(x []float64, alpha float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// reflectInPlace sets x = H·x for the vector x[0], x[step], …, where H is given
// by tau and the tail v[1:]. It suits vectors too short to repay packing.
func reflectInPlace(x []float64, step int, tail []float64, tau float64) {
	sum := x[0]
	for j, v := range tail {
		sum += v * x[(j+1)*step]
	}
	sum *= tau
	x[0] -= sum
	for j, v := range tail {
		x[(j+1)*step] -= sum * v
	}
}
