package kernel

import "math"

// period is high + low, as a product of two numbers is. Rounding it would shift the phase by eps for each period gone by.
type period struct{ high, low float64 }

func periodOf(written, unit float64) period {
	high := written * unit
	return period{high, math.FMA(written, unit, -high)}
}

// turns returns x/p less a whole number, in about [−½, ½], to a few eps however many periods x holds.
func (p period) turns(x float64) float64 {
	// Up to here a quotient is within one of its nearest whole number, so the fused remainder is exact.
	const mostPeriods = 0x1p50
	whole := math.RoundToEven(x / p.high)
	rest := math.FMA(-whole, p.high, x)
	if math.Abs(whole) > mostPeriods {
		rest = math.Remainder(x, p.high)
	}
	if p.low != 0 {
		rest = math.FMA(-whole, p.low, rest)
	}
	return rest / p.high
}
