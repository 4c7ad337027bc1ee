package tqsio_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// network is a file of three nodes. Those of a matrix are read apart from it.
type network struct {
	file, content string
	isMatrix      bool
}

var (
	letters   = network{"edges.csv", "from,to\na,b\nb,c\n", false}
	ids       = network{"edges.csv", "from,to\n3,1\n1,2\n", false}
	neuron    = network{"cell.swc", cell, false}
	numbered  = network{"matrix.csv", "1.5,0,0\n0,1.5,0\n0,0,1.5\n", true}
	tips      = network{"tree.nwk", "(a:1,b:1,c:1);", true}
	idsMatrix = network{ids.file, ids.content, true}
)

func (n network) values(t *testing.T, table, names string, o tqsio.Options) (tqsio.NodeValues, error) {
	t.Helper()
	path, nodes := filetest.Save(t, n.file, n.content), filetest.Save(t, "nodes.csv", table)
	if n.isMatrix {
		return tqsio.ReadNodeValues(t.Context(), nodes, testkit.Must(tqsio.Open(t.Context(), path, tqsio.Options{})), strings.Fields(names), o)
	}
	o.Edges.Nodes = nodes
	g, err := tqsio.OpenGraph(t.Context(), path, tqsio.GraphParts{Values: strings.Fields(names)}, o)
	if err != nil {
		return tqsio.NodeValues{}, err
	}
	return g.NodeValues, nil
}

func TestNodeValues(t *testing.T) {
	for _, c := range []struct {
		network
		table, names, want, note string
	}{
		{letters, "node,k, K (mM) ,city\nc,1,-2,Rome\na,3,,Oslo\n", "k K beta", "K:[NaN NaN -2] k:[3 NaN 1]", "no value of K: 1, first on line 3"},
		{letters, "\ufeffk;name\n0,5;b\n1,5;d\n", "k capacity leak", "capacity:[1 1 1 1] k:[NaN 0.5 NaN 1.5] leak:[0 0 0 0]", `no edge: "d"`},
		{letters, "node,c,decay\na,2,3\nb,NA,4\n", "capacity leak", "capacity:[2 1 1] leak:[3 4 0]", "no value of capacity"},
		{letters, "node,c,decay\na,-2,3\n", "capacity c", "c:[-2 NaN NaN] capacity:[1 1 1]", `these columns: "decay"`},
		{letters, "node,Beta,2020\na,1,2\n", "beta", "", `"Beta" does not give beta`},
		{letters, "b,2,3\n", "b capacity leak", "capacity:[1 2 1] leak:[0 3 0]", "no header"},
		{letters, "2.5\n3.5\n", "capacity", "capacity:[2.5 3.5 1]", "same row of the edge list"},
		{letters, ",city,k\n0,b,1\n1,d,2\n", "k", "k:[NaN 1 NaN 2]", "no edge"},
		{letters, "Node data\nnode k\nb 1\n", "k", "k:[NaN 1 NaN]", ""},
		{letters, "# node k\nb 1\n", "k", "k:[NaN 1 NaN]", ""},
		{letters, "id,node,Na\n7,b,1\n", "id Na", "Na:[NaN 1 NaN] id:[NaN 7 NaN]", ""},
		{ids, ",k\n1,5\n2,6\n3,7\n", "k", "k:[7 5 6]", "column 1 is taken"},
		{ids, ",comid,k\n0,2,5\n1,3,6\n", "k", "k:[6 NaN 5]", "column 2 is taken"},
		{neuron, "id,g,type\n4,2,\n2,2,7\n3,-1,\n", "g type", "g:[NaN 2 -1] type:[1 7 3]", "no value of type"},
		{numbered, "k,K\n1,4\n2,5\n3,6\n", "k K", "K:[4 5 6] k:[1 2 3]", ""},
		{numbered, "k (1/s)\n1\nnan\n3\n", "k", "k:[1 NaN 3]", "no value of k"},
		{numbered, "node,k\n2.0,5\n0.0,6\n", "k", "k:[6 NaN 5]", ""},
		{numbered, ",k\n0,5\n1,6\n2,7\n", "k", "k:[5 6 7]", ""},
		{numbered, ",k\n2,5\n0,6\n", "k", "k:[6 NaN 5]", "column 1 is taken"},
		{numbered, "\"k\"\n\"1\" 5\n\"2\" 6\n\"3\" 7\n", "k", "k:[5 6 7]", "in the order of"},
		{numbered, "group,name,k\n2,x,5\n0,y,6\n1,z,7\n", "k", "k:[5 6 7]", "in the order of"},
		{tips, "k,animal\n5,c\n6,a\n", "k", "k:[6 NaN 5]", "column 2 is taken"},
		{tips, "group,k\n2,5\n2,6\n1,7\n", "k", "k:[5 6 7]", "in the order of"},
		{letters, "town,next,k\na,b,1\nd,c,2\n", "k", "k:[1 NaN NaN 2]", "no edge"},
		{tips, "node,k\n2,5\na,6\n", "k", "k:[6 NaN 5]", ""},
		{tips, "k\n5\n6\n7\n", "k", "k:[5 6 7]", "in the order of"},
		{idsMatrix, ",k\n0,5\n1,6\n2,7\n", "k", "k:[5 6 7]", "in the order of"},
		{idsMatrix, "comid,k\n1,5\n2,6\n3,7\n", "k", "k:[7 5 6]", "column 1 is taken"},
	} {
		report := new(tqsio.Report)
		got, err := c.values(t, c.table, c.names, tqsio.Options{Report: report})
		notes := strings.Join(report.Notes, "\n")
		if fmt.Sprint(got.Values) != "map["+c.want+"]" || err != nil || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q for %s gives %v, the notes %q and the error %v; want %s and %q", c.table, c.file, got.Values, notes, err, c.want, c.note)
		}
	}
}

func TestOneColumnOfDecimalCommas(t *testing.T) {
	got := testkit.Must(numbered.values(t, "k\n0,5\n1\n2,5\n", "k", tqsio.Options{Text: tqsio.TextOptions{Decimal: "comma"}}))
	if !slices.Equal(got.Values["k"], []float64{0.5, 1, 2.5}) {
		t.Errorf("k is %v", got.Values["k"])
	}
}

func TestOfferedNames(t *testing.T) {
	got := testkit.Must(letters.values(t, ",node,K [mM],leak\n0,a,1,2\n", "", tqsio.Options{}))
	if !slices.Equal(got.Offered, []string{"K", "leak", "capacity"}) {
		t.Errorf("the names offered are %q", got.Offered)
	}
}

func TestNodeValuesThatAreRefused(t *testing.T) {
	for _, c := range []struct {
		network
		table, names, want string
	}{
		{letters, "a,1\nb,2\n", "a k", "nodes.csv, line 1…no header; add"},
		{letters, "node,k\na,1\na,1\n", "k", "line 3…already on line 2"},
		{letters, "node,k,k (s)\na,1,2\n", "k", "line 1, column 3…both headed"},
		{letters, "node,k\na,fast\n", "k", "line 2, column 2…not a number"},
		{letters, "node,k\na,inf\n", "k", "not finite"},
		{letters, "node,k\na,#DIV/0!\n", "k", "line 2, column 2"},
		{letters, "node,k\nA,1\nB,2\n", "k", "names no node of the edge list"},
		{letters, "node,capcity\na,2\n", "capacity", "rename the column"},
		{letters, "k\n1\n2\n3\n", "k", "add one headed node"},
		{ids, ",k\n0,5\n1,6\n2,7\n", "k", "add one headed node"},
		{neuron, "id,g\n9,1\n", "g", "line 2, column 1…the cell has no node"},
		{neuron, "id,g\n2,1\n4,3\n", "g", "line 3, column 2…joined…line 2"},
		{neuron, "id,g\n4,1\n4,1\n", "g", "already on line 2"},
		{numbered, "1\n2\n3\n", "k", "no header"},
		{numbered, "0,1\n1,2\n2,3\n3,4\n", "k", "no header"},
		{numbered, "k\n1\n2\n", "k", "2 rows…3 nodes"},
		{numbered, "k\n1\n2\n3\n4\n", "k", "4 rows…3 nodes"},
		{numbered, "k\n0,5\n1,5\n2,5\n", "k", "--decimal comma"},
		{numbered, "id,k\n1,5\n2,6\n3,7\n", "k", "line 4, column 1…from 0 to 2"},
		{tips, "animal,k\nc,1\nB,2\na,3\n", "k", "line 3, column 1…has no node"},
		{tips, "k,animal\n1,c\n2,c\n3,a\n", "k", "already on line 2"},
	} {
		_, err := c.values(t, c.table, c.names, tqsio.Options{})
		filetest.WantRefusal(t, c.table, err, c.want)
	}
}
