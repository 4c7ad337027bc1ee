package dense

import (
	"errors"
	"math"
)

// ErrNonFinite reports a NaN or Inf in an operand, or a norm that overflows.
var ErrNonFinite = errors.New("a NaN or Inf arose")

const (
	// Between these sums of squares, products of four entries above rounding stay in range.
	minTameSquares, maxTameSquares = 0x1p-300, 0x1p+300
	// Up to this shape, rotations alone beat factoring first.
	tinySingularRows, tinySingularCols = 4, 16
)

// LeftSingular sets sigma[:rank] to a's leading singular values, largest first,
// and the first rank columns U of u to orthonormal left vectors, such that
// ‖a − U·Uᵀ·a‖₂ ≤ floor. Each value is right to 1% or to floor, and what the first
// k columns leave out is at most 1.01·sigma[k] + floor. All that is up to a few
// eps·‖a‖. u is rows×min(rows, cols). a and the rest of sigma and u are spoilt.
//
// A pivoted LQ stopped at the floor, and an LQ of its transpose, give a ≈ Qᵀ·Y with
// rows of Y that are nearly orthogonal unless their norms are close. Rotations do the rest.
func (w *Work) LeftSingular(a Mat, floor float64, sigma []float64, u Mat) (rank int, err error) {
	most := min(a.Rows, a.Cols)
	if u.Rows != a.Rows || u.Cols != most || len(sigma) < most {
		panic(shapeMismatch)
	}
	if most == 0 {
		return 0, nil
	}
	squares, unit := w.blockSquares(&a), 1.0
	if !(minTameSquares <= squares && squares <= maxTameSquares) {
		if unit, err = tame(&a); err != nil {
			return 0, err
		}
		squares, floor = w.blockSquares(&a), floor/unit
	}
	switch floorSquared := floor * floor; {
	case squares <= floorSquared:
		return 0, nil
	case a.Rows == 1:
		rank, sigma[0], u.Data[0] = 1, math.Sqrt(squares), 1
	case a.Cols == 1:
		rank, sigma[0] = 1, math.Sqrt(squares)
		for i := range a.Rows {
			u.Data[i*u.Stride] = a.Data[i*a.Stride] / sigma[0]
		}
	case a.Rows <= tinySingularRows && a.Cols <= tinySingularCols:
		rank, err = tinySingular(&a, (floorSquared+Eps*Eps*squares)/float64(a.Rows), sigma, &u)
	default:
		rank, err = w.factoredSingular(&a, floor, sigma, &u)
	}
	if unit != 1 && rank > 0 {
		if scaleGo(sigma[:rank], unit); math.IsInf(sigma[0], 0) {
			return 0, ErrNonFinite
		}
	}
	return rank, err
}

// blockSquares returns the sum of the squares of a's entries.
func (w *Work) blockSquares(a *Mat) (squares float64) {
	for i := range a.Rows {
		row := a.Data[i*a.Stride:][:a.Cols]
		if len(row) > shortVector {
			squares += w.sumSquares(row)
			continue
		}
		for _, v := range row {
			squares += v * v
		}
	}
	return squares
}

// tame divides a by the power of two that takes its largest entry near 1, and returns that power.
func tame(a *Mat) (unit float64, err error) {
	largest := 0.0
	for i := range a.Rows {
		for _, v := range a.Row(i) {
			largest = max(largest, math.Abs(v))
		}
	}
	if !(largest <= math.MaxFloat64) {
		return 0, ErrNonFinite
	}
	_, exponent := math.Frexp(largest)
	unit = math.Ldexp(1, min(max(exponent, -1000), 1000))
	a.Scale(1 / unit)
	return unit, nil
}

// factoredSingular is LeftSingular for a tame a whose Frobenius norm is above the floor.
func (w *Work) factoredSingular(a *Mat, floor float64, sigma []float64, u *Mat) (rank int, err error) {
	// For a very wide block, the faster unpivoted LQ repays its needless steps.
	if a.Cols >= 4*a.Rows {
		w.LQ(*a, sigma[:a.Rows])
		a.Cols = a.Rows
		for i := range a.Rows {
			clear(a.Row(i)[i+1:])
		}
	}
	if len(w.places) < 2*a.Rows {
		w.places = make([]int, 4*a.Rows)
	}
	order := w.places[:a.Rows]
	for i := range order {
		order[i] = i
	}
	var p pivoting
	p.start(w, a, order)
	for ; rank < u.Cols; rank++ {
		best, most, left := p.survey(w, rank)
		if rank == 0 {
			floor += Eps * most
		} else if left <= floor*floor {
			break
		}
		p.step(w, rank, best)
	}

	// Each row of both holds a row of Y, and then the same row of Q.
	split := roundUp(rank, cacheLine)
	both, tau := w.rotated.matrix(rank, split+a.Rows), sigma[:rank]
	y, q := both.ColView(0, rank), both.ColView(split, a.Rows)
	set := w.kernels()
	columns := w.gram.matrix(rank, a.Rows)
	set.pack(&columns, strided{p.rows.Data, 1, p.rows.Stride})
	w.LQ(columns, tau)
	clear(both.Data)
	w.FormQ(columns, tau, q)
	for i := range rank {
		for j, v := range columns.Row(i)[:i+1] {
			y.Data[j*y.Stride+i] = v
		}
	}
	norms, err := w.separate(&both, split)
	if err != nil {
		return 0, err
	}
	ranking := w.places[a.Rows:][:rank]
	rankDescending(ranking, norms)
	for j, from := range ranking {
		sigma[j] = norms[from]
		for i, v := range q.Row(from) {
			u.Data[order[i]*u.Stride+j] = v
		}
	}
	return rank, nil
}

// rankDescending sets ranking to the places of values, largest first. They are nearly in order already.
func rankDescending(ranking []int, values []float64) {
	for i := range ranking {
		at := i
		for ; at > 0 && values[ranking[at-1]] < values[i]; at-- {
			ranking[at] = ranking[at-1]
		}
		ranking[at] = i
	}
}

// tinySingular is LeftSingular by rotations of a's own rows. It leaves out those whose squares are at most negligible.
func tinySingular(a *Mat, negligible float64, sigma []float64, u *Mat) (rank int, err error) {
	const n = tinySingularRows
	var squares [n]float64
	var q [n][n]float64
	for i := range a.Rows {
		q[i][i] = 1
		for _, v := range a.Data[i*a.Stride:][:a.Cols] {
			squares[i] += v * v
		}
	}
	const cosine = maxOverlap / (n - 1)
	for sweep, busy := 0, true; busy; sweep++ {
		if sweep == maxSweeps {
			return 0, errNoConvergence
		}
		busy = false
		for i := range a.Rows - 1 {
			for j := i + 1; j < a.Rows; j++ {
				x, y := a.Data[i*a.Stride:][:a.Cols], a.Data[j*a.Stride:][:a.Cols]
				xx, yy, xy := squares[i], squares[j], 0.0
				for l, v := range x {
					xy += v * y[l]
				}
				if xy*xy <= cosine*cosine*xx*yy || xx <= negligible || yy <= negligible {
					continue
				}
				c, s := rotation(xx, yy, xy)
				xx, yy = 0, 0
				for l, v := range x {
					first, second := c*v+s*y[l], c*y[l]-s*v
					x[l], y[l], xx, yy = first, second, xx+first*first, yy+second*second
				}
				rotateGo(q[i][:a.Rows], q[j][:], c, s)
				squares[i], squares[j], busy = xx, yy, true
			}
		}
	}
	var ranking [n]int
	rankDescending(ranking[:a.Rows], squares[:])
	for ; rank < u.Cols && squares[ranking[rank]] > negligible; rank++ {
		sigma[rank] = math.Sqrt(squares[ranking[rank]])
		for i, v := range q[ranking[rank]][:a.Rows] {
			u.Data[i*u.Stride+rank] = v
		}
	}
	return rank, nil
}
