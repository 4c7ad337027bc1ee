package edgelist

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// edgeTable reads edges from the rows of a table.
type edgeTable struct {
	*records
	list *edgeList

	from, to, weight int // positions
	// The first row may be a header: it has only words, or it reads 0,1,2.
	firstRowIsWords, firstRowCounts bool
	// Some later weight has a fraction, and some other has none. pandas never mixes the two.
	someFraction, someWhole bool
}

func readEdgeTable(list *edgeList, lines *text.Lines, o Options) error {
	table, err := newRecords(list.src, lines, o.Options, o.requiredColumns(), o.isHeader)
	if err != nil {
		return err
	}
	r := &edgeTable{records: table, list: list}
	if err := r.layOut(); err != nil {
		return err
	}
	if err := r.each([]int{r.from, r.to}, []int{r.weight}, r.readEdge); err != nil {
		return err
	}
	if err := r.checkUnused(); err != nil {
		return err
	}
	noteDropped(list.model, r.src, r.dropped)
	return r.checkFirstRow()
}

func (r *edgeTable) readEdge() error {
	from, err := r.Name(r.from)
	if err != nil {
		return err
	}
	to, err := r.Name(r.to)
	if err != nil {
		return err
	}
	weight, err := r.amount(r.weight, "weight", 1)
	if err != nil {
		return err
	}
	if len(r.list.edges) == 0 {
		r.firstRowIsWords, r.firstRowCounts = !slices.ContainsFunc(r.Cells, text.Cell.IsNumber), r.mayNumberColumns()
	} else if r.firstRowCounts && r.weight != text.Absent {
		whole := r.Cells[r.weight].IsDigits()
		r.someWhole, r.someFraction = r.someWhole || whole, r.someFraction || !whole
	}
	return r.list.add(from, to, weight, r.Line())
}

func hasNumberedEnds(names []string, e edge) bool {
	return text.Cell{Text: []byte(names[e.from])}.IsNumber() && text.Cell{Text: []byte(names[e.to])}.IsNumber()
}

// checkFirstRow refuses or notes a first row that may be a header as well as an edge.
func (r *edgeTable) checkFirstRow() error {
	const doubt = "this row may be a header or an edge; give --header yes or --header no"
	edges := r.list.edges
	if len(edges) == 0 {
		return r.src.Errorf("every row lacks a value, so --drop-missing leaves none; pick the filled columns with --columns")
	}
	if r.opts.Header != "" {
		return nil
	}
	if r.labels != nil {
		mayBeEdge := r.width == 2 && r.opts.Columns == nil && text.LabelKey(r.labels[r.from]) != "from" || r.numberedHeader
		switch {
		case mayBeEdge && (r.list.model.Has(r.labels[r.from]) || r.list.model.Has(r.labels[r.to])), r.weight == text.Absent && r.titles.count > 1:
			return r.ErrorAt(r.headerLine, 0, doubt)
		case r.titles.count > 0 && (r.weight == text.Absent || r.titleHasWeight):
			r.list.note("line %d is the header, so line %d above it is taken for a title; if it is an edge, move it below, or give --header no if both are", r.headerLine, r.titles.line)
		}
		return nil
	}
	isAlone := !slices.ContainsFunc(edges[1:], func(e edge) bool { return min(e.from, e.to) <= edges[0].to })
	switch {
	case len(edges) == 1:
	case r.firstRowIsWords && isAlone, r.someFraction && !r.someWhole && r.Delimited() && len(edges) > 3:
		return r.ErrorAt(edges[0].line, 0, doubt)
	case isAlone && hasNumberedEnds(r.list.model.Names, edges[0]) && !slices.ContainsFunc(edges[1:], func(e edge) bool { return hasNumberedEnds(r.list.model.Names, e) }):
		r.list.note("line %d is read as an edge, though no other joins two numbers; if it is a header, give --header yes", edges[0].line)
	// Lists parted by blanks start with the edge 0 1 far more often than pandas writes them.
	case r.firstRowCounts && (!r.someWhole || !r.someFraction) && (r.Delimited() || isAlone || r.someFraction):
		r.list.note("line %d is read as an edge; if it numbers the columns, as pandas does, give --header yes", edges[0].line)
	}
	return nil
}
