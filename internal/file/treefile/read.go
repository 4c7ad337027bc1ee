package treefile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Tree is a rooted tree, with its nodes in the order of the file's lines.
type Tree struct {
	Names []string
	// Parent holds indices into Names, and -1 for the root.
	Parent []int
	// Rows and Cols say how many of the matrix's rows and columns each node takes.
	Rows, Cols []int
	// Notes tells of columns that were passed over.
	Notes []string
}

// The columns of a tree file, in the order of one with no header.
const (
	nodeColumn = iota
	parentColumn
	rowsColumn
	colsColumn
	treeColumns
)

type reader struct {
	table *text.Table
	tree  Tree

	position   [treeColumns]int
	width      int
	layoutLine int // the header, or else the first row
	hasHeader  bool
	labels     []string

	lines       []int
	parentNames []string // empty for a root
	totals      [treeColumns]int
}

// Read reads a table with the columns node, parent, rows and cols, and checks
// that it is one tree. Of the options, Header, Index and Matrix do not apply.
func Read(ctx context.Context, path string, opts text.Options) (*Tree, error) {
	src, lines, err := text.OpenLines(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	r := &reader{table: text.NewTable(lines, opts.Decimal, text.Column{"node"}, text.Column{"parent"})}
	for r.table.Next() {
		if err := r.readRow(); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{r.table.Err, r.table.CheckDecimals, r.link} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	tree := r.tree
	return &tree, nil
}

func (r *reader) readRow() error {
	t := r.table
	switch {
	case t.AtHeader():
		return r.readHeader()
	case t.BeforeHeader():
		if t.Delimited() && text.Filled(t.Cells) > 1 {
			return t.RowError("a row stands above the header; move it below, or put \"# \" before it if it is a title")
		}
		return nil
	case len(r.lines) == 0:
		if err := r.layOut(); err != nil {
			return err
		}
	}
	return r.readNode()
}

func (r *reader) readHeader() error {
	t := r.table
	r.position = [treeColumns]int{text.Absent, text.Absent, text.Absent, text.Absent}
	r.width, r.layoutLine, r.hasHeader, r.labels = text.Filled(t.Cells), t.Line(), true, t.Labels()
	labels := make([]string, r.width)
	for j := range labels {
		labels[j] = text.LabelKey(string(t.Cells[j].Text))
		column := slices.Index([]string{"node", "parent", "rows", "cols"}, labels[j])
		if column < 0 {
			continue
		}
		if r.position[column] != text.Absent {
			return t.CellError(j, "the header has %q twice; remove one", labels[j])
		}
		r.position[column] = j
	}
	if r.position[nodeColumn] == text.Absent || r.position[parentColumn] == text.Absent {
		return t.RowError("the header's quotes hide its columns; write node,parent,rows,cols")
	}
	// Other columns are ignored, so a misspelt size would become 1 in silence.
	for j, label := range labels {
		for column, name := range []string{rowsColumn: "rows", colsColumn: "cols"} {
			if name != "" && r.position[column] == text.Absent && (text.Resembles(label, name) || name == "cols" && strings.Contains(label, "column")) {
				return t.CellError(j, "the header has %s but no %q; rename the column, or remove it", text.Quote(t.Cells[j].Text), name)
			}
		}
	}
	return nil
}

// layOut settles the columns at the first node.
func (r *reader) layOut() error {
	t := r.table
	if r.hasHeader {
		// R's write.table adds quoted row names, and no label for them.
		if text.Filled(t.Cells) == r.width+1 && t.Cells[0].Quoted && t.Cells[0].IsDigits() {
			r.width, r.labels = r.width+1, append([]string{""}, r.labels...)
			for column, j := range r.position {
				if j != text.Absent {
					r.position[column]++
				}
			}
		}
		r.noteUnused()
		return nil
	}
	r.width, r.layoutLine = max(text.Filled(t.Cells), 2), t.Line()
	if r.width > treeColumns {
		return t.RowError("the row has %d cells; write node,parent,rows,cols, or name the columns in a header", r.width)
	}
	for column := range r.position {
		if r.position[column] = column; column >= r.width {
			r.position[column] = text.Absent
		}
	}
	return nil
}

// noteUnused points out whole numbers that may be sizes under another name.
func (r *reader) noteUnused() {
	var unused []string
	for j, label := range r.labels[:min(len(r.labels), len(r.table.Cells))] {
		if r.table.Cells[j].IsDigits() && !slices.Contains(r.position[:], j) && label != "" && !table.IsIndexLabel(label) {
			unused = append(unused, label)
		}
	}
	if unused != nil && (r.position[rowsColumn] == text.Absent || r.position[colsColumn] == text.Absent) {
		r.tree.Notes = append(r.tree.Notes, fmt.Sprintf("these columns are not used: %s; a node's size is 1 unless it is under rows and cols", text.QuoteList(unused)))
	}
}

func (r *reader) readNode() error {
	t := r.table
	if len(t.Cells) == r.width-1 && r.position[parentColumn] == r.width-1 {
		t.Cells = append(t.Cells, text.Cell{}) // the root, with its separator trimmed
	}
	if len(t.Cells) < r.width || text.Filled(t.Cells) > r.width {
		return t.RowError("the row has %d cells but line %d has %d; give every row the same number, and quote a name that holds the separator%s",
			len(t.Cells), r.layoutLine, r.width, r.headerHint(r.layoutLine))
	}
	name, err := t.Name(r.position[nodeColumn])
	if err != nil {
		return err
	}
	if name == "" {
		return t.CellError(r.position[nodeColumn], "the node has no name; give it one")
	}
	parent := ""
	if cell := string(t.Cells[r.position[parentColumn]].Text); cell != "-1" && cell != "-1.0" {
		if parent, err = t.Name(r.position[parentColumn]); err != nil {
			return err
		}
	}
	rows, err := r.readSize(rowsColumn, "rows", name)
	if err != nil {
		return err
	}
	cols, err := r.readSize(colsColumn, "cols", name)
	if err != nil {
		return err
	}
	r.tree.Names, r.tree.Rows, r.tree.Cols = append(r.tree.Names, name), append(r.tree.Rows, rows), append(r.tree.Cols, cols)
	r.lines, r.parentNames = append(r.lines, t.Line()), append(r.parentNames, parent)
	return nil
}

func (r *reader) readSize(column int, what, node string) (int, error) {
	t, j := r.table, r.position[column]
	if j == text.Absent {
		return 1, nil
	}
	v, err := t.Float(j)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%w%s", err, r.headerHint(t.Line()))
	case v > float64(array.MaxCount-r.totals[column]):
		return 0, t.CellError(j, "node %s brings the total of %s past 2^53; correct the sizes", text.Quote(node), what)
	case !array.IsCount(v):
		return 0, t.CellError(j, "node %s has %s %s; write a whole number, 0 or more, with no mark between thousands",
			text.Quote(node), text.Quote(t.Cells[j].Text), what)
	}
	r.totals[column] += int(v)
	return int(v), nil
}

// headerHint explains a fault in a first line that may be meant as a header.
func (r *reader) headerHint(line int) string {
	if r.hasHeader || line != r.layoutLine {
		return ""
	}
	return fmt.Sprintf(" (if line %d is a header, it must name the columns node and parent)", line)
}
