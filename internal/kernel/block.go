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

// vectorised is builtIn for all the rows of dst, which is not empty.
func (m *matrix) vectorised(dst, targets, sources dense.Mat) {
	b := block{
		cols: dst.Cols, stride: dst.Stride, dims: sources.Rows, sources: sources.Data,
		places: m.counting, targetStride: targets.Stride, length: m.Length, inverse: 1 / m.Length, scale: m.Scale,
	}
	first := "distances"
	if m.Name == "cauchy" {
		first, b.inverse = "differences", 1
	} else if b.dims == 1 {
		first = "gaps"
	}
	for at := 0; at < dst.Rows; at += b.rows {
		b.rows = min(max(blockEntries/b.cols, 1), dst.Rows-at)
		// The assembly would not notice a row out of range.
		b.targets = targets.Data[at*b.targetStride:][:(b.rows-1)*b.targetStride+b.dims]
		b.dst = dst.Data[at*b.stride:][:(b.rows-1)*b.stride+b.cols]
		b.run(m.set, first)
		if slices.ContainsFunc(b.marks[:], math.Signbit) {
			for i := range b.rows {
				for j, r := range dst.Row(at + i) {
					if r < 0 {
						dst.Set(at+i, j, safeDistance(targets.Row(at+i), sources, j, b.inverse))
					}
				}
			}
		}
		whole := b
		if b.stride == b.cols { // One long row keeps more vectors in flight.
			whole.rows, whole.cols = 1, len(b.dst)
		}
		whole.run(m.set, m.Name)
	}
}
