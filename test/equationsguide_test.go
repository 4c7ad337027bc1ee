//go:build unix

package test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// equationFigures are what docs/equations-guide.md should print, by closed forms, classical Runge–Kutta and NEURON.
func equationFigures() (figures []figure) {
	// From NEURON 8.2 with secondorder = 2, no rate tables and steps of 0.003125 ms.
	for k, time := range []float64{1.227, 14.937, 28.438, 41.930, 55.420} {
		figures = append(figures, figure{fmt.Sprintf(`^(?:spike at .*\n){%d}spike at (\S+) ms$`, k), time, 0.01})
	}
	for k, gate := range clampedGates(0, 1) {
		figures = append(figures, figure{fmt.Sprintf(`^1(?:,[^,\n]+){%d},([^,\n]+)`, k), gate, 1e-5})
	}
	return append(figures,
		figure{`^day 15: (\S+)`, infectious(15), 1e-3},
		figure{`^day 40: (\S+)`, infectious(40), 1e-3},
		figure{`^K = 0.002: order (\S+)$`, fireflyOrder(0.002), 1e-4},
		figure{`^K = 0.03: order (\S+)$`, fireflyOrder(0.03), 1e-4},
		figure{`^50,(\S+),\S+$`, finalFrequency(-1.5), 1e-6},
		figure{`^50,\S+,(\S+)$`, finalFrequency(-1.5), 1e-6},
		figure{`^t = 100: speed (\S+)$`, math.Sqrt(0.5) * (1 - 2*0.25), 5e-4},
	)
}

// clampedGates returns m, h and n at the time t after a step from rest to the voltage v.
func clampedGates(v, t float64) (gates [3]float64) {
	rates := func(v float64) (opening, closing [3]float64) {
		return [3]float64{0.1 * (v + 40) / (1 - math.Exp(-(v+40)/10)), 0.07 * math.Exp(-(v+65)/20), 0.01 * (v + 55) / (1 - math.Exp(-(v+55)/10))},
			[3]float64{4 * math.Exp(-(v+65)/18), 1 / (1 + math.Exp(-(v+35)/10)), 0.125 * math.Exp(-(v+65)/80)}
	}
	a0, b0 := rates(-65)
	a, b := rates(v)
	for k := range gates {
		first, last := a0[k]/(a0[k]+b0[k]), a[k]/(a[k]+b[k])
		gates[k] = last + (first-last)*math.Exp(-(a[k]+b[k])*t)
	}
	return gates
}

// rungeKutta4 moves x on to the time end.
func rungeKutta4(x []float64, end float64, rates func(x []float64) []float64) {
	const h = 0.05
	for range int(math.Round(end / h)) {
		from, rate := slices.Clone(x), make([]float64, len(x))
		for stage, part := range []float64{0, 0.5, 0.5, 1} {
			rate = rates(floats.AddScaledTo(rate, from, part*h, rate))
			floats.AddScaled(x, []float64{1, 2, 2, 1}[stage]*h/6, rate)
		}
	}
}

// infectious returns the expected number of cases on a day. The state is i and then s.
func infectious(day float64) float64 {
	const n, firstCase, beta, gamma = 200, 150, 0.1, 0.2
	var contacts [][2]int
	for _, row := range sampleRows("contacts.csv", ",") {
		a, b := int(number(row[0][1:])), int(number(row[1][1:]))
		contacts = append(contacts, [2]int{a, b}, [2]int{b, a})
	}
	state := append(make([]float64, n), slices.Repeat([]float64{1}, n)...)
	state[firstCase], state[n+firstCase] = 1, 0
	rungeKutta4(state, day, func(x []float64) []float64 {
		rate := make([]float64, 2*n)
		floats.ScaleTo(rate[:n], -gamma, x[:n])
		for _, pair := range contacts {
			infections := beta * x[n+pair[0]] * x[pair[1]]
			rate[pair[0]] += infections
			rate[n+pair[0]] -= infections
		}
		return rate
	})
	return floats.Sum(state[:n])
}

// fireflyOrder returns Kuramoto's order parameter at the end of the run.
func fireflyOrder(coupling float64) float64 {
	const length, end = 3, 20
	flies := sampleRows("fireflies.csv", ",")
	n := len(flies)
	sight, omega, theta := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for i, fly := range flies {
		omega[i], theta[i] = number(fly[2]), number(fly[3])
		for j, other := range flies {
			r := math.Hypot(number(fly[0])-number(other[0]), number(fly[1])-number(other[1])) / length
			sight.Set(i, j, math.Exp(-r*r/2))
		}
	}
	sin, cos := make([]float64, n), make([]float64, n)
	rungeKutta4(theta, end, func(x []float64) []float64 {
		for i, phase := range x {
			sin[i], cos[i] = math.Sincos(phase)
		}
		rate := slices.Clone(omega)
		for i := range rate {
			rate[i] += coupling * (cos[i]*floats.Dot(sight.RawRowView(i), sin) - sin[i]*floats.Dot(sight.RawRowView(i), cos))
		}
		return rate
	})
	var sum complex128
	for _, phase := range theta {
		sum += cmplx.Rect(1, phase)
	}
	return cmplx.Abs(sum) / float64(n)
}

// finalFrequency is where all buses settle after a change of power.
func finalFrequency(change float64) float64 {
	power, damping := change, 0.0
	for _, bus := range sampleRows("buses.csv", ",") {
		power, damping = power+number(bus[1]), damping+number(bus[3])
	}
	return power / damping
}
