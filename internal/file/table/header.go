package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// labelRow is what is kept of the last title or header above the numbers.
type labelRow struct {
	line   int // 0 if there is none
	width  int // without empty cells at the end
	corner string
	cells  []string
	// certain marks a header that has a label which the caller looks for.
	certain bool
	// numbered marks pandas' ",0,1,2". The rows under it must confirm that it is a header.
	numbered bool
}

// leavesHeaderTo reports whether row may be the header, because l is absent or
// has the wrong width to be one. R's header is one cell short.
func (l labelRow) leavesHeaderTo(row []text.Cell) bool {
	return l.line == 0 || l.width < len(row)-1 || l.width != len(row) && countsFrom(0, row)
}

// yieldsTo reports whether l may be only a title, above a header in row.
func (l labelRow) yieldsTo(row []text.Cell) bool {
	if l.certain {
		return isWords(row) && len(row) > l.width
	}
	return isWords(row) || len(row) != l.width
}

// aligned returns a label for each of width columns, or nil if l does not head them.
func (l labelRow) aligned(width int) []string {
	switch {
	case l.line > 0 && len(l.cells) == width:
		return l.cells
	case l.line > 0 && len(l.cells) == width-1:
		return append([]string{""}, l.cells...)
	}
	return nil
}

// isSought reports whether labels has one that the caller looks for. Numbers may then be labels too.
func (r *reader) isSought(labels []string) bool {
	if len(labels) < 2 {
		return false // it may be a title
	}
	return text.HeadsColumns(labels, r.opts.Columns) || r.timed && timeColumn(labels) != text.Absent || r.opts.Named && NameLabels().Matches(labels[0])
}

// isUnits knows a row such as "(m),(s)" under a header.
func isUnits(row []text.Cell) bool {
	return text.Filled(row) > 0 && !slices.ContainsFunc(row, func(c text.Cell) bool {
		return len(c.Text) > 0 && (c.Text[0] != '(' && c.Text[0] != '[' || c.IsNumber())
	})
}

// isWordyData reports whether the current row is data though it may have no number:
// it has a date, or it stands under a header where text is allowed and lacks a value.
func (r *reader) isWordyData() bool {
	row := r.table.Cells
	if r.opts.Dates && slices.ContainsFunc(row, text.Cell.IsDate) {
		return len(row) == 1 || row[0].IsDate() || r.labels.width > 1
	}
	allowsText := r.opts.Named || len(r.opts.Columns) > 0
	return allowsText && r.labels.width > 1 && len(row) >= r.labels.width && slices.ContainsFunc(row[1:r.labels.width], text.Cell.IsMissing)
}

// skipLabels moves to the first row of numbers. A row is passed over only if it
// cannot be data with a slip in it.
func (r *reader) skipLabels() error {
	for r.table.Next() {
		row := r.table.Cells
		row = row[:max(text.Filled(row), 1)]
		mayBeNumbered := r.labels.width != len(row) && len(row) > 1 && len(row[0].Text) == 0
		labels := labelRow{line: r.table.Line(), width: len(row), corner: strings.ToLower(string(row[0].Text)), cells: r.table.Labels()}
		switch {
		case r.opts.Header == text.No:
			return nil
		case r.labels.width > 1 && isUnits(row):
			continue
		case r.isSought(labels.cells) && r.labels.yieldsTo(row):
			labels.certain = true
		case r.labels.certain, r.isWordyData():
			return nil
		case isWords(row):
			if len(r.table.Cells) == 1 && r.labels.width == 1 && r.labels.line == labels.line-1 {
				return r.table.RowError("%s may be a second title or a damaged entry; correct it, or put # before a title", text.Quote(row[0].Text))
			}
		case r.opts.Header == text.Yes && r.labels.leavesHeaderTo(row):
		case mayBeNumbered && row[0].Quoted && row[1].Quoted && countsFrom(1, row[1:]):
		case mayBeNumbered && countsFrom(0, row[1:]):
			labels.numbered = true
		default:
			return nil
		}
		r.labels = labels
	}
	if err := r.table.Err(); err != nil {
		return err
	}
	return r.table.ErrorAt(0, 0, "it has no rows of numbers; give a table, a .npy file or a Matrix Market file")
}

func isWords(row []text.Cell) bool {
	if strings.EqualFold(string(row[0].Text), unnamedIndex) {
		return true
	}
	return slices.ContainsFunc(row, text.Cell.IsWord) && !slices.ContainsFunc(row, text.Cell.IsNumber)
}

// unnamedIndex is the label that pandas gives an index which it has read back.
const unnamedIndex = "unnamed: 0"

// IsUnnamed reports whether label is one that pandas and R put above an index with no name.
func IsUnnamed(label string) bool { return label == "" || strings.EqualFold(label, unnamedIndex) }

// NumbersColumns reports whether row reads 0, 1, 2, …, as pandas labels columns that have no names.
func NumbersColumns(row []text.Cell) bool {
	return text.Filled(row) > 0 && countsFrom(0, row[:text.Filled(row)])
}

func countsFrom(first int, row []text.Cell) bool {
	for j, cell := range row {
		if !spells(cell.Text, first+j) {
			return false
		}
	}
	return true
}

// isColumnNumbers reports whether cells read 0, 1, 2, …, as pandas labels columns.
func isColumnNumbers(cells [][]byte) bool {
	row := make([]text.Cell, len(cells))
	for j, cell := range cells {
		row[j].Text = cell
	}
	return countsFrom(0, row)
}

func spells(b []byte, n int) bool {
	var room [20]byte
	return string(b) == string(strconv.AppendInt(room[:0], int64(n), 10))
}

// layOut decides, at the first row of numbers, how wide the table is and whether
// its first column is an index.
func (r *reader) layOut() error {
	row, labels := r.table.Cells, r.labels
	r.firstLine, r.firstCells = r.table.Line(), len(row)
	r.width = max(text.Filled(row), 1)
	if labels.width > r.width && labels.width <= len(row) {
		r.width = labels.width // its last cells are empty, not absent
	}
	full := labels.width == r.width
	short := labels.line > 0 && labels.width == r.width-1 // as R's write.table leaves it
	if !full && !short && labels.width > 1 && r.table.Delimited() && labels.line == r.firstLine-1 {
		return r.table.RowError("the row has %d cells but the header on line %d has %d; correct it, or put # before a title",
			r.width, labels.line, labels.width)
	}
	hasIndex := r.opts.Index == text.Yes
	if r.opts.Index == "" && r.width > 1 {
		hasIndex = full && IsUnnamed(labels.corner) || short && row[0].Quoted && !row[1].Quoted
		named := full && slices.Contains([]string{"index", "idx", "id", "row"}, labels.corner)
		r.doubts.index = !hasIndex && (named && len(r.opts.Columns) == 0 || short)
	}
	if hasIndex && r.width == 1 {
		return r.table.RowError("the table has one column, so it cannot have an index too; leave out --index yes")
	}
	if short && labels.certain && !hasIndex && !row[0].IsWord() {
		return r.table.RowError("the row has one cell more than the header on line %d; correct it, or give --index yes if the first column has no label", labels.line)
	}
	r.doubts.start(r)
	if err := r.chooseColumns(hasIndex); err != nil || !r.timed {
		return err
	}
	return r.checkInputHeader()
}
