package dense

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The twin takes one row at a time.
func TestPivotingInBlocksKeepsTheCutoffWithFewMoreRows(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, c := range []struct {
			rows, cols          int
			decay, scale, floor float64
		}{{150, 450, 0.85, 1, 1e-7}, {340, 200, 0.97, 0x1p-900, 1e-9}, {200, 400, 0.5, 0x1p900, 1e-14}, {120, 600, 0, 1, 1e-9}} {
			left, right, a := New(c.rows, c.rows), New(c.rows, c.cols), New(c.rows, c.cols)
			for i := range left.Data {
				left.Data[i] = rng.NormFloat64() * math.Pow(c.decay, float64(i%c.rows))
			}
			for i := range right.Data {
				right.Data[i] = rng.NormFloat64() / float64(c.cols)
			}
			w.Gemm(NoTrans, NoTrans, 1, left, right, 0, a)
			copy(a.Row(1), a.Row(0))
			least, _ := w.pivotByRows(a.Clone(), c.floor, make([]int, c.rows), c.rows)
			l, order := a.Clone(), make([]int, c.rows)
			l.Scale(c.scale)
			rank, dropped := w.PivotedLQ(l, c.floor*c.scale, order)
			l.Scale(1 / c.scale)
			// With a = L·Q, the other rows are L₂·L₁⁻¹ times the picks.
			rest, weights := tabulated(c.rows, c.cols, func(i, j int) float64 { return a.At(order[i], j) }), New(rank, c.rows-rank)
			CopyT(weights, l.View(rank, 0, c.rows-rank, rank))
			w.SolveLower(Trans, l.View(0, 0, rank, rank), weights)
			w.Gemm(Trans, NoTrans, -1, weights, rest.RowView(0, rank), 1, rest.RowView(rank, c.rows-rank))
			missed := 0.0
			for i := rank; i < c.rows; i++ {
				missed = max(missed, w.Norm(rest.Row(i)))
			}
			if rank > least+3 || !(dropped/c.scale <= c.floor && math.Abs(missed-dropped/c.scale) <= 1e-14) {
				t.Errorf("%+v: rank %d for %d; %g is said to be dropped, and %g is", c, rank, least, dropped/c.scale, missed)
			}
		}
	})
}
