package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// pivotedLQ reorders m's rows and takes LQ steps, each on the row with the most left in it, until
// no row has more than cutoff left. It returns the count of steps, the rows' old numbers, and the most that is left.
func (w *scratch) pivotedLQ(m dense.Mat, cutoff float64) (rank int, order []int, dropped float64) {
	// A norm that is kept up by subtraction has lost its digits once it has fallen this far.
	const stale = 1e-10
	order, tau := w.zeroInts(m.Rows), w.temp(1, 1).Data
	// Row i has measured[i]·√left[i] left, which keeps the squares in range.
	measured, left := w.temp(1, m.Rows).Data, w.temp(1, m.Rows).Data
	for i := range order {
		order[i], measured[i], left[i] = i, w.Norm(m.Row(i)), 1
	}
	for ; rank < min(m.Rows, m.Cols); rank++ {
		best, most := rank, 0.0
		for i := rank; i < m.Rows; i++ {
			if norm := measured[i] * math.Sqrt(left[i]); norm > most {
				best, most = i, norm
			}
		}
		if most <= cutoff {
			return rank, order, most
		}
		order[rank], order[best] = order[best], order[rank]
		measured[best], left[best] = measured[rank], left[rank]
		for j, a, b := 0, m.Row(rank), m.Row(best); j < len(a); j++ {
			a[j], b[j] = b[j], a[j]
		}
		pivot := m.View(rank, rank, 1, m.Cols-rank)
		w.LQ(pivot, tau)
		w.ApplyQRight(dense.Trans, pivot, tau, m.View(rank+1, rank, m.Rows-rank-1, pivot.Cols))
		for i := rank + 1; i < m.Rows; i++ {
			if measured[i] == 0 {
				continue
			}
			gone := m.At(i, rank) / measured[i]
			if left[i] -= gone * gone; left[i] < stale {
				measured[i], left[i] = w.Norm(m.Row(i)[rank+1:]), 1
			}
		}
	}
	return rank, order, 0
}

// interpolation picks rows of m, which it overwrites, and returns their numbers and the
// basis for which m ≈ basisᵀ·m[picked], to within dropped ≤ cutoff in each row.
func (w *scratch) interpolation(m dense.Mat, cutoff float64) (picked []int, basis dense.Mat, dropped float64) {
	m = w.triangle(m)
	rank, order, dropped := w.pivotedLQ(m, cutoff)
	rest := w.temp(rank, m.Rows-rank)
	dense.CopyT(rest, m.View(rank, 0, rest.Cols, rank))
	w.SolveLower(dense.Trans, m.View(0, 0, rank, rank), rest)
	basis = w.temp(rank, m.Rows)
	basis.Zero()
	for i := range rank {
		row := basis.Row(i)
		row[order[i]] = 1
		for j, v := range rest.Row(i) {
			row[order[rank+j]] = v
		}
	}
	return order[:rank], basis, dropped
}
