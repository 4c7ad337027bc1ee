package tqsio

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// NodeValues are named numbers at each node.
type NodeValues struct {
	// Values has those of the wanted names that were found, with a number for each node in the order of the matrix's rows.
	// NaN marks a node for which the table has no row, or no value.
	Values map[string][]float64
	// Offered lists every name that could have been asked for: the built-in ones, and the labels of the table's columns.
	Offered []string
}

// ReadNodeValues reads the columns of a table that have the given names, for the nodes that are a's rows. A name that heads no column is left out.
// A label must match in case too, but may end with a unit in brackets. An empty path stands for a table with no columns.
//
// The table has a header. Either a column holds the matrix's names or its row numbers from 0, or there is one row for each node in order.
// Notes go to [Options.Report], or else to a's.
func ReadNodeValues(ctx context.Context, path string, a *Matrix, names []string, o Options) (NodeValues, error) {
	if a == nil {
		return NodeValues{}, fault.Inputf("the matrix is nil")
	}
	values := linear.NewValues(names)
	if path == "" {
		return NodeValues{Values: values.Found}, nil
	}
	o.Report = cmp.Or(o.Report, a.Report())
	c := newConfig(o)
	defer stopwatch(&c.Report.Load)()
	c.begin("read " + path)
	notes, err := edgelist.ReadValues(ctx, path, c.reading(), a.nodes(), values)
	if err != nil {
		return NodeValues{}, err
	}
	c.Report.Notes = append(c.Report.Notes, notes...)
	return NodeValues{values.Found, values.Offered}, nil
}

// nodes describes the rows. They answer to their numbers too, unless a name could be mistaken for one.
func (a *Matrix) nodes() edgelist.Nodes {
	rows, cols := a.Dims()
	names, _ := a.Tree().Names()
	if names == nil {
		names, _ = nodeNames(a.Tree(), make([]string, rows), make([]string, cols))
	}
	index := text.NewNameIndex(names)
	hasIDs := slices.ContainsFunc(names, func(name string) bool { return text.Cell{Text: []byte(text.IDKey(name))}.IsDigits() })
	find := func(name string) (int, bool) {
		if row, found := index.Find(name); found || hasIDs {
			return row, found
		}
		row, err := strconv.Atoi(text.IDKey(name))
		return row, err == nil && row >= 0 && row < rows
	}
	return edgelist.Nodes{Of: cmp.Or(a.name, "the matrix"), Count: rows, Find: find, Ordered: true, Numbered: names == nil}
}
