package table

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
)

// noteGuesses tells of the second meanings that are too unlikely for a refusal.
func (r *reader) noteGuesses() {
	a := &r.array
	if r.timed {
		return
	}
	r.findWholeColumns()
	r.noteIndex()
	switch {
	case r.opts.Matrix && !r.headsCoordinates() && mayListEdges(a):
		a.Note("it is read as a matrix; if its rows are edges, head its columns %s, or end its name in .edges", [...]string{2: "from,to", 3: "from,to,weight"}[a.Cols])
	// A grid from 0 is not in doubt. With a matrix beside it, a vector's length tells.
	case r.doubts.zeroOnTop && r.opts.Dates && a.Rows > 1 && (a.Dense[1] == 0 || !risesBy(a.Dense[1], a.Dense)):
		a.Note("the 0 on line %d is read as a value; if it is pandas' header, give --header yes", r.firstLine)
	}
}

func (r *reader) headsCoordinates() bool {
	return slices.ContainsFunc(r.array.Labels, isCoordinateLabel)
}

// mayListEdges reports whether the rows start with two different ids, some of which come again.
func mayListEdges(a *array.Array) bool {
	const fewestRows = 3 // to rule out chance
	if a.Imag != nil || a.Cols < 2 || a.Cols > 3 || a.Rows < fewestRows && a.Rows == a.Cols {
		return false
	}
	ids, loops, fractions := map[float64]bool{}, 0, 0
	for i := range a.Rows {
		row := a.Dense[i*a.Cols:][:a.Cols]
		for _, id := range row[:2] {
			if ids[id] = true; id < 0 || id != math.Trunc(id) {
				return false
			}
		}
		if row[0] == row[1] {
			loops++
		}
		if last := row[a.Cols-1]; last != math.Trunc(last) {
			fractions++
		}
	}
	// Real graphs have a few loops. A small square table of whole numbers is a matrix.
	return 10*loops <= a.Rows && len(ids) < 2*a.Rows && (a.Rows != a.Cols || fractions > 0)
}
