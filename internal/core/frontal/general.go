package frontal

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// general is an elimination with a search for pivots. The rows of D·U take the place of the front's, and lower has those of Lᵀ.
type general struct {
	assembly
	w     *sweep.Scratch
	lower dense.Mat
	row   []float64
	// order has, by axis, what now lies at each place that may have a pivot.
	order [2][]int32
	// The pivots from start up to next have not yet been applied to the rest of the front.
	start, next int
	// The rows from untried on were refused when there were refusedAt pivots.
	untried, refusedAt int
}

func (f *factoring) eliminateGeneral(w *sweep.Scratch, a *assembly, front *front) bool {
	// So many delayed rows cost little in any front.
	const few = 32
	if f.search.Impatient && a.summed-a.own.Len() > few+(a.own.Len()+len(a.border))/2 {
		f.unsuited.Store(true)
		return false
	}
	g := general{assembly: *a, w: w, lower: w.Temp(a.summed, a.Cols), row: w.Numbers(a.Cols), untried: a.summed}
	for axis := range g.order {
		g.order[axis] = w.Places(a.summed)
		for i := range g.order[axis] {
			g.order[axis][i] = int32(i)
		}
	}
	for full := true; full; g.start = g.next {
		for g.next < g.start+panelRows && g.hasCandidate() {
			if !f.tryRow(&g) {
				return false
			}
		}
		rest := a.Cols - g.next
		subtract(w, blockAt(&a.Mat, g.next, g.next), blockAt(&g.lower, g.start, g.next), blockAt(&a.Mat, g.start, g.next), rest, rest, g.next-g.start)
		full = g.next == g.start+panelRows
	}
	g.keep(front)
	return true
}

// hasCandidate tries the refused rows again if there have been pivots since.
func (g *general) hasCandidate() bool {
	if g.next == g.untried && g.refusedAt < g.next {
		g.untried, g.refusedAt = g.summed, g.next
	}
	return g.next < g.untried
}

// tryRow takes a pivot from the next row, or moves the row to the back. It reports false if the elimination cannot go on.
func (f *factoring) tryRow(g *general) bool {
	t := g.next
	row := g.row[t:]
	copy(row, g.Row(t)[t:])
	subtract(g.w, block{row, len(row)}, blockAt(&g.lower, g.start, t), blockAt(&g.Mat, g.start, t), 1, len(row), t-g.start)
	if f.ground > 0 {
		if row[0] = f.pivotOf(row); !f.accepts(row[0], g.own.Lo+t) {
			return false
		}
		g.updatedColumn(t)
		g.take(t)
		return true
	}
	largest, _ := largestOf(row[:g.summed-t])
	_, most := largestOf(row)
	switch {
	case most == 0:
		f.noteDependent(g.own.Lo + min(int(g.order[tree.Row][t]), g.own.Len()-1))
		return false
	case !isUsable(most):
		f.unsuited.Store(true)
		return false
	}
	// The diagonal goes first, since the ordering counted on it.
	for _, j := range [...]int{0, largest} {
		size := math.Abs(row[j])
		if !isUsable(size) {
			continue
		}
		if _, tallest := largestOf(g.updatedColumn(t + j)); size >= f.search.Threshold*min(most, tallest) {
			g.take(t + j)
			return true
		}
	}
	g.untried--
	g.swapRows(t, g.untried)
	g.swapColumns(t, g.untried)
	return true
}

// largestOf returns the place and the size of the largest entry, or NaN if there is one.
func largestOf(values []float64) (at int, most float64) {
	for i, v := range values {
		if size := math.Abs(v); !(size <= most) {
			if at, most = i, size; math.IsNaN(size) {
				break
			}
		}
	}
	return at, most
}

// updatedColumn puts what is left of column j in the next row of lower.
func (g *general) updatedColumn(j int) []float64 {
	t := g.next
	column := g.lower.Row(t)[t:]
	for i := range column {
		column[i] = g.Data[(t+i)*g.Stride+j]
	}
	subtract(g.w, block{column, len(column)}, blockAt(&g.Mat, g.start, j), blockAt(&g.lower, g.start, t), 1, len(column), t-g.start)
	return column
}

// take makes a pivot of the row at hand's entry in column j, which has been updated.
func (g *general) take(j int) {
	t := g.next
	copy(g.Row(t)[t:], g.row[t:])
	g.swapColumns(t, j)
	column, inverse := g.lower.Row(t)[t:], 1/g.row[j]
	for i := range column {
		column[i] *= inverse
	}
	g.next++
}

func (g *general) swapRows(i, j int) {
	first, second := g.Row(i), g.Row(j)
	for at := g.next; at < g.Cols; at++ {
		first[at], second[at] = second[at], first[at]
	}
	swapColumns(g.lower.RowView(0, g.next), i, j)
	g.order[tree.Row][i], g.order[tree.Row][j] = g.order[tree.Row][j], g.order[tree.Row][i]
}

func (g *general) swapColumns(i, j int) {
	swapColumns(g.Mat, i, j)
	g.order[tree.Col][i], g.order[tree.Col][j] = g.order[tree.Col][j], g.order[tree.Col][i]
}

func swapColumns(m dense.Mat, i, j int) {
	for at := 0; i != j && at < m.Rows*m.Stride; at += m.Stride {
		m.Data[at+i], m.Data[at+j] = m.Data[at+j], m.Data[at+i]
	}
}

// keep stores the factors, and folds the permutations into the front's map.
func (g *general) keep(front *front) {
	p, size := g.next, int(front.size)
	front.pivots, front.numbers = int32(p), g.w.Lasting(1, p*(2*size-p)).Data
	for t := range p {
		row := g.Row(t)[t:size]
		front.numbers[t] = row[0]
		for j, inverse := 1, 1/row[0]; j < len(row); j++ {
			row[j] *= inverse
		}
	}
	packed := front.numbers[p:p]
	for _, side := range [...]*dense.Mat{&g.Mat, &g.lower} {
		for start := 0; start < p; start += panelRows {
			packed = appendPanel(packed, blockAt(side, start, 0), tree.Span{Lo: start, Hi: min(start+panelRows, p)}, size)
		}
	}
	if slices.IsSorted(g.order[tree.Row]) && slices.IsSorted(g.order[tree.Col]) {
		return
	}
	front.odd = tree.PermutationSign(g.order[tree.Row]) != tree.PermutationSign(g.order[tree.Col])
	into, now := g.w.LastingPlaces(2 * len(front.into))[:0], g.w.Places(g.summed)
	for _, order := range g.order {
		for place, was := range order {
			now[was] = int32(place)
		}
		for _, place := range front.into {
			if int(place) < g.summed {
				place = now[place]
			}
			into = append(into, place)
		}
	}
	front.into = into
}
