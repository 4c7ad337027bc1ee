package kernel

import (
	"cmp"
	"math"
	"slices"
)

// spiky is the length of periodic under which it falls, between its peaks, so far that a sample there says little of them.
const spiky = 1

// Spikes implements build.Spiky. A narrow periodic factor has a peak at every period, and is next to nothing between them.
func (m *Matrix) Spikes(negligible float64) (share, reach float64) {
	if m.model == nil {
		return 1, 0
	}
	share = 1
	for _, leaf := range m.model.leaves() {
		if leaf.isSpiky() {
			share *= leaf.number(0) / spiky
		}
	}
	if share == 1 {
		return 1, 0
	}
	// A step of a fifth wastes little. Coordinates are stretched by at most √2 against the distance.
	const step = 1.2
	leaves := slices.DeleteFunc(m.model.leaves(), func(leaf *model) bool { return leaf.kind != named })
	reach = slices.MinFunc(leaves, func(a, b *model) int { return cmp.Compare(a.distance(), b.distance()) }).distance()
	for ; reach < math.MaxFloat64/step; reach *= step {
		if _, peaks := m.model.envelope(reach); peaks*math.Abs(m.Scale) <= negligible {
			return share, math.Sqrt2 * reach * m.unit
		}
	}
	return share, math.Inf(1)
}

func (m *model) isSpiky() bool { return m.name == "periodic" && m.number(0) < spiky }

// envelope bounds |k| from a distance on, and the part of it that has a spiky factor.
func (m *model) envelope(d float64) (all, peaks float64) {
	switch {
	case m.kind == constant:
		return math.Abs(m.value()), 0
	case m.isSpiky():
		return 1, 1
	case m.name == "periodic" || m.name == "cos":
		return 1, 0
	case m.name == "rq":
		return math.Pow(1+math.Pow(d/m.distance(), 2)/(2*m.number(1)), -m.number(1)), 0
	case m.name == "log":
		return -math.Log(math.SmallestNonzeroFloat64), 0
	case m.name == "cauchy" || m.name == "coulomb":
		return m.distance() / d, 0
	case m.kind == named:
		r := []float64{d / m.distance()}
		applyProfile(m.name, r, 1, 1)
		return r[0], 0
	}
	all, peaks = m.parts[0].envelope(d)
	for _, part := range m.parts[1:] {
		if own, ownPeaks := part.envelope(d); m.kind == sum {
			all, peaks = all+own, peaks+ownPeaks
		} else {
			all, peaks = all*own, peaks*own+all*ownPeaks
		}
	}
	return all, peaks
}
