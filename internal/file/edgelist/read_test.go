package edgelist_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/linear/lineartest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func readEdgeText(t testing.TB, content, nodes string, o edgelist.Options) (*linear.Model, error) {
	if o.Stdin = strings.NewReader(content); nodes != "" {
		o.NodesPath = filetest.Save(t, "nodes.csv", nodes)
	}
	return edgelist.Read(t.Context(), "-", o)
}

func picking(columns ...string) edgelist.Options {
	return edgelist.Options{Options: text.Options{Columns: columns}}
}

func TestEdgeSpellings(t *testing.T) {
	for content, o := range map[string]edgelist.Options{
		"from,to,weight\na,b,1.5\nb,7,2\n":                         {},
		"a,b,1\nb,a,0.5\nb,7.0,2\n7,7,9\n":                         {},
		"Pipes\nWeight (W/K);Target;Source\n1,5;b;a\n2;7;b\n":      {},
		"# from to weight\na b 1.5\nb 7 2\n":                       {},
		",from_node,to_node,weight\n0,a,b,1.5\n1,b,7,2\n":          {},
		"\"from\" \"to\" \"weight\"\n\"1\" a b 1.5\n\"2\" b 7 2\n": {},
		"here,there,size\na,b,1.5\nb,7,2\n":                        {},
		"size,note,Here,there\n1.5,,a,b\n2,new,b,7\n":              picking("here", "there", "size"),
		"x,b,a,1.5,\ny,7,b,2,late\n":                               picking("3", "2", "4"),
		"from,to,weight\na,b,1.5\nb,NA,1\nz,a,\nb,7,2\n":           {Options: text.Options{DropMissing: true}},
	} {
		t.Run(content, func(t *testing.T) {
			m := testkit.Must(readEdgeText(t, content, "", o))
			m.Names[2] = strings.TrimSuffix(m.Names[2], ".0")
			lineartest.Want(t, m, []string{"a", "b", "7"}, []float64{1, 1, 1}, []float64{1.5, -1.5, 0, -1.5, 3.5, -2, 0, -2, 2})
		})
	}
}

func TestDirectedEdgesAndNodes(t *testing.T) {
	for _, nodes := range []string{"node,capacity,leak\nlone,4,1\nb,3,0.5\n", "Leak,x,Name,Capacity\n1,0,lone,4\n0.5,0,b,3\n", "lone 4 1\nb 3 0.5\n"} {
		m := testkit.Must(readEdgeText(t, "a,b,2\n", nodes, edgelist.Options{Directed: true}))
		lineartest.Want(t, m, []string{"a", "b", "lone"}, []float64{1, 3, 4}, []float64{2, 0, 0, -2, 0.5, 0, 0, 0, 1})
	}
	m := testkit.Must(readEdgeText(t, "1,2\n3,2\n", "10.5\n20\n", edgelist.Options{Directed: true}))
	lineartest.Want(t, m, []string{"1", "2", "3"}, []float64{10.5, 1, 20}, []float64{1, 0, 0, -1, 0, -1, 0, 0, 1})
}

func TestLookalikesAreNoted(t *testing.T) {
	if m := testkit.Must(readEdgeText(t, "a,hall,1\nHall,b,1\n", "", edgelist.Options{})); len(m.Notes) != 1 || !strings.Contains(m.Notes[0], `"hall" and "Hall"`) {
		t.Errorf("got %q", m.Notes)
	}
}

func TestBadEdges(t *testing.T) {
	for content, want := range map[string]string{
		"from,to\n":               "no rows",
		"a\nb\n":                  "one cell",
		"1,2,3,4\n":               "--columns",
		"from,to,length\na,b,3\n": "line 1, column 3…--columns 1,2,3…--columns 1,2 for",
		"a,b,1\nb,c\n":            "line 2…2 cells",
		"a,b,1\nb,,1\n":           "line 2, column 2…--drop-missing",
		"a,b,1\nb,c,-1\n":         "line 2, column 3…negative",
		"a,b,1e308\na,b,1e308\n":  `node "a"…range`,
		"here,there\na,b\n":       "line 1…--header",
		"start,end\nend,beyond\n": "line 1…--header",
		"a,b,1\nfrom,to,weight\n": "line 1…above the header",
	} {
		_, err := readEdgeText(t, content, "", edgelist.Options{})
		filetest.WantRefusal(t, content, err, "standard input…"+want)
	}
	_, err := readEdgeText(t, "p,q\na,b\n", "", picking("up", "down"))
	filetest.WantRefusal(t, "", err, `no column "up"…"p", "q"`)
	for nodes, want := range map[string]string{
		"a,1\na,2\n":                    "line 2…already on line 1",
		"a,0\n":                         "line 1, column 2…positive",
		"node,capacity,laek\na,1,2\n":   `"laek"`,
		",0,1\na\n":                     "line 2…line 1 has 3",
		"node,size\na,1\n":              "capacity or leak",
		"node,capacity\na,1\nTotal,1\n": "summary",
		"1.5\n2.5\n":                    "line 2…each row of the edge list",
	} {
		_, err := readEdgeText(t, "a,b\n", nodes, edgelist.Options{})
		filetest.WantRefusal(t, nodes, err, "nodes.csv…"+want)
	}
}

func TestRealRivers(t *testing.T) {
	o := picking("1", "2")
	o.Directed, o.NodesPath = true, filetest.Real(t, "rivers/rapid_k.csv")
	m := testkit.Must(edgelist.Read(t.Context(), filetest.Real(t, "rivers/rapid_connect.csv"), o))
	outflow := make([]float64, len(m.Names))
	m.Conductance.DoNonZero(func(_, j int, v float64) { outflow[j] += v })
	reach, _ := m.Index("70564")
	if len(m.Names) != 4181 || m.Capacity[reach] != 253.03887592270559 || slices.Max(outflow) != 0 || slices.Min(outflow) != 0 {
		t.Errorf("got %d nodes, a capacity of %v, and column sums up to %v", len(m.Names), m.Capacity[reach], slices.Max(outflow))
	}
}

func FuzzEdges(f *testing.F) {
	f.Add("from,to,weight\na,b,1\n", "", uint8(0))
	f.Add("1 2 3 4\n2 3 4 5\n", "2 1", uint8(4))
	f.Add("(0, 1) b {'weight': np.float64(2), 'a': [1, '}']}\n", "", uint8(0))
	f.Add(",0,1\n0,a,b\n", "", uint8(0))
	f.Add("p;q\n\"a\";b\n", "q p", uint8(1))
	f.Fuzz(func(t *testing.T, content, columns string, flags uint8) {
		o := picking(strings.Fields(columns)...)
		o.Header, o.DropMissing = []text.Answer{"", text.Yes, text.No}[flags%3], flags&4 > 0
		m, err := readEdgeText(t, content, "", o)
		lineartest.WantSoundOrRefused(t, m, err)
	})
}

func FuzzNodes(f *testing.F) {
	edges := filetest.Save(f, "edges.csv", "a,b,1\nb,7,2\n")
	f.Add("node,leak,capacity\na,1,2\nz,NA,1\n", true)
	f.Add("1.5\n2\n", false)
	f.Fuzz(func(t *testing.T, nodes string, drop bool) {
		opts := text.Options{Stdin: strings.NewReader(nodes), DropMissing: drop}
		m, err := edgelist.Read(t.Context(), edges, edgelist.Options{Options: opts, NodesPath: "-"})
		lineartest.WantSoundOrRefused(t, m, err)
	})
}
