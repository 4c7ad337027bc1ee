package kernel

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// The totals of a filter, for the matrix K = L·diag(d)·Lᵀ of the points so far, and z = L⁻¹·y.
const (
	LogDet         = iota // Σ log d
	Quadratic             // Σ z²/d, which is yᵀ·K⁻¹·y
	LogDetError           // estimates the rounding of LogDet; +Inf once a pivot is in doubt
	QuadraticError        // likewise
	// Totals counts them.
	Totals
)

const (
	// stepRounding bounds what one step adds to the error of hᵀ·S·h, as a part of a mode's variance.
	stepRounding = 4 * dense.Eps
	// pivotDoubt is the relative error of a pivot up to which estimates of first order hold, and the matrix is far from singular.
	pivotDoubt = 1e-3
	// filterStretch is how many points share the vector passes.
	filterStretch = 64
)

// filter takes sorted points one at a time, by the recursion of celerite:
//
//	S ← Φ·S·Φᵀ      d = k(0) + noise − hᵀ·S·h      w = (g − S·h)/d      S ← S + d·w·wᵀ
//	f ← Φ·f         z = y − hᵀ·f                                        f ← f + z·w
//
// A mode forgets a step's rounding only as fast as it decays. So its memory m ← 1 + e^(−s)·m counts the steps whose errors d and z still hold.
type filter struct {
	*Line
	// The state: the last point's coordinate, and these.
	last, s, f, memory []float64

	phi, half, gain []float64
	// starts has each mode's first row, and spans each row's columns of Φ that need not be zero.
	starts []int
	spans  [][2]int
}

// StateSize returns the count of numbers that pass from one call of Filter to the next. The first are the totals.
func (l *Line) StateSize() int { return Totals + 1 + l.Order()*(l.Order()+1) + len(l.modes) }

// Filter advances a state, which starts at zero, over some more points. The values y, and the noise, may be nil.
func (l *Line) Filter(state, x, y, noise []float64) {
	n, parts := l.Order(), dense.Cutter(state[Totals:])
	f := &filter{
		Line: l, last: parts.Next(1, 1).Data, s: parts.Next(n, n).Data, f: parts.Next(1, n).Data, memory: parts.Next(1, len(l.modes)).Data,
		phi: make([]float64, n*n), half: make([]float64, n*n), gain: make([]float64, n),
	}
	for _, m := range l.modes {
		first := len(f.spans)
		f.starts = append(f.starts, first)
		for i := range m.order() {
			f.spans = append(f.spans, [2]int{first + i - i%m.width(), first + m.order()})
		}
	}
	if f.memory[0] == 0 && len(x) > 0 {
		f.last[0] = x[0]
	}
	var (
		totals [Totals]float64
		zeros  [filterStretch]float64
	)
	exponents, decays := dense.New(len(l.modes), filterStretch), dense.New(len(l.modes), filterStretch)
	for at := 0; at < len(x) && dense.Finite(state[LogDetError]+totals[LogDetError]); at += filterStretch {
		part := func(all []float64) []float64 {
			if count := min(filterStretch, len(x)-at); all != nil {
				return all[at:][:count]
			}
			return zeros[:]
		}
		f.decay(exponents, decays, part(x))
		addTotals(totals[:], f.advance(exponents, decays, part(x), part(y), part(noise)))
	}
	addTotals(state, totals)
}

// addTotals counts the rounding of its own sums too.
func addTotals(to []float64, more [Totals]float64) {
	for i, v := range more {
		to[i] += v
	}
	to[LogDetError] += dense.Eps / 2 * math.Abs(to[LogDet])
	to[QuadraticError] += dense.Eps / 2 * to[Quadratic]
}

// decay sets each mode's s and e^(−s), for the gap before each point.
func (f *filter) decay(exponents, decays dense.Mat, x []float64) {
	for i := range f.modes {
		s, before := exponents.Row(i), f.last[0]
		for j, here := range x {
			s[j], before = f.modes[i].exponent(here-before), here
		}
	}
	dense.Copy(decays, exponents)
	f.matrix.profile("exp", decays, 1, 1)
}

// advance returns the totals of one stretch.
func (f *filter) advance(exponents, decays dense.Mat, x, y, noise []float64) (totals [Totals]float64) {
	var pivots [filterStretch]float64
	n, diagonal := f.Order(), f.matrix.Scale*f.matrix.model.atZero()+f.matrix.Nugget
	for j, here := range x {
		var reach, longest float64
		for i, first := range f.starts {
			decay := decays.Data[i*filterStretch+j]
			f.modes[i].setBlock(f.phi[first*(n+1):], n, exponents.Data[i*filterStretch+j], decay, f.last[0], here)
			memory := 1 + decay*f.memory[i]
			f.memory[i], reach = memory, reach+memory*math.Abs(f.h[first]*f.g[first])
			if memory > longest {
				longest = memory
			}
		}
		f.last[0] = here
		f.move()
		d, z := f.observe(diagonal+noise[j], y[j])
		// The errors of d and z are about stepRounding times reach + d, and times the memory of what y was predicted to be.
		inverse := 1 / d
		doubt, term := stepRounding*(reach+d)*inverse, z*inverse*z
		if !(d > 0 && doubt < pivotDoubt) {
			totals[LogDetError] = math.Inf(1)
			return totals
		}
		pivots[j] = d
		totals[Quadratic] += term
		totals[LogDetError] += doubt
		totals[QuadraticError] += doubt*term + stepRounding*longest*math.Abs(z*inverse*(y[j]-z))
	}
	f.matrix.profile("log", asRow(pivots[:len(x)]), -1, 1)
	for _, log := range pivots[:len(x)] {
		totals[LogDet] += log
		totals[LogDetError] += stepRounding * math.Abs(log)
	}
	return totals
}

// move sets S ← Φ·S·Φᵀ and f ← Φ·f.
func (f *filter) move() {
	n := len(f.spans)
	if n == 2 {
		movePair((*[4]float64)(f.phi), (*[4]float64)(f.s), (*[2]float64)(f.f))
		return
	}
	s, half, moved := f.s, f.half, f.gain
	for i, span := range f.spans {
		row, sum := f.phi[i*n:][span[0]:span[1]], 0.0
		for k, entry := range row {
			sum += entry * f.f[span[0]+k]
		}
		moved[i] = sum
		for j := range n {
			column, sum := s[j*n+span[0]:][:len(row)], 0.0 // S is symmetric
			for k, entry := range row {
				sum += entry * column[k]
			}
			half[i*n+j] = sum
		}
	}
	for i, span := range f.spans {
		row := f.phi[i*n:][span[0]:span[1]]
		f.f[i] = moved[i]
		for j := range i + 1 {
			other, sum := half[j*n+span[0]:][:len(row)], 0.0
			for k, entry := range row {
				sum += entry * other[k]
			}
			s[i*n+j], s[j*n+i] = sum, sum
		}
	}
}

// movePair is move written out for order 2, as that of matern32 is.
func movePair(phi, s *[4]float64, f *[2]float64) {
	f[0], f[1] = phi[0]*f[0]+phi[1]*f[1], phi[2]*f[0]+phi[3]*f[1]
	half := [4]float64{phi[0]*s[0] + phi[1]*s[1], phi[0]*s[1] + phi[1]*s[3], phi[2]*s[0] + phi[3]*s[1], phi[2]*s[1] + phi[3]*s[3]}
	s[0], s[1], s[3] = phi[0]*half[0]+phi[1]*half[1], phi[2]*half[0]+phi[3]*half[1], phi[2]*half[2]+phi[3]*half[3]
	s[2] = s[1]
}

// observe takes in a point with a diagonal entry and a value, and returns its d and z.
func (f *filter) observe(diagonal, y float64) (d, z float64) {
	n := len(f.spans)
	s, gain := f.s, f.gain
	for i := range gain {
		sum := 0.0
		for _, first := range f.starts {
			sum += s[i*n+first] * f.h[first]
		}
		gain[i] = sum
	}
	d, z = diagonal, y
	for _, first := range f.starts {
		d, z = d-f.h[first]*gain[first], z-f.h[first]*f.f[first]
	}
	inverse := 1 / d
	for i := range gain {
		gain[i] = f.g[i] - gain[i]
		w := gain[i] * inverse
		f.f[i] += z * w
		for j, other := range gain[:i+1] {
			sum := s[i*n+j] + w*other
			s[i*n+j], s[j*n+i] = sum, sum
		}
	}
	return d, z
}
