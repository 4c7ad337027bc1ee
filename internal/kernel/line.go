package kernel

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Line is a model in one dimension as k(d) = hᵀ·Φ(d)·g. Φ has a block for each mode: the triangle with e^(−s)·sʲ/j! on its
// superdiagonal j, each entry times the rotation by θ if the mode has one. So no entry exceeds 1. In a block, g holds the
// weights and h picks the first row. A power of two moves from g to h, so that states to the left and to the right are of one size.
type Line struct {
	matrix *Matrix
	modes  []mode
	h, g   []float64
}

// Line returns the model in that form, or nil if it has none. Terms of both signs have none, as their rounding need not be small beside their sum.
func (m *Matrix) Line() *Line {
	if m.model == nil {
		return nil
	}
	unit, _ := m.metric()
	l := &Line{matrix: m, modes: m.model.modes(unit)}
	var positive, negative bool
	for _, mode := range l.modes {
		scale := m.Scale * mode.weights[0]
		if positive, negative = positive || scale > 0, negative || scale < 0; !dense.Finite(scale) || !dense.Finite(mode.rate) {
			return nil
		}
		_, power := math.Frexp(scale)
		h, g := make([]float64, mode.order()), make([]float64, mode.order())
		h[0] = math.Ldexp(1, power/2)
		for j, weight := range mode.weights {
			g[j*mode.width()] = m.Scale * weight / h[0]
		}
		l.h, l.g = slices.Concat(l.h, h), slices.Concat(l.g, g)
	}
	if l.modes == nil || (positive && negative) {
		return nil
	}
	return l
}

// Order implements build.Line.
func (l *Line) Order() int { return len(l.g) }

// Transition implements build.Line.
func (l *Line) Transition(dst dense.Mat, from, to float64) {
	first := 0
	for i := range l.modes {
		m := &l.modes[i]
		s := m.exponent(to - from)
		m.setBlock(dst.Data[first*dst.Stride+first:], dst.Stride, s, math.Exp(-s), from, to)
		first += m.order()
	}
}

// setBlock sets the upper triangle of the mode's block of Φ(to − from), given s and e^(−s).
func (m *mode) setBlock(block []float64, stride int, s, entry, from, to float64) {
	size := len(m.weights)
	if m.periods == nil {
		for j := range size {
			for i := range size - j {
				block[i*stride+i+j] = entry
			}
			entry *= s / float64(j+1)
		}
		return
	}
	sine, cosine := rotation(m.turns(to) - m.turns(from))
	for j := range size {
		for i := range size - j {
			at := 2 * (i*stride + i + j)
			block[at], block[at+1] = entry*cosine, -entry*sine
			block[at+stride], block[at+stride+1] = entry*sine, entry*cosine
		}
		entry *= s / float64(j+1)
	}
}

// States implements build.Line.
func (l *Line) States(dst dense.Mat, side build.Side, at float64, points dense.Mat) {
	// So many points share a vector pass.
	const stretch = 32
	var exponents, entries [stretch]float64
	for lo := 0; lo < points.Rows; lo += stretch {
		count, first := min(stretch, points.Rows-lo), 0
		some, s, entry := points.RowView(lo, count), exponents[:count], entries[:count]
		for i := range l.modes {
			m := &l.modes[i]
			for j := range s {
				s[j] = m.exponent(math.Abs(at - some.At(j, 0)))
				entry[j] = s[j]
			}
			l.matrix.profile("exp", asRow(entry), 1, 1)
			block := dst.View(first, lo, m.order(), count)
			if side == build.Right {
				m.timesWeights(block, l.g[first:], s, entry)
			} else {
				m.firstRow(block, l.h[first], s, entry)
			}
			if m.periods != nil {
				m.rotate(block, at, some)
			}
			first += m.order()
		}
	}
}

// timesWeights sets column j of block to Φ·g at s[j], before the rotation. It overwrites entry, which starts as e^(−s).
func (m *mode) timesWeights(block dense.Mat, g, s, entry []float64) {
	size, width := len(m.weights), m.width()
	for diagonal := range size {
		for i := range size - diagonal {
			row, weight := block.Row(i * width)[:len(entry)], g[(i+diagonal)*width]
			if diagonal == 0 {
				clear(row)
			}
			for j, e := range entry {
				row[j] += weight * e
			}
		}
		if diagonal+1 < size {
			nextDiagonal(entry, s, diagonal+1)
		}
	}
}

// firstRow is timesWeights for Φᵀ·h, given the one entry of h that is not zero.
func (m *mode) firstRow(block dense.Mat, h float64, s, entry []float64) {
	for i := range m.weights {
		if i > 0 {
			nextDiagonal(entry, s, i)
		}
		row := block.Row(i * m.width())[:len(entry)]
		for j, e := range entry {
			row[j] = h * e
		}
	}
}

// nextDiagonal takes entries of Φ to superdiagonal j, from the one before.
func nextDiagonal(entry, s []float64, j int) {
	inverse := 1 / float64(j)
	for i := range entry {
		entry[i] *= s[i] * inverse
	}
}

// rotate spreads each even row of block over the next too. Φ(at − x) and Φ(x − at)ᵀ turn by the same angle.
func (m *mode) rotate(block dense.Mat, at float64, points dense.Mat) {
	end := m.turns(at)
	for j := range points.Rows {
		sine, cosine := rotation(end - m.turns(points.At(j, 0)))
		for i := 0; i < block.Rows; i += 2 {
			size := block.At(i, j)
			block.Set(i, j, size*cosine)
			block.Set(i+1, j, size*sine)
		}
	}
}
