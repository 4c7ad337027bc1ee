package kernel

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// block is what the vector code works on: one pass writes distances, and a second
// turns them into entries. Every lane takes the same steps, so an entry's bits do not depend on its place.
type block struct {
	rows, cols, stride int
	dst                []float64

	dims, targetStride int
	targets            []float64
	places             []int     // each row's among the targets
	sources            []float64 // dims×cols, with no padding

	length, inverse, scale float64
	// marks has a negative entry if some distance was left as −1, for Hypot to find.
	marks [8]float64
}

// blockEntries bounds a block, so that it stays in the L1 cache between its passes.
const blockEntries = 2048

// fillLone fills dst, which is not empty, with a kernel that has a vector pass. sources has a column for each of dst's, and no padding.
func (m *Matrix) fillLone(dst, targets, sources dense.Mat) {
	height := max(blockEntries/dst.Cols, 1)
	for at := 0; at < dst.Rows; at += height {
		rows := min(height, dst.Rows-at)
		part := dst.RowView(at, rows)
		if m.lone == "cauchy" {
			m.differences(part, targets.RowView(at, rows), sources, 1)
		} else {
			m.distances(part, targets.RowView(at, rows), sources, 1/m.unit)
		}
		m.profile(m.lone, part, m.factor, m.unit)
	}
}

// between returns the block of a first pass.
func (m *Matrix) between(dst, targets, sources dense.Mat, inverse float64) block {
	return block{
		rows: dst.Rows, cols: dst.Cols, stride: dst.Stride, dims: sources.Rows, targetStride: targets.Stride, inverse: inverse,
		// The assembly would not notice a row out of range.
		dst: dst.Data[:(dst.Rows-1)*dst.Stride+dst.Cols], targets: targets.Data[:(dst.Rows-1)*targets.Stride+sources.Rows],
		sources: sources.Data[:sources.Rows*dst.Cols], places: m.counting[:dst.Rows],
	}
}

// differences sets dst = (target − source)·factor, in one dimension.
func (m *Matrix) differences(dst, targets, sources dense.Mat, factor float64) {
	if m.set != portable {
		b := m.between(dst, targets, sources, factor)
		b.run(m.set, "differences")
		return
	}
	for i := range dst.Rows {
		row, x := dst.Row(i), targets.At(i, 0)
		for j, y := range sources.Row(0) {
			row[j] = (x - y) * factor
		}
	}
}

// distances sets dst = ‖target − source‖·factor.
func (m *Matrix) distances(dst, targets, sources dense.Mat, factor float64) {
	if m.set == portable {
		for i := range dst.Rows {
			rowOfDistances(dst.Row(i), targets.Row(i), sources, factor)
		}
		return
	}
	b := m.between(dst, targets, sources, factor)
	if b.dims == 1 {
		b.run(m.set, "gaps")
		return
	}
	b.run(m.set, "distances")
	for i := 0; i < dst.Rows && slices.ContainsFunc(b.marks[:], math.Signbit); i++ {
		for j, r := range dst.Row(i) {
			if r < 0 {
				dst.Set(i, j, safeDistance(targets.Row(i), sources, j, factor))
			}
		}
	}
}

// profile replaces each scaled distance r by scale·k(r). Only cauchy, which takes plain differences, needs the length.
func (m *Matrix) profile(name string, r dense.Mat, scale, length float64) {
	if m.set == portable {
		for i := range r.Rows {
			applyProfile(name, r.Row(i), scale, length)
		}
		return
	}
	b := block{rows: r.Rows, cols: r.Cols, stride: r.Stride, dst: r.Data[:(r.Rows-1)*r.Stride+r.Cols], scale: scale, length: length}
	if b.stride == b.cols { // One long row keeps more vectors in flight.
		b.rows, b.cols = 1, len(b.dst)
	}
	b.run(m.set, name)
}
