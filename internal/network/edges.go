package network

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// EdgeOptions says how to read an edge list. Columns picks from, to and, optionally, the weight.
type EdgeOptions struct {
	format.ReadOptions
	// Directed (--directed) makes a weight the rate of flow from the first node to the second.
	Directed bool
	// NodesPath (--nodes) names a table node,capacity,leak. Nodes that it omits have 1 and 0.
	NodesPath string
}

// endLabels lists the headers of an edge's two ends.
func endLabels() []text.Column {
	ends := []text.Column{{"from", "source", "src", "origin", "start", "upstream", "node1", "nodea", "u", "f"},
		{"to", "target", "dst", "dest", "destination", "end", "downstream", "node2", "nodeb", "v", "t"}}
	for k, stems := range ends {
		for _, stem := range stems {
			ends[k] = append(ends[k], stem+"node", stem+"id", stem+"bus", stem+"name")
		}
	}
	return ends
}

type edgeReader struct {
	*records
	model    *builder
	directed bool

	from, to, weight int   // positions
	sources          []int // the first node of each edge
	firstLine        int
	firstRowIsWords  bool
	firstEdge        [2]int
	firstEdgeIsAlone bool // no later edge touches it
}

// ReadEdges reads a table from,to,weight as the model C·ẋ = −(L + leak)·x + u. Nodes
// come in order of first appearance, and then those that only the nodes file has.
func ReadEdges(ctx context.Context, path string, o EdgeOptions) (*Model, error) {
	if n := len(o.Columns); n == 1 || n > 3 {
		return nil, fault.Inputf("%s: --columns has %s; give the columns from,to or from,to,weight", text.SourceName(path), text.QuoteList(o.Columns))
	}
	table, err := openRecords(ctx, path, o.ReadOptions, o.requiredColumns(), o.isHeader)
	if err != nil {
		return nil, err
	}
	defer table.src.Close()
	r := &edgeReader{records: table, model: newBuilder(), directed: o.Directed}
	if err := r.layOut(); err != nil {
		return nil, err
	}
	if err := r.each([]int{r.from, r.to}, []int{r.weight}, r.readEdge); err != nil {
		return nil, err
	}
	if err := r.checkDoubts(); err != nil {
		return nil, err
	}
	r.noteDropped(r.model)
	if o.NodesPath != "" {
		if err := readNodes(ctx, o.NodesPath, o.ReadOptions, r.model, r.sources); err != nil {
			return nil, err
		}
	}
	r.noteLookalikes()
	return r.model.finish(table.src)
}

func (o EdgeOptions) requiredColumns() (named []text.Column) {
	for _, want := range o.Columns {
		if _, err := strconv.Atoi(strings.TrimSpace(want)); err != nil {
			named = append(named, text.Column{text.LabelKey(want)})
		}
	}
	if named == nil {
		return endLabels()
	}
	return named
}

// isHeader knows a header of other labels by --columns, or by a word where the weight belongs.
func (o EdgeOptions) isHeader(t *text.Table) bool {
	picked, err := format.PickColumns(o.Columns, nil, len(t.Cells))
	switch {
	case err != nil:
		return format.HeadsColumns(t.Labels(), o.Columns) || !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
	case len(picked) == 3:
		return t.Cells[picked[2]].IsWord()
	}
	return len(picked) == 0 && len(t.Cells) > 2 && t.Cells[2].IsWord() && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
}

func (r *edgeReader) layOut() error {
	ends := endLabels()
	r.from, r.to, r.weight = ends[0].Find(r.labels), ends[1].Find(r.labels), absent
	switch {
	case len(r.opts.Columns) > 0:
		picked, err := format.PickColumns(r.opts.Columns, r.labels, r.width)
		if err != nil {
			return r.ErrorAt(r.layoutLine, 0, "%w", err)
		}
		picked = append(picked, absent)
		if r.from, r.to, r.weight = picked[0], picked[1], picked[2]; r.from == r.to {
			return r.src.Errorf("--columns gives the same column for both ends of an edge; give two")
		}
	case r.from != absent && r.to != absent:
		return r.findWeight()
	case r.width < 2:
		return r.ErrorAt(r.layoutLine, 0, "the row has one cell; write from,to or from,to,weight, and put \"# \" before a title")
	case r.width > 3 || r.labels != nil && r.labels[0] == "":
		return r.ErrorAt(r.layoutLine, 0, "there are %d columns and none is headed from and to; pick them with --columns, as in --columns 1,2", r.width)
	case r.width == 3:
		r.from, r.to, r.weight = 0, 1, 2
	default:
		r.from, r.to = 0, 1
	}
	return nil
}

// findWeight refuses to pass over numbers that may be the weights.
func (r *edgeReader) findWeight() error {
	r.weight = text.Column{"weight", "weights", "w", "conductance", "rate", "value"}.Find(r.labels)
	if others := r.unusedNumbers(r.from, r.to); r.weight == absent && others != nil {
		return r.ErrorAt(r.headerLine, others[0]+1, "no column is headed weight; give --columns %d,%d,%d if %s is the weight, or --columns %d,%d for weights of 1",
			r.from+1, r.to+1, others[0]+1, text.Quote(r.labels[others[0]]), r.from+1, r.to+1)
	}
	return nil
}

func (r *edgeReader) readEdge() error {
	var ends [2]int
	for k, column := range [...]int{r.from, r.to} {
		name, err := r.Name(column)
		if err != nil {
			return err
		}
		ends[k] = r.model.node(name, 1)
	}
	weight, err := r.amount(r.weight, "weight", 1)
	if err != nil {
		return err
	}
	if r.model.flow(ends[0], ends[1], weight); !r.directed {
		r.model.flow(ends[1], ends[0], weight)
	}
	if r.sources = append(r.sources, ends[0]); len(r.sources) == 1 {
		r.firstLine, r.firstEdge, r.firstEdgeIsAlone = r.Line(), ends, true
		r.firstRowIsWords = !slices.ContainsFunc(r.Cells, text.Cell.IsNumber)
	} else if min(ends[0], ends[1]) <= r.firstEdge[1] {
		r.firstEdgeIsAlone = false
	}
	return nil
}

// noteLookalikes points out the first two nodes that may be one, spelt in two ways.
func (r *edgeReader) noteLookalikes() {
	spelling := map[string]string{}
	for _, name := range r.model.Names {
		key := strings.ToLower(strings.TrimRight(norm.NFKC.String(name), ". "))
		if !strings.ContainsFunc(key, unicode.IsLetter) {
			continue
		}
		if other, seen := spelling[key]; seen {
			r.model.Notes = append(r.model.Notes, fmt.Sprintf("%s: %s and %s are two nodes; spell them alike if they are one", r.src.Name, text.Quote(other), text.Quote(name)))
			return
		}
		spelling[key] = name
	}
}

// checkDoubts refuses a first row that may be a header as well as an edge.
func (r *edgeReader) checkDoubts() error {
	const doubt = "this row may be a header or an edge; give --header yes or --header no"
	isNode := func(column int) bool {
		_, known := r.model.byKey[nodeKey(r.labels[column])]
		return known
	}
	switch {
	case len(r.sources) == 0:
		return r.src.Errorf("every row lacks a value, so --drop-missing leaves none; pick the filled columns with --columns")
	case r.opts.Header != "":
	case r.labels == nil && r.firstRowIsWords && r.firstEdgeIsAlone && len(r.sources) > 1:
		return r.ErrorAt(r.firstLine, 0, doubt)
	case r.labels != nil && r.width == 2 && r.opts.Columns == nil && (isNode(r.from) || isNode(r.to)) && text.LabelKey(r.labels[r.from]) != "from":
		return r.ErrorAt(r.headerLine, 0, doubt)
	}
	return nil
}
