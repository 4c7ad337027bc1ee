package main

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
)

// answer is what a command should print: its numbers, their names if it has any, and parts of its notes between "…".
type answer struct {
	values []float64
	names  string
	notes  string
}

// wantAnswer compares to eight digits, and demands silence if no note is wanted.
func (f folder) wantAnswer(line string, want answer) {
	f.t.Helper()
	var got struct {
		Result       json.RawMessage
		Logdet       *float64
		Names, Notes []string
	}
	must(0, json.Unmarshal([]byte(f.run(line+" --json")), &got))
	var values []float64
	if got.Logdet != nil {
		values = []float64{*got.Logdet}
	} else {
		must(0, json.Unmarshal([]byte("["+strings.NewReplacer("[", "", "]", "").Replace(string(got.Result))+"]"), &values))
	}
	if !slices.EqualFunc(values, want.values, func(a, b float64) bool { return math.Abs(a-b) <= 5e-8*math.Abs(b) }) || strings.Join(got.Names, " ") != want.names {
		f.t.Errorf("%s: got %v for %q, want %v for %q", line, values, got.Names, want.values, want.names)
	}
	filetest.WantNotes(f.t, line, got.Notes, want.notes)
}

func TestCellsFromOtherTools(t *testing.T) {
	const steady = " --inject 1=1 --probe 1 --steady"
	const voxels = "1 1 0 0 0 1250 -1\n2 3 1250 0 0 125 1\n3 3 26250 0 0 125 2\n"
	f := newFolder(t)
	f.text("navis.swc", `# Meta: {"id": "1", "name": "x", "units": "8e-06 millimeter"}`+"\n"+voxels)
	f.wantAnswer("simulate @navis.swc"+steady, answer{[]float64{401.750342}, "1", "0.008 µm"})
	f.text("voxels.swc", "# units: voxels\n"+voxels)
	f.wantFailure(2, "simulate @voxels.swc"+steady, "voxels.swc, line 1", "--units")
	f.wantAnswer("simulate @voxels.swc --units 8nm"+steady, answer{[]float64{401.750342}, "1", ""})
	f.text("mixed.swc", "1\t1\t0.0 0.0 0.0 5.0\t-1\n2\t3\t5.0 0.0 0.0 1.0\t1\n3\t3\t100.0 0.0 0.0 1.0\t2\n")
	f.wantAnswer("simulate @mixed.swc"+steady, answer{[]float64{1100.8458}, "1", ""})
}

func TestPhylogeniesFromOtherTools(t *testing.T) {
	f := newFolder(t)
	f.text("linked.nex", "#NEXUS\nbegin taxa; title one; taxlabels A B; end;\nbegin taxa; title two; taxlabels P Q; end;\n"+
		"begin trees; link taxa=one; tree t = (1:1,2:2); end;\n")
	f.wantAnswer("diag @linked.nex", answer{[]float64{1, 2}, "A B", ""})
	f.text("symbols.nex", "#NEXUS\nbegin data; dimensions ntax=2 nchar=2; format symbols=\"0 1 \" missing=?; matrix A 01 B 10; end;\n"+
		"begin trees; tree t = (A:1,B:2); end;\n")
	f.wantAnswer("diag @symbols.nex", answer{[]float64{1, 2}, "A B", ""})
	f.text("rounded.nwk", "((a:1,b:1):-1.7e-13,(c:0.5,d:0.5):0.5);\n")
	f.wantAnswer("logdet @rounded.nwk", answer{[]float64{math.Log(0.75)}, "", "count as 0"})
	f.text("negative.nwk", "((a:1,b:1):-0.2,(c:0.5,d:0.5):0.5);\n")
	f.wantFailure(2, "logdet @negative.nwk", "-0.2", "--zero-negative")
	f.wantAnswer("logdet @negative.nwk --zero-negative", answer{[]float64{math.Log(0.75)}, "", "-0.2…count as 0"})
	f.text("twins.nwk", "((a:0,b:0):1,(c:0.5,d:0.5):0.5);\n")
	f.wantFailure(3, "logdet @twins.nwk", "singular", `the tips "a", "b"`)
}

func TestEdgeListsFromOtherTools(t *testing.T) {
	const snap = "# Undirected graph: x.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t0\n1\t2\n2\t1\n"
	f := newFolder(t)
	f.text("numbered.csv", "0,1,2\na,b,0.5\nb,c,1.5\n")
	f.wantAnswer("diag @numbered.csv", answer{[]float64{0.5, 2, 1.5}, "a b c", "line 1 is read as a header"})
	f.text("networkx.edgelist", "0 1 {'weight': 2.5}\n1 2 {'weight': 4}\n")
	f.wantAnswer("dense @networkx.edgelist", answer{[]float64{2.5, -2.5, 0, -2.5, 6.5, -4, 0, -4, 4}, "", ""})
	f.text("snap.txt", snap)
	f.wantAnswer("dense @snap.txt", answer{[]float64{2, -2, 0, -2, 4, -2, 0, -2, 2}, "", "count twice…--count-once"})
	f.wantAnswer("dense @snap.txt --count-once", answer{[]float64{1, -1, 0, -1, 2, -1, 0, -1, 1}, "", ""})
	f.text("bare.txt", "0 1 2.5\n1 2 4.0\n")
	f.wantFailure(2, "logdet @bare.txt", "2×3", "from,to,weight")
	f.text("g.graphml", "<?xml version='1.0' encoding='utf-8'?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n</graphml>\n")
	f.wantFailure(2, "diag @g.graphml", "GraphML", "to_pandas_edgelist")
	f.wantFailure(2, "diag @g.graphml --directed", "GraphML")
}

func TestTablesFromOtherTools(t *testing.T) {
	f := newFolder(t)
	f.text("edges.csv", "from,to,weight\n30,10,1.0\n10,20,2.0\n10,40,3.0\n")
	f.text("nodes.csv", "node,capacity,leak\n10,1.0,1.0\n20,1.0,0.0\n30,1.0,0.0\n40,1.0,0.0\n")
	for _, header := range []string{",heat", ",0"} {
		f.text("heat.csv", header+"\n10,1.5\n20,0.0\n30,0.0\n40,0.0\n")
		f.wantAnswer("solve @edges.csv @heat.csv --nodes @nodes.csv", answer{[]float64{1.5, 1.5, 1.5, 1.5}, "30 10 20 40", ""})
	}
	f.text("volumes.csv", "node,volume,leak\n10,2.5,1\n20,4,0\n30,1,0\n40,1,0\n")
	f.wantAnswer("simulate @edges.csv --nodes @volumes.csv --inject 10=2 --probe 20 --steady", answer{[]float64{2}, "20", `every capacity is 1…"volume"`})

	f.text("points.csv", "0,0.2202,-1.0096\n1,-0.2092,-0.1592\n2,0.5408,0.2147\n")
	f.wantAnswer("diag --kernel exp --points @points.csv", answer{[]float64{1, 1, 1}, "", "points.csv: column 1…--index yes"})
	f.run("dense --kernel exp --points @points.csv --index yes -o @K.npy")
	if got := f.read("K.npy").At(0, 1); math.Abs(got-0.3857) > 5e-5 {
		t.Errorf("without the index, entry (0, 1) is %v", got)
	}

	f.text("A.csv", "1,0,0,0\n0,2,0,0\n0,0,3,0\n0,0,0,4\n")
	f.text("tree.csv", "\"\",\"node\",\"parent\"\n\"1\",\"a\",NA\n\"2\",\"b\",\"a\"\n\"3\",\"c\",\"a\"\n\"4\",\"d\",\"a\"\n")
	f.text("x.csv", "d,1\nc,1\nb,1\na,10\n")
	f.wantAnswer("mul @A.csv @x.csv --tree @tree.csv", answer{[]float64{10, 2, 3, 4}, "a b c d", ""})
}

func TestANoteOnAFileHidesNoWarning(t *testing.T) {
	f, points, shifts := newFolder(t), "x\n", "remark,shift\n"
	for i := range 200 {
		points, shifts = points+strconv.Itoa(i)+"\n", shifts+"none yet,0.001\n"
	}
	f.text("points.csv", points)
	f.text("shifts.csv", shifts)
	f.run("build --kernel gauss --length 20 --points @points.csv --tol 1e-1 -o @rough.tqs")
	code, _, stderr := f.try("shift @rough.tqs --by @shifts.csv -o @B.tqs")
	if code != 0 || !strings.Contains(stderr, "passed over") || !strings.Contains(stderr, "relative error") {
		t.Errorf("exit %d with %q", code, stderr)
	}
}
