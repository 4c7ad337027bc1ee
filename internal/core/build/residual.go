package build

import (
	"math"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Residual estimates the largest ‖op(T + shift·I + noise)·x − b‖/‖b‖ of a column from count exact rows: one at
// random from each of equal runs in sweep order. The result is not finite if the product overflows.
func Residual(r *sweep.Run, m *Sampled, op dense.Op, shift float64, x, b dense.Mat, count int) (worst float64, err error) {
	in, out := tree.Axes(op)
	places, random := make([]int, count), rand.New(rand.NewPCG(1, 1))
	for i := range places {
		lo, hi := i*m.Total[out]/count, (i+1)*m.Total[out]/count
		places[i] = lo + random.IntN(hi-lo)
	}
	rows, err := m.pointsAt(r, out, places)
	if err != nil {
		return 0, err
	}
	wanted, err := m.rowsAt(r, out, b, places)
	if err != nil {
		return 0, err
	}
	addNoise := m.noiseOnLines(in, rows, x)
	y, err := r.SumUp(m.Shape, sweep.Quiet, count, x.Cols, func(w *sweep.Scratch, k int, sum dense.Mat) error {
		addNoise(k, sum)
		return m.addLines(w, sum, op, shift, rows, m.ownPoints(in, k), m.OwnRows(in, k, x))
	})
	if err == nil {
		err = r.Broadcast(m.Shape, y)
	}
	if err != nil {
		return 0, err
	}
	sizes, err := r.ColumnNorms(m.Shape, b)
	dense.AddScaled(y, -1, wanted)
	var w dense.Work
	for j, size := range sizes {
		if rest := w.Norm(y.ColView(j, 1).Clone().Data); rest != 0 {
			worst = max(worst, rest/size*math.Sqrt(float64(m.Total[out])/float64(count)))
		}
	}
	return worst, err
}

// addLines adds to y the product with x of the block of op(T + shift·I) at some rows and columns.
func (m *Sampled) addLines(w *sweep.Scratch, y dense.Mat, op dense.Op, shift float64, rows, cols, x dense.Mat) error {
	// A block of this side stays in cache.
	const side = 192
	in, out := tree.Axes(op)
	mark := w.Mark()
	for _, across := range (tree.Span{Hi: cols.Rows}).Chunks(max(side*side/max(rows.Rows, 1), side)) {
		for _, lines := range (tree.Span{Hi: rows.Rows}).Chunks(side) {
			var points [2]dense.Mat
			points[out], points[in] = rows.RowView(lines.Lo, lines.Len()), cols.RowView(across.Lo, across.Len())
			w.Release(mark)
			block := w.Temp(points[tree.Row].Rows, points[tree.Col].Rows)
			if err := fill(m.Entries, block, points[tree.Row], points[tree.Col]); err != nil {
				return err
			}
			if shift != 0 {
				addToDiagonal(block, shift, points[tree.Row], points[tree.Col])
			}
			w.Gemm(op, dense.NoTrans, 1, block, x.RowView(across.Lo, across.Len()), 1, y.RowView(lines.Lo, lines.Len()))
		}
	}
	return nil
}

func addToDiagonal(block dense.Mat, shift float64, rows, cols dense.Mat) {
	for i := range block.Rows {
		for j := range block.Cols {
			if User(rows, i) == User(cols, j) {
				block.Row(i)[j] += shift
			}
		}
	}
}
