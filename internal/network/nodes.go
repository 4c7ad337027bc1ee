package network

import (
	"context"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

type nodeReader struct {
	*records
	model *builder

	name, capacity, leak int // positions
	lines                map[int]int
}

// readNodes sets capacities and leaks from a nodes file. sources holds the first node of each edge.
func readNodes(ctx context.Context, path string, opts format.ReadOptions, model *builder, sources []int) error {
	opts.Columns, opts.Header = nil, "" // they describe the edge list
	isHeader := func(t *text.Table) bool {
		return slices.ContainsFunc(t.Cells[1:], text.Cell.IsWord) && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
	}
	table, err := openRecords(ctx, path, opts, []text.Column{format.NameLabels(), capacityAndLeakLabels()}, isHeader)
	if err != nil {
		return err
	}
	defer table.src.Close()
	r := &nodeReader{records: table, model: model, lines: map[int]int{}}
	if r.width == 1 {
		return r.readByEdge(sources)
	}
	if err := r.layOut(); err != nil {
		return err
	}
	linked := len(model.Names)
	if err := r.each([]int{r.name}, []int{r.capacity, r.leak}, r.readNode); err != nil {
		return err
	}
	if lone := model.Names[linked:]; len(lone) > 0 {
		model.Notes = append(model.Notes, fmt.Sprintf("%s: nodes with no edge: %s", r.src.Name, text.QuoteList(lone)))
	}
	r.noteDropped(model)
	return nil
}

func capacityLabels() text.Column {
	return text.Column{"capacity", "capacitance", "heatcapacity", "cap", "c"}
}

func leakLabels() text.Column { return text.Column{"leak", "leakage", "loss", "decay"} }

func capacityAndLeakLabels() text.Column { return append(capacityLabels(), leakLabels()...) }

func (r *nodeReader) layOut() error {
	if r.labels == nil {
		if r.name, r.capacity, r.leak = 0, 1, 2; r.width == 2 {
			r.leak = absent
		}
		if r.width > 3 {
			return r.RowError("the row has %d cells; write node,capacity,leak, or name the columns in a header", r.width)
		}
		return nil
	}
	r.name, r.capacity, r.leak = max(format.NameLabels().Find(r.labels), 0), capacityLabels().Find(r.labels), leakLabels().Find(r.labels)
	if r.capacity == absent && r.leak == absent || r.name == r.capacity || r.name == r.leak {
		return r.ErrorAt(r.headerLine, 0, "the header has %s; it needs node, and capacity or leak", text.QuoteList(r.labels))
	}
	// Other columns are ignored, so a misspelt one would take its default in silence.
	for _, j := range r.unusedNumbers(r.name, r.capacity, r.leak) {
		for name, position := range map[string]int{"capacity": r.capacity, "leak": r.leak} {
			if position == absent && text.Resembles(r.labels[j], name) {
				return r.ErrorAt(r.headerLine, j+1, "the header has %s but no %q; rename the column, or remove it", text.Quote(r.labels[j]), name)
			}
		}
	}
	return nil
}

func (r *nodeReader) readNode() error {
	name, err := r.Name(r.name)
	if err != nil {
		return err
	}
	known := len(r.model.Names)
	node := r.model.node(name, 1)
	if node == known && format.IsTotal(r.Cells[r.name]) {
		return r.CellError(r.name, "%s marks a summary, not a node of the edge list; remove the row", text.Quote(name))
	}
	if err := r.setCapacity(node); err != nil {
		return err
	}
	leak, err := r.amount(r.leak, "leak", 0)
	r.model.diagonal[node] += leak
	return err
}

func (r *nodeReader) setCapacity(node int) error {
	name := r.model.Names[node]
	if first, repeated := r.lines[node]; repeated {
		return r.RowError("node %s is already on line %d; give each node one row", text.Quote(name), first)
	}
	capacity, err := r.amount(r.capacity, "capacity", 1)
	if err == nil && capacity == 0 {
		return r.CellError(r.capacity, "node %s has no capacity; give it a small positive one", text.Quote(name))
	}
	r.lines[node], r.model.Capacity[node] = r.Line(), capacity
	return err
}

// readByEdge reads bare capacities, one for the first node of each edge, as river models keep their travel times.
func (r *nodeReader) readByEdge(sources []int) error {
	const cure = "write node,capacity,leak, or one capacity for each row of the edge list"
	r.capacity, r.opts.DropMissing = 0, false
	allNames := true
	err := r.each(nil, []int{0}, func() error {
		if len(r.lines) == len(sources) || !r.Cells[0].IsNumber() {
			return r.RowError("the row has only %s; %s", text.Quote(r.Cells[0].Text), cure)
		}
		_, isName := r.model.byKey[string(r.Cells[0].Text)]
		allNames = allNames && isName
		return r.setCapacity(sources[len(r.lines)])
	})
	if err == nil && (len(r.lines) < len(sources) || allNames) {
		return r.src.Errorf("it has one column of %d rows, and the edge list has %d; %s", len(r.lines), len(sources), cure)
	}
	r.model.Notes = append(r.model.Notes, r.src.Name+": each number is the capacity of the first node on the same row of the edge list")
	return err
}
