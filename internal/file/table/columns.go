package table

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// nameColumn follows the column that names the rows.
type nameColumn struct {
	column  int  // Absent if there is none
	headed  bool // by a word such as "node", so that numbers are names too
	numbers int  // how many of its cells are
}

// NameLabels lists the headers that announce a column of names.
func NameLabels() text.Column {
	var labels text.Column
	for _, stem := range []string{"node", "species", "taxon", "tip", "vertex", "bus", "reach", ""} {
		labels = append(labels, stem+"name", stem+"id", stem+"label")
	}
	return append(text.Column{"node", "nodes", "names", "species", "taxon", "taxa", "tip", "vertex", "bus", "reach"}, labels...)
}

// chooseColumns decides, at the first row of numbers, which columns hold values and which names.
func (r *reader) chooseColumns(hasIndex bool) error {
	labels := r.labels.aligned(r.width)
	if len(r.opts.Columns) > 0 {
		var err error
		if r.used, err = text.PickColumns(r.opts.Columns, labels, r.width); err != nil {
			return r.table.ErrorAt(r.labels.line, 0, "%w", err)
		}
	} else {
		for j := range r.width {
			if j > 0 || !hasIndex {
				r.used = append(r.used, j)
			}
		}
	}
	r.indexed, r.names = hasIndex, nameColumn{column: text.Absent}
	if r.opts.Named && r.width > 1 {
		r.chooseNames(labels)
	}
	for _, j := range r.used {
		label := ""
		if labels != nil {
			label = labels[j]
			r.array.Labels = append(r.array.Labels, label)
		}
		if r.opts.Dates {
			r.dates = append(r.dates, newDateColumn(j, label, r.opts.DateOrder))
		}
	}
	if !r.opts.Matrix || r.labels.numbered || len(r.used) == edgeColumns {
		r.spellings = make([]spelling, len(r.used))
	}
	for j := 0; j < r.width && r.opts.Named; j++ {
		if j != r.names.column && !slices.Contains(r.used, j) {
			r.spare = append(r.spare, array.WholeColumn{Column: j, Position: text.Absent, StandsOut: j == 0})
		}
	}
	r.array.Cols, r.array.Vector = len(r.used), len(r.used) == 1
	r.array.MayStartWithHeader = r.names.column == 0 && labels == nil && r.opts.Header == "" && !r.table.Cells[0].IsNumber() && countsFrom(0, r.table.Cells[1:r.width])
	return nil
}

// chooseNames takes the likeliest column of names out of the used ones.
func (r *reader) chooseNames(labels []string) {
	isText := func(j int) bool {
		cell := r.table.Cells[j]
		return !cell.IsNumber() && !cell.IsMissing() && (!r.opts.Dates || !cell.IsDate())
	}
	isHeaded := func(j int) bool {
		return labels != nil && NameLabels().Matches(labels[j]) && (isText(j) || r.opts.Index != text.No && (j == 0 || j == 1 && r.indexed))
	}
	for _, fits := range []func(j int) bool{
		func(j int) bool { return len(r.opts.Columns) > 0 && isText(j) && slices.Contains(r.used, j) },
		isHeaded,
		isText,
		func(j int) bool { return j == 0 && r.indexed },
	} {
		for j := range r.width {
			if fits(j) && slices.ContainsFunc(r.used, func(k int) bool { return k != j }) {
				r.names = nameColumn{column: j, headed: isHeaded(j)}
				r.used = slices.DeleteFunc(r.used, func(k int) bool { return k == j })
				r.doubts.index = r.doubts.index && j > 0
				return
			}
		}
	}
}

func (r *reader) readName() error {
	t, j := r.table, r.names.column
	name, err := t.Name(j)
	if err != nil {
		return err
	}
	if name == "" {
		return t.CellError(j, "the row has no name; give it one%s", DropHint)
	}
	if !r.names.headed && t.Cells[j].IsNumber() {
		r.names.numbers++
	}
	r.array.Names = append(r.array.Names, name)
	return nil
}

// settleNames sets an index of numbers aside, and refuses numbers under a damaged first entry.
func (r *reader) settleNames() error {
	a, n := &r.array, r.names
	switch isIndex := n.column == 0 && r.indexed; {
	case isIndex && n.numbers == a.Rows:
		a.Names, a.Index = nil, &array.RowIndex{IDs: a.Names, Counts: r.doubts.counting}
	case !isIndex && !a.MayStartWithHeader && n.numbers > 0 && 2*n.numbers >= a.Rows:
		return r.table.ErrorAt(r.firstLine, n.column+1, "%s is not a number, unlike most of its column; correct it or, "+
			"if these are names, put the column first under the header \"name\"", text.Quote(a.Names[0]))
	}
	return nil
}
