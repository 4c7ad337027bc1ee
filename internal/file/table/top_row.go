package table

import (
	"bytes"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
)

// topRow follows a first row of numbers that may name the columns, as years, ids or wavelengths do.
type topRow struct {
	spelling spelling
	below    []spelling // of each used column; nil if the row is surely data
	// pointedWhole marks a 2.0 further down, so the writer would not have spelt a value 2.
	pointedWhole bool
}

// observe takes in a row that is kept.
func (t *topRow) observe(r *reader) {
	row := r.table.Cells[:r.width]
	if r.seen == 1 {
		// 0,1,2 is for doubts to judge.
		if r.opts.Header == "" && r.labels.leavesHeaderTo(row) && !countsFrom(0, row) {
			t.below = make([]spelling, len(r.used))
			for _, j := range r.used {
				t.spelling.add(row[j])
			}
		}
		return
	}
	if t.spelling != digitsOnly {
		return
	}
	for k := range t.below {
		cell := row[r.used[k]]
		t.below[k].add(cell)
		t.pointedWhole = t.pointedWhole || bytes.HasSuffix(cell.Text, []byte(".0"))
	}
}

// mayBeHeader reports whether the row looks like labels, and unlike the rows under it.
func (t *topRow) mayBeHeader(r *reader) bool {
	a := &r.array
	if t.below == nil || a.Rows < 2 || slices.Contains(r.array.Dated, true) {
		return false
	}
	top, rest := a.Dense[:a.Cols], a.Dense[a.Cols:]
	sorted := slices.Compact(slices.Sorted(slices.Values(top)))
	if len(sorted) < a.Cols {
		return false
	}
	// A writer that mixes 1 and 1.5 in a column, as pandas never does, tells nothing by its spelling.
	whole := t.spelling == digitsOnly
	overFractions := slices.Contains(t.below, withFraction) && !slices.Contains(t.below, digitsOnly|withFraction)
	switch {
	case overFractions && t.pointedWhole, whole && areYears(top) && !areYears(rest[:a.Cols]) && (a.Cols > 1 || standsApart(a)):
		return true
	case a.Cols == 1:
		const leastID = 100 // series such as 1, 0.1, 0.01 start lower
		return overFractions && top[0] >= leastID && standsApart(a)
	case r.opts.Matrix && a.Rows == a.Cols:
		return false // with a header it would not be square
	case overFractions && sorted[0] > 0, whole && standsApart(a):
		return true
	}
	// Three whole numbers step evenly by chance, unless they go as 1,2,3 or 10,20,30 do.
	isRare := a.Cols > 3 || !whole || top[1] == 2*top[0]
	return isRare && stepsEvenly(top) && !stepsEvenly(rest[:a.Cols])
}

// areYears reports whether the values could be the years of a table's columns.
func areYears(values []float64) bool {
	const first, last, widestStep = 1800, 2100, 25
	low, high := slices.Min(values), slices.Max(values)
	return low >= first && high <= last && high-low <= widestStep*float64(len(values)-1)
}

func stepsEvenly(values []float64) bool {
	const rounding = 1e-9
	for j := 2; j < len(values); j++ {
		if step := values[1] - values[0]; math.Abs(values[j]-values[j-1]-step) > rounding*math.Abs(step) {
			return false
		}
	}
	return len(values) > 2
}

// standsApart reports whether each entry of the first row lies far outside the range of the rest of its column.
func standsApart(a *array.Array) bool {
	const ranges, fewestRows = 5, 4
	if a.Rows < fewestRows {
		return false
	}
	for j, v := range a.Dense[:a.Cols] {
		rest := a.Column(j)[1:]
		low, high := slices.Min(rest), slices.Max(rest)
		if low == high || max(low-v, v-high) <= ranges*(high-low) {
			return false
		}
	}
	return true
}
