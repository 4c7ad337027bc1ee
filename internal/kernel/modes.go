package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// largestOrder bounds Φ. A subtree's state is twice as long, and beyond that the sampled build's ranks are usually lower.
const largestOrder = 16

// mode is the kernel Σ weights[j]·e^(−s)·sʲ/j!·cos θ, with s = rate·d, and θ the sum of 2πd/p over its periods, which have signs.
type mode struct {
	rate    float64
	weights []float64
	periods []period
}

// width is 2 for a mode that rotates, and otherwise 1.
func (m *mode) width() int { return 1 + min(len(m.periods), 1) }

func (m *mode) order() int { return len(m.weights) * m.width() }

func orderOf(modes []mode) (order int) {
	for _, m := range modes {
		order += m.order()
	}
	return order
}

// modes returns the model as a sum of modes, or nil if it is not one of at most largestOrder.
func (m *model) modes(unit float64) (all []mode) {
	switch m.kind {
	case constant:
		return []mode{{weights: []float64{m.value()}}}
	case named:
		return m.namedModes(unit)
	case product:
		all = []mode{{weights: []float64{1}}}
	case sum:
	}
	for _, part := range m.parts {
		own := part.modes(unit)
		if m.kind == product {
			all = multiplied(all, own)
		} else {
			all = append(all, own...)
		}
		if own == nil || orderOf(all) > largestOrder {
			return nil
		}
	}
	return all
}

func (m *model) namedModes(unit float64) []mode {
	length := m.distance() * unit
	switch m.name {
	case "exp":
		return []mode{{rate: 1 / length, weights: []float64{1}}}
	case "matern32":
		return []mode{{rate: math.Sqrt(3) / length, weights: []float64{1, 1}}}
	case "matern52":
		return []mode{{rate: math.Sqrt(5) / length, weights: []float64{1, 1, 2.0 / 3}}}
	case "cos":
		return []mode{{weights: []float64{1}, periods: []period{periodOf(m.distance(), unit)}}}
	}
	return nil
}

// multiplied returns the product of two sums.
func multiplied(left, right []mode) (all []mode) {
	for _, a := range left {
		for _, b := range right {
			both := mode{a.rate + b.rate, make([]float64, len(a.weights)+len(b.weights)-1), slices.Concat(a.periods, b.periods)}
			share := 1.0
			if a.width() == 2 && b.width() == 2 {
				share = 0.5
			}
			for i, x := range a.weights {
				for j, y := range b.weights {
					both.weights[i+j] += share * x * y * float64(combin.Binomial(i+j, i)) * math.Pow(a.rate/both.rate, float64(i)) * math.Pow(b.rate/both.rate, float64(j))
				}
			}
			// cos α·cos β = ½·cos(α + β) + ½·cos(α − β)
			if all = append(all, both); share != 1 {
				both.periods = slices.Clone(a.periods)
				for _, p := range b.periods {
					both.periods = append(both.periods, period{-p.high, -p.low})
				}
				all = append(all, both)
			}
		}
	}
	return all
}

// turns returns θ/2π at a coordinate, up to a whole number. Differences of these keep their digits, however many periods lie between.
func (m *mode) turns(x float64) (turns float64) {
	for _, p := range m.periods {
		turns += p.turns(x)
	}
	return turns
}

// exponent returns s for a distance. Beyond far nothing is left, and sʲ might not be finite.
func (m *mode) exponent(d float64) float64 {
	switch s := m.rate * d; {
	case s < far:
		return s
	case m.rate == 0: // d has overflowed
		return 0
	}
	return far
}

// rotation returns the sine and cosine of so many turns.
func rotation(turns float64) (sine, cosine float64) {
	return math.Sincos(2 * math.Pi * (turns - math.RoundToEven(turns)))
}
