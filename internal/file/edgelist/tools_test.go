package edgelist_test

import (
	"bufio"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/linear/lineartest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// wantPath demands the path through three nodes, whose names are parted by "|", with the weights a and b.
func wantPath(t *testing.T, m *linear.Model, names string, a, b float64) {
	t.Helper()
	lineartest.Want(t, m, strings.Split(names, "|"), []float64{1, 1, 1}, []float64{a, -a, 0, -a, a + b, -b, 0, -b, b})
}

func TestEdgeListsAsToolsWriteThem(t *testing.T) {
	for _, c := range []struct {
		content, names string
		a, b           float64
		note           string
	}{
		{"0 1 {}\n1 2 {}\n", "0|1|2", 1, 1, ""},
		{"u v {'weight': np.float64(0.5)}\nv O'Hare {'label': 'a, {b}: it\\'s', 'weight': 2}\n", "u|v|O'Hare", 0.5, 2, ""},
		{"New York,b,{'weight': 0.5}\nb,c,{'weight': '2'}\n", "New York|b|c", 0.5, 2, ""},
		{"(0, 0) (0, 1) {}\n(0, 1) (1, 1) {'weight': 2, 'km': 7}\n", "(0, 0)|(0, 1)|(1, 1)", 1, 2, `"km"…weigh 1: 1, first on line 1`},
		{"(0, 0) (0, 1) 0.5\n(0, 1) (1, 1) 2.0\n", "(0, 0)|(0, 1)|(1, 1)", 0.5, 2, ""},
		{"# Nodes: 3 Edges: 2\n# NodeId\tNodeId\n0\t1\n1\t2\n", "0|1|2", 1, 1, ""},
		{"# Directed graph: x\n# SrcNId DstNId\n0\t1\n1\t2\n", "0|1|2", 1, 1, "--directed"},
		{"# weight from to\n0.5,1,2\n2,2,3\n", "1|2|3", 0.5, 2, ""},
		{"EndNodes_1,EndNodes_2,Weight\n1,2,0.5\n2,3,2\n", "1|2|3", 0.5, 2, ""},
		{"from,to\n1,1e+05\n100000,3\n", "1|1e+05|3", 1, 1, ""},
		{`"","V1","V2"` + "\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n", "a|b|c", 1, 1, `from "V1" to "V2"`},
		{`"V1" "V2"` + "\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", "a|b|c", 1, 1, `from "V1" to "V2"`},
		{`"from" "to"` + "\n\"ab\" \"a\" \"b\"\n\"bc\" \"b\" \"c\"\n", "a|b|c", 1, 1, ""},
		{"0,1\na,b\nb,c\n", "a|b|c", 1, 1, "read as a header"},
		{"0,1,2,\na,b,0.5,\nb,c,2,\n", "a|b|c", 0.5, 2, "read as a header"},
		{",0,1,2\n0,a,b,0.5\n1,b,c,2.0\n", "a|b|c", 0.5, 2, "weights in column 4"},
		{",,0\na,b,0.5\nb,c,2.0\n", "a|b|c", 0.5, 2, "weights in column 3"},
		{"weight,p,q\n0.5,a,b\n2,b,c\n", "a|b|c", 0.5, 2, `from "p" to "q"`},
		{"from,to,km,weight\na,b,,0.5\nb,c,7,2\n", "a|b|c", 0.5, 2, `not used: "km"`},
		{"from,to,size\na,b,3 mm\nb,c,4 mm\n", "a|b|c", 1, 1, `every weight is 1…"size"`},
		{"x,y\nu,v\na,b\nb,c\n", "a|b|c", 1, 1, "line 1 above it is taken for a title"},
		{"a,b,1\nb,c,1\nc,c,5\nb,c,1\nb,a,2\n", "a|b|c", 3, 2, "twice: 1, first on line 5…weight: 1, first on line 4…nothing: 1, first on line 3"},
	} {
		t.Run(c.content, func(t *testing.T) {
			if got := testkit.Must(kind.Detect(t.Context(), "-", text.Options{Stdin: bufio.NewReader(strings.NewReader(c.content))})); got != kind.Edges {
				t.Errorf("detected as %v", got)
			}
			m := testkit.Must(readEdgeText(t, c.content, "", edgelist.Options{}))
			wantPath(t, m, c.names, c.a, c.b)
			filetest.WantNotes(t, c.content, m.Notes, c.note)
		})
	}
}

func TestFirstRowsAboveNumberedNodes(t *testing.T) {
	for content, c := range map[string]struct{ names, note string }{
		"0,1,2\n30,10,2.0\n10,20,2.0\n":  {"30|10|20", "read as a header"},
		"Var1,Var2,Var3\n1,2,2\n2,3,2\n": {"1|2|3", "read as a header"},
		"0,1,2\n1,2,2\n":                 {"0|1|2", "read as an edge…--header yes"},
		"0 1 2\n1 2 2\n":                 {"0|1|2", ""},
	} {
		m := testkit.Must(readEdgeText(t, content, "", edgelist.Options{}))
		wantPath(t, m, c.names, 2, 2)
		filetest.WantNotes(t, content, m.Notes, c.note)
	}
	const respelt = "0.0,1.0,2.0\na,b,1\n"
	filetest.WantNotes(t, respelt, testkit.Must(readEdgeText(t, respelt, "", edgelist.Options{})).Notes, "line 1…--header yes")
}

func TestFlagsThatSettleEdges(t *testing.T) {
	for content, o := range map[string]edgelist.Options{
		"a,b,0.5\nb,c,2\nb,a,0.5\n":                                   {CountOnce: true},
		"a,b,0.5\nb,c,1\nc,b,2\nb,c,1\n":                              {CountOnce: true},
		"a b {'km': 0.5}\nb c {'weight': 9, 'km': 2}\n":               picking("1", "2", "km"),
		"b a {'weight': 0.5}\nc b {'weight': 2}\n":                    picking("2", "1", "3"),
		"a b {'weight': 0.5}\nb z {'weight': nan}\nb c {'weight': 2}": {Options: text.Options{DropMissing: true}},
	} {
		wantPath(t, testkit.Must(readEdgeText(t, content, "", o)), "a|b|c", 0.5, 2)
	}
	_, err := readEdgeText(t, "a,b,1\nb,a,2\n", "", edgelist.Options{CountOnce: true})
	filetest.WantRefusal(t, "", err, `"a" to "b" weighs 1 on line 1 but 2 back on line 2…--directed`)
	_, err = readEdgeText(t, "a,b,1\n", "", edgelist.Options{CountOnce: true, Directed: true})
	filetest.WantRefusal(t, "", err, "--count-once…--directed")
}

func TestEdgeListsInDoubt(t *testing.T) {
	for content, want := range map[string]string{
		"0 1 {'length': 3}\n":                   "--columns 1,2,length…--columns 1,2 for",
		"New York b {}\n":                       "line 1…delimiter",
		"a b {}\nb c {'weight': -1}\n":          "line 2…negative",
		"a b {}\nb c {'weight': None}\n":        "line 2…--drop-missing",
		"a b {}\nb c {'weight': 2\n":            "line 2…not two nodes",
		"a b {}\n#tag c {}\n":                   "line 2…comment or an edge",
		"from,to,km\na,b,\nb,c,3\n":             "--columns 1,2,3",
		"a,b\nb,c\nu,v\nc,d\n":                  "line 3…--header",
		"0,1,2\n0,1,0.5\n1,2,2.0\n2,3,1.0\n":    "line 1…--header",
		"<!-- by yEd -->\n<graphml>\n":          "GraphML",
		"<?xml version=\"1.0\"?>\n<gexf xmlns>": "GEXF",
		"<?xml version=\"1.0\"?><phyloxml>":     "XML…phyloxml…Newick",
		"Creator \"igraph\"\ngraph\n[\n  node":  "GML",
		"*Vertices 3\n":                         "Pajek",
		"strict digraph g {\na -> b\n}":         "DOT",
		"{\n \"directed\": false,\n":            "JSON",
	} {
		_, err := readEdgeText(t, content, "", edgelist.Options{})
		filetest.WantRefusal(t, content, err, want)
	}
}

func TestNodesFilesAsToolsWriteThem(t *testing.T) {
	for nodes, note := range map[string]string{
		",0\n20,3.0\n":                         "only numbers the columns",
		"0,1\n20,3.0\n":                        "only numbers the columns",
		",0,1,2\n0,20,3.0,0.0\n":               "column 2 is taken for the nodes",
		",station,capacity\n0,20,3.0\n":        `column 2, "station"`,
		"id,name,capacity\n20,pump,3\n":        `column 1, "id"`,
		"\"capacity\" \"leak\"\n\"20\" 3 0\n":  "",
		"node,capacity,k\n10,1,\n20,3,0.5\n":   `every leak is 0…"k"`,
		"node,capacity,leak,x\n20,3,0,0.5\n":   `not used: "x"`,
		"node,capacity,remark\n20,3,new one\n": "",
	} {
		m := testkit.Must(readEdgeText(t, "from,to\n10,20\n", nodes, edgelist.Options{}))
		lineartest.Want(t, m, []string{"10", "20"}, []float64{1, 3}, []float64{1, -1, -1, 1})
		filetest.WantNotes(t, nodes, m.Notes, note)
	}
}
