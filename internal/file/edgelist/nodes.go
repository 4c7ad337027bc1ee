package edgelist

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

type nodeReader struct {
	*records
	model *linear.Builder

	name, capacity, leak int // positions
	// lines has the line of each node's row, or 0 while it has none.
	lines []int
}

// readNodes sets the capacities and leaks of an edge list's model from a nodes file.
func readNodes(ctx context.Context, path string, opts text.Options, list *edgeList) error {
	src, lines, err := openNodes(ctx, path, &opts)
	if err != nil {
		return err
	}
	defer src.Close()
	r := &nodeReader{model: list.model}
	if r.records, err = newRecords(src, lines, opts, []text.Column{table.NameLabels(), capacityAndLeakLabels()}, r.isHeader); err != nil {
		return err
	}
	return r.read(list.edges)
}

// openNodes opens a nodes file, and clears the options that describe the network's own file. The caller closes the Source.
func openNodes(ctx context.Context, path string, opts *text.Options) (*text.Source, *text.Lines, error) {
	opts.Columns, opts.Header = nil, ""
	return text.OpenLines(ctx, path, *opts)
}

func (r *nodeReader) read(edges []edge) error {
	model := r.model
	if r.lines = make([]int, len(model.Names)); r.width == 1 {
		return r.readByEdge(edges)
	}
	if err := r.layOut(); err != nil {
		return err
	}
	linked := len(model.Names)
	if err := r.each([]int{r.name}, []int{r.capacity, r.leak}, r.readNode); err != nil {
		return err
	}
	r.noteLone(linked)
	noteDropped(model, r.src, r.dropped)
	return r.checkUnused()
}

// noteLone lists the nodes that were added to the edge list's, of which there were so many.
func (r *nodeReader) noteLone(linked int) {
	if lone := r.model.Names[linked:]; len(lone) > 0 {
		r.model.Note(r.src, "nodes with no edge: %s", text.QuoteList(lone))
	}
}

func (r *nodeReader) isHeader(t *text.Table) bool {
	hasWords := slices.ContainsFunc(t.Cells[1:], text.Cell.IsWord) && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
	return hasWords || headsAnIndex(t) || len(t.Cells) > 1 && table.NumbersColumns(t.Cells) && !r.model.Has("0")
}

func capacityLabels() text.Column {
	return text.Column{"capacity", "capacitance", "heatcapacity", "cap", "c"}
}

func leakLabels() text.Column { return text.Column{"leak", "leakage", "loss", "decay"} }

func capacityAndLeakLabels() text.Column { return append(capacityLabels(), leakLabels()...) }

func (r *nodeReader) layOut() error {
	if r.labels == nil || areDigits(r.labels[1:]) {
		return r.layOutByPosition()
	}
	r.name, r.capacity, r.leak = max(table.NameLabels().Find(r.labels), 0), capacityLabels().Find(r.labels), leakLabels().Find(r.labels)
	if r.preferKnownNames(); r.capacity == text.Absent && r.leak == text.Absent || r.name == r.capacity || r.name == r.leak {
		return r.ErrorAt(r.headerLine, 0, "the header has %s; it needs node, and capacity or leak", text.QuoteList(r.labels))
	}
	return nil
}

func areDigits(labels []string) bool {
	return !slices.ContainsFunc(labels, func(label string) bool { return !text.Cell{Text: []byte(label)}.IsDigits() })
}

// layOutByPosition reads a table with no header, or one whose columns pandas has only numbered.
func (r *nodeReader) layOutByPosition() error {
	if r.labels != nil && r.labels[0] == "" && r.width > 2 && (r.width == 4 || len(r.Cells) > 1 && IsName(r.Cells[1])) {
		r.name = 1 // after an index
	}
	if r.capacity, r.leak = r.name+1, r.name+2; r.leak == r.width {
		r.leak = text.Absent
	}
	if r.width > r.name+3 {
		return r.RowError("the row has %d cells; write node,capacity,leak, or name the columns in a header", r.width)
	}
	if r.leak != text.Absent && r.mayNumberColumns() {
		r.model.Note(r.src, "line 1 gives node 0 a leak of 2; if it only numbers the columns, as pandas does, put node,capacity,leak in its place")
	}
	if r.labels != nil {
		r.model.Note(r.src, "line %d only numbers the columns, so column %d is taken for the nodes, and the next for their capacity; "+
			"a header such as node,capacity,leak says otherwise", r.headerLine, r.name+1)
	}
	return nil
}

// preferKnownNames moves on from a column that has strangers, such as an index, to one that has only nodes of the edge list.
func (r *nodeReader) preferKnownNames() {
	rows := r.Preview()
	listsNodes := func(j int) bool {
		seen := map[string]bool{}
		for _, row := range rows[min(1, len(rows)):] {
			if len(row) != r.width {
				continue
			}
			name := string(row[j].Text)
			if seen[name] || !r.model.Has(name) {
				return false
			}
			seen[name] = true
		}
		return len(seen) > 0
	}
	// A column that is headed as names gives way only to another that is.
	isHeaded := func(j int) bool { return table.NameLabels().Matches(r.labels[j]) }
	if r.name != r.capacity && r.name != r.leak && listsNodes(r.name) {
		return
	}
	for j := range r.labels {
		if j != r.capacity && j != r.leak && (isHeaded(j) || !isHeaded(r.name)) && listsNodes(j) {
			r.name = j
			r.model.Note(r.src, "the nodes' names are taken from column %d, %s, which matches the edge list", j+1, text.Quote(r.labels[j]))
			return
		}
	}
}

// checkUnused refuses a misspelt column, and notes the other numbers that were passed over.
func (r *nodeReader) checkUnused() error {
	numeric, _ := r.unusedColumns()
	missing, fallback := "capacity", 1
	if r.capacity != text.Absent {
		missing, fallback = "leak", 0
	}
	if r.capacity != text.Absent && r.leak != text.Absent {
		if numeric != nil {
			r.model.Note(r.src, "these columns are not used: %s", r.quoteLabels(numeric))
		}
		return nil
	}
	if err := r.checkSpelling(numeric, missing); err != nil {
		return err
	}
	if numeric != nil {
		r.model.Note(r.src, "every %s is %d, and these columns are not used: %s; if one is the %[1]s, head it so", missing, fallback, r.quoteLabels(numeric))
	}
	return nil
}

// checkSpelling refuses an unused column whose label resembles that of a missing one.
func (r *nodeReader) checkSpelling(unused []int, missing string) error {
	for _, j := range unused {
		if text.Resembles(r.labels[j], missing) {
			return r.ErrorAt(r.headerLine, j+1, "the header has %s but no %q; rename the column, or remove it", text.Quote(r.labels[j]), missing)
		}
	}
	return nil
}

// node returns the node that a cell of the current row names, and adds it if it is new.
func (r *nodeReader) node(column int) (int, error) {
	name, err := r.Name(column)
	if err != nil {
		return 0, err
	}
	known := len(r.model.Names)
	if err := linear.CheckCounts(r.src, known, 0); err != nil {
		return 0, err
	}
	node := r.model.Node(name, 1)
	if node == known && table.IsTotal(r.Cells[column]) {
		return 0, r.CellError(column, "%s marks a summary, not a node of the edge list; remove the row", text.Quote(name))
	}
	return node, nil
}

func (r *nodeReader) readNode() error {
	node, err := r.node(r.name)
	if err != nil {
		return err
	}
	if node == len(r.lines) {
		r.lines = append(r.lines, 0)
	}
	if err := r.setCapacity(node); err != nil {
		return err
	}
	leak, err := r.amount(r.leak, "leak", 0)
	r.model.Leak[node] += leak
	return err
}

func (r *nodeReader) setCapacity(node int) error {
	name := r.model.Names[node]
	if first := r.lines[node]; first > 0 {
		return r.repeatedNode(name, first)
	}
	capacity, err := r.amount(r.capacity, "capacity", 1)
	if err == nil && capacity == 0 {
		return r.CellError(r.capacity, "node %s has no capacity; give it a small positive one", text.Quote(name))
	}
	r.lines[node], r.model.Capacity[node] = r.Line(), capacity
	return err
}

// readByEdge reads bare capacities, one for the first node of each edge, as river models keep their travel times.
func (r *nodeReader) readByEdge(edges []edge) error {
	const cure = "write node,capacity,leak, or one capacity for each row of the edge list"
	r.capacity, r.opts.DropMissing = 0, false
	allNames, rows := true, 0
	err := r.each(nil, []int{0}, func() error {
		if rows == len(edges) || !r.Cells[0].IsNumber() {
			return r.RowError("the row has only %s; %s", text.Quote(r.Cells[0].Text), cure)
		}
		cell := string(r.Cells[0].Text)
		allNames = allNames && cell == text.IDKey(cell) && r.model.Has(cell) // 1.0 is a capacity, even if 1 is a node
		rows++
		return r.setCapacity(int(edges[rows-1].from))
	})
	if err == nil && (rows < len(edges) || allNames) {
		return r.src.Errorf("it has one column of %d rows, and the edge list has %d; %s", rows, len(edges), cure)
	}
	r.model.Note(r.src, "each number is the capacity of the first node on the same row of the edge list")
	return err
}
