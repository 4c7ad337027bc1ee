package edgelist

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Nodes are those that a table of values may speak of.
type Nodes struct {
	// Of is what messages call their owner, such as "the cell".
	Of string
	// Count is their number, and Find looks one up by name.
	Count int
	Find  func(name string) (int, bool)
	// Joined says that a node may have several names, and so several rows.
	Joined bool
	// Ordered says that the user knows their order, so that a table need not name them.
	Ordered bool
	// Numbered says that they have no names but their numbers from 0.
	Numbered bool
}

// valueTable reads the columns of a nodes file that equations want.
type valueTable struct {
	*records
	nodes  Nodes
	values *linear.Values
	// node returns the node that a cell of the current row names. It may be a new one, numbered next.
	node func(column int) (int, error)

	name    int // its position, or absent if the rows are in the nodes' order
	columns []valueColumn
	rows    int
	// lines has the line of each node's row, or 0 while it has none. Joined nodes need spellings too, which has that of each name.
	lines     []int
	spellings map[string]int
	notes     []string
}

// valueColumn holds the numbers under one wanted name, by node.
type valueColumn struct {
	name     string
	position int
	numbers  []float64
	gaps     tally
}

// ReadValues adds to values the wanted columns of a table that has a header, and a row for some or all of the nodes. It returns notes for the user.
func ReadValues(ctx context.Context, path string, opts text.Options, nodes Nodes, values *linear.Values) (notes []string, err error) {
	src, lines, err := openNodes(ctx, path, &opts)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	rows := text.NewTable(lines, opts.Decimal, headerColumns(lines, values.Wanted)...)
	rows.AllowOneColumn()
	r := &valueTable{records: &records{Table: rows, src: src, opts: opts}, nodes: nodes, values: values}
	if err := r.skipHeader(isValueHeader); err != nil {
		return nil, err
	}
	if r.width == 1 && r.MayBeOneNumber() {
		return nil, r.RowError("the row has two cells under one label; label both, or give --decimal comma if they are one number")
	}
	r.node = r.knownNode
	if err := r.findColumns(); err != nil {
		return nil, err
	}
	err = r.read()
	return r.notes, err
}

// headerColumns returns what to know the header by. A column of names and a wanted one tell it from a title better than either alone.
func headerColumns(lines *text.Lines, wanted []string) []text.Column {
	var keys text.Column
	for _, name := range wanted {
		if key := text.LabelKey(name); key != "" {
			keys = append(keys, key)
		}
	}
	if both := []text.Column{table.NameLabels(), keys}; text.HasHeader(lines, both...) {
		return both
	}
	return []text.Column{append(table.NameLabels(), keys...)}
}

// isValueHeader judges a first row that has none of the expected labels, or has numbers among them, such as years.
func isValueHeader(t *text.Table) bool {
	hasWords := slices.ContainsFunc(t.Cells, text.Cell.IsWord) && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
	hasLabels := slices.ContainsFunc(t.Cells[1:], text.Cell.IsWord) && (len(t.Cells[0].Text) == 0 || table.IsIndexLabel(string(t.Cells[0].Text)))
	return hasWords || hasLabels || headsAnIndex(t)
}

// hasLabels reports whether there is a header that does more than number the columns.
func (r *valueTable) hasLabels() bool {
	return len(r.labels) == 1 && !areDigits(r.labels) || len(r.labels) > 1 && !areDigits(r.labels[1:])
}

func (r *valueTable) findColumns() error {
	if !r.hasLabels() {
		return r.ErrorAt(r.layoutLine, 0, "the table has no header; add a first line that labels its columns as the equations do, such as node,beta")
	}
	for j, label := range r.labels {
		name := text.BareLabel(label)
		if !r.values.Wants(name) {
			continue
		}
		if k := slices.IndexFunc(r.columns, func(c valueColumn) bool { return c.name == name }); k >= 0 {
			return r.ErrorAt(r.headerLine, j+1, "columns %d and %d are both headed %s; rename or remove one", r.columns[k].position+1, j+1, text.Quote(name))
		}
		r.columns = append(r.columns, valueColumn{name: name, position: j})
	}
	return nil
}

func (r *valueTable) isWanted(position int) bool {
	return slices.ContainsFunc(r.columns, func(c valueColumn) bool { return c.position == position })
}

// read finds the column of names, and reads the rows into the values.
func (r *valueTable) read() error {
	if err := r.findNames(); err != nil {
		return err
	}
	const numberBytes = 8
	if err := array.CheckMemory(r.src.Memory, numberBytes*float64(r.nodes.Count)*float64(len(r.columns)+1)); err != nil {
		return r.src.Errorf("keeping its columns %w", err)
	}
	r.lines, r.spellings = make([]int, r.nodes.Count), map[string]int{}
	for k := range r.columns {
		r.columns[k].numbers = slices.Repeat([]float64{math.NaN()}, r.nodes.Count)
	}
	var names []int
	if r.name != text.Absent {
		names = []int{r.name}
	}
	if err := r.each(names, nil, r.readRow); err != nil {
		return err
	}
	if r.name == text.Absent && r.rows != r.nodes.Count {
		return r.src.Errorf("it has %d rows of values, and %s has %d nodes; give one row for each, or name them in a column headed node", r.rows, r.nodes.Of, r.nodes.Count)
	}
	for j, label := range r.labels {
		if j != r.name && !table.IsUnnamed(label) {
			r.values.Offer(text.BareLabel(label))
		}
	}
	for _, c := range r.columns {
		if r.values.Found[c.name] = c.numbers; c.gaps.count > 0 {
			r.note("rows with no value of %s: %d, first on line %d", c.name, c.gaps.count, c.gaps.line)
		}
	}
	if r.name != text.Absent && r.dropped > 0 {
		r.note("rows left out for a missing value: %d", r.dropped)
	}
	r.noteUnused()
	return nil
}

func (r *valueTable) readRow() error {
	node := r.rows
	if r.rows++; r.name == text.Absent {
		if node >= r.nodes.Count {
			return nil // it is only counted, for the error
		}
		return r.readNumbers(node)
	}
	node, err := r.node(r.name)
	if err != nil {
		return err
	}
	if node == len(r.lines) {
		r.lines = append(r.lines, 0)
		for k := range r.columns {
			r.columns[k].numbers = append(r.columns[k].numbers, math.NaN())
		}
	}
	first := r.lines[node]
	if r.nodes.Joined {
		key := text.IDKey(string(r.Cells[r.name].Text))
		first, r.spellings[key] = r.spellings[key], r.Line()
	}
	if first > 0 {
		return r.repeatedNode(string(r.Cells[r.name].Text), first)
	}
	err = r.readNumbers(node)
	r.lines[node] = r.Line()
	return err
}

func (r *valueTable) readNumbers(node int) error {
	for k := range r.columns {
		c := &r.columns[k]
		if isGap(r.Cells[c.position]) {
			c.gaps.add(r.Line())
			continue
		}
		v, err := r.Float(c.position)
		if err != nil {
			return err
		}
		if earlier := c.numbers[node]; !math.IsNaN(earlier) && earlier != v {
			return r.CellError(c.position, "point %s is joined into one node with the point on line %d, and the node's %s is already %v; give them one value, or leave this cell empty",
				r.Cells[r.name].Text, r.lines[node], c.name, earlier)
		}
		c.numbers[node] = v
	}
	return nil
}

// isGap knows a cell that is meant to have no value. A spreadsheet's failed formula, such as #DIV/0!, is not one.
func isGap(cell text.Cell) bool {
	return cell.IsMissing() && (len(cell.Text) == 0 || cell.Text[0] != '#' || string(cell.Text) == "#N/A")
}

// knownNode returns the node that a cell of the current row names, and refuses a stranger.
func (r *valueTable) knownNode(column int) (int, error) {
	name, err := r.Name(column)
	if err != nil {
		return 0, err
	}
	node, known := r.nodes.Find(name)
	switch {
	case known:
		return node, nil
	case r.nodes.Numbered:
		return 0, r.CellError(column, "%s has no node %s; number the nodes from 0 to %d, or remove this column if the rows are in their order",
			r.nodes.Of, text.Quote(name), r.nodes.Count-1)
	}
	return 0, r.CellError(column, "%s has no node %s; correct the name, or remove the row", r.nodes.Of, text.Quote(name))
}

// unusedNumbers returns the positions of the columns of numbers that were passed over.
func (r *valueTable) unusedNumbers() []int {
	numeric, _ := r.unusedColumns()
	return slices.DeleteFunc(numeric, r.isWanted)
}

func (r *valueTable) noteUnused() {
	unused := r.unusedNumbers()
	if len(unused) == 0 {
		return
	}
	hint := ""
	for _, j := range unused {
		label := text.BareLabel(r.labels[j])
		if k := slices.IndexFunc(r.values.Wanted, func(name string) bool { return strings.EqualFold(name, label) && r.values.Found[name] == nil }); k >= 0 {
			hint = fmt.Sprintf("; case matters, so %s does not give %s", text.Quote(label), r.values.Wanted[k])
		}
	}
	r.note("the equations do not use these columns: %s%s", r.quoteLabels(unused), hint)
}

func (r *valueTable) note(format string, args ...any) {
	r.notes = append(r.notes, r.src.Name+": "+fmt.Sprintf(format, args...))
}
