package table

import "slices"

// noteGuesses tells of the second meanings that are too unlikely for a refusal.
func (r *reader) noteGuesses() {
	a := &r.array
	if r.timed {
		return
	}
	r.findWholeColumns()
	r.noteIndex()
	switch {
	case r.opts.Matrix && !r.headsCoordinates() && r.mayListEdges():
		a.Note("it is read as a matrix; if its rows are edges, head its columns %s, or end its name in .edges", [...]string{2: "from,to", 3: "from,to,weight"}[a.Cols])
	// A grid from 0 is not in doubt. With a matrix beside it, a vector's length tells.
	case r.doubts.zeroOnTop && r.opts.Dates && a.Rows > 1 && (a.Dense[1] == 0 || !risesBy(a.Dense[1], a.Dense)):
		a.Note("the 0 on line %d is read as a value; if it is pandas' header, give --header yes", r.firstLine)
	}
	if r.top.mayBeHeader(r) {
		a.Note("line %d is read as values; if it names the columns, give --header yes", r.firstLine)
	}
}

// observeGaps counts what was passed over above the current row. Under a title, that only sets the table off.
func (r *reader) observeGaps() {
	if r.seen > 0 || r.labels.line == 0 || r.labels.width == r.width {
		r.emptyRows.Add(r.table.EmptyRows)
	}
	if r.seen > 0 && r.width == 1 {
		r.blankLines.Add(r.table.BlankLines)
	}
}

// settleGaps tells of the rows that were passed over, since each moves up all that follow it.
func (r *reader) settleGaps() {
	gap := r.emptyRows
	// A spreadsheet writes a lone empty cell as a blank line. One between all the rows is only spacing.
	if gap.Count == 0 && r.blankLines.Count < r.seen-1 {
		gap = r.blankLines
	}
	switch {
	case gap.Count == 0:
	case r.opts.DropMissing || r.timed:
		r.array.Dropped += gap.Count
	default:
		r.array.Note("empty rows are left out: %d, first on line %d; fill them in if they stand for missing values, or else remove them", gap.Count, gap.Line)
	}
}

func (r *reader) headsCoordinates() bool {
	return slices.ContainsFunc(r.array.Labels, isCoordinateLabel)
}
