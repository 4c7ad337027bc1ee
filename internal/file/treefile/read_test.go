package treefile

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func readTreeText(t testing.TB, content string, opts text.Options) (*Tree, error) {
	opts.Stdin = strings.NewReader(content)
	return Read(t.Context(), "-", opts)
}

func wantTree(t *testing.T, content string, opts text.Options, want Tree) {
	t.Helper()
	if got, err := readTreeText(t, content, opts); err != nil || !reflect.DeepEqual(*got, want) {
		t.Errorf("%q:\ngot %v, %v\nwant %v", content, got, err, want)
	}
}

func TestTreeSpellings(t *testing.T) {
	want := Tree{Names: []string{"a", "é", "b"}, Parent: []int{1, -1, 0}, Rows: []int{2, 0, 1}, Cols: []int{3, 0, 1}}
	for _, content := range []string{
		"node,parent,rows,cols\na,é,2,3\né,,0,0\nb,a,1,1\n",
		"a,e\u0301,2.0,3e0\né,-1,0,0\nb, a ,1,1,\n",
		"\ufeffMy tree;;;\r\n\r\nCols;Parent ;NODE;rows\r\n3;é;a;2\r\n0;;é;0\r\n1;a;b;1\r\n",
		"# each node and its parent\na é 2 3\né -1 0 0\n#aside\nb a 1 1\n",
		"# node,parent,cols,rows\na,é,3,2\né,,0,0\nb,a,1,1\n",
		"# node parent rows cols\nnode\tparent\trows\tcols\na\té\t2\t3\né\t\t0\t0\nb\ta\t1\t1\n",
		",node,parent,rows,cols,note\n0,a,é,2,3,x\n1,é,,0,0,\n2,b,a,1,1,\"y\nz\"\n",
		"\"node\" \"parent\" \"rows\" \"cols\"\n\"1\" \"a\" \"é\" 2 3\n\"2\" \"é\" \"\" 0 0\n\"3\" \"b\" \"a\" 1 1\n",
	} {
		wantTree(t, content, text.Options{}, want)
	}
	wantTree(t, "a,\xe9,2,3\n\xe9,,0,0\nb,a,1,1\n", text.Options{Encoding: "cp1252"}, want)
}

func TestTreeDefaultSizes(t *testing.T) {
	want := Tree{Names: []string{"0", "1"}, Parent: []int{-1, 0}, Rows: []int{1, 1}, Cols: []int{1, 1}}
	for _, content := range []string{"0,\n1,0\n", "0\n1 0\n", "0,-1,1\n1,0,1\n", "node,parent,color\n0,,red\n1,0.0,blue\n"} {
		wantTree(t, content, text.Options{}, want)
		wantTree(t, content, text.Options{Decimal: "comma"}, want)
	}
}

func TestBadTrees(t *testing.T) {
	const header = "node,parent,rows,cols\n"
	for content, want := range map[string]string{
		header:                     "no nodes",
		"r,\na,b\nb,c\nc,b\n":      `line 3…cycle: "b" (line 3) → "c" (line 4) → "b"`,
		"a,a\n":                    "line 1…no root",
		"a,\nb,a\nc,-1\n":          `line 3…2 roots: "a" (line 1), "c" (line 3)`,
		"a,\nb,A\n":                `line 2…parent "A" of node "b"`,
		"id,up\na,\n":              "line 1…must name the columns",
		"a,\nb,a\nb,a\n":           `line 3…"b" is already on line 2`,
		"a,\n,a\n":                 "line 2, column 1…no name",
		"a,\n#1,a\n":               "line 2…comment or a row",
		"a,\n\xe9,a\n":             "line 2, column 1…--encoding",
		"b,a\nnode,parent\na,\n":   "line 1…above the header",
		"node,parent,rwos\na,,2\n": `line 1, column 3…no "rows"`,
		"node,parent,node\n":       "line 1, column 3…twice",
		header + "a,,-1,1\n":       `line 2, column 3…"a" has "-1" rows`,
		header + "a,,1,1.5\n":      `line 2, column 4…"1.5" cols`,
		header + "a,,1,\n":         "line 2, column 4…empty",
		header + "a,,1\n":          "line 2…3 cells",
		"a;;1.000;1\n":             "line 1, column 3…--decimal",
		"a,,9e15,1\nb,a,9e15,1\n":  `line 2, column 3…"b" brings the total`,
	} {
		_, err := readTreeText(t, content, text.Options{})
		filetest.WantRefusal(t, content, err, want)
	}
}

func TestDeepChain(t *testing.T) {
	const depth = 1_000_000
	var chain strings.Builder
	for k := range depth {
		fmt.Fprintf(&chain, "%d,%d\n", k, k+1)
	}
	tree, err := readTreeText(t, fmt.Sprintf("%s%d,\n", &chain, depth), text.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if tree.Parent[0] != 1 || tree.Parent[depth-1] != depth || tree.Parent[depth] != -1 {
		t.Error("the chain is linked wrongly")
	}
}

func TestLongCycleIsShortened(t *testing.T) {
	var ring strings.Builder
	for k := range 100 {
		fmt.Fprintf(&ring, "%d,%d\n", k, (k+1)%100)
	}
	_, err := readTreeText(t, ring.String(), text.Options{})
	filetest.WantRefusal(t, "ring", err, `"5" (line 6) → 94 more → "0"`)
}

func FuzzTree(f *testing.F) {
	for _, seed := range []string{"node,parent,rows,cols\na,,0,1\n\"b\",a,2,3\n", "# parent node\n1 2\n-1 1\n", "a;b\nb;a\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		tree, err := readTreeText(t, content, text.Options{})
		if err != nil {
			filetest.WantRefusal(t, content, err, "standard input")
			return
		}
		root := slices.Index(tree.Parent, -1)
		for node := range tree.Names {
			for steps := 0; node != root; steps++ {
				if node = tree.Parent[node]; node < 0 || steps > len(tree.Names) {
					t.Fatalf("%v is not one tree", tree)
				}
			}
		}
	})
}

func FuzzCSVName(f *testing.F) {
	for _, seed := range []string{"=SUM(A1)", " =x", "-1", "'+x", " a ", "a,\"b\"\r\nc", "#1", "%", "node", "\t", "e\u0301"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if name == "" || len(name) > 1000 || strings.ContainsRune(name, 0) || strings.ContainsRune(name, utf8.RuneError) {
			t.Skip()
		}
		cell, child := text.NameCell(name), name+"2"
		wantTree(t, "node,parent\n"+cell+",\n"+text.NameCell(child)+","+cell+"\n", text.Options{},
			Tree{Names: []string{name, child}, Parent: []int{-1, 0}, Rows: []int{1, 1}, Cols: []int{1, 1}})
	})
}

func TestTreeFilesFromOtherTools(t *testing.T) {
	for content, note := range map[string]string{
		"node,parent\n1,NaN\n2,1\n":                             "",
		"node,parent\nNA,\nb,NA\n":                              "",
		"\"node\" \"parent\"\n\"1\" 100000 NA\n\"2\" 7 1e+05\n": "",
		"node,parent,size\na,NA,2\nb,a,0\n":                     `"size"…rows and cols`,
	} {
		tree, err := Read(t.Context(), "-", text.Options{Stdin: strings.NewReader(content)})
		if err != nil || !slices.Equal(tree.Parent, []int{-1, 0}) {
			t.Errorf("%q: got %v, %v", content, tree, err)
			continue
		}
		filetest.WantNotes(t, content, tree.Notes, note)
	}
}
