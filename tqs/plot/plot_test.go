package plot

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// sketch has rank 2 up each edge, and 1 down.
type sketch struct{ tree *tqs.Tree }

func newSketch(n int, parent func(k int) int, names ...string) sketch {
	nodes := make([]tqs.Node, n)
	nodes[0].Parent = -1
	for k := 1; k < n; k++ {
		nodes[k].Parent = parent(k)
	}
	for k, name := range names {
		nodes[k].Name = name
	}
	return sketch{testkit.Must(tqs.NewTree(nodes))}
}

func (s sketch) Tree() *tqs.Tree { return s.tree }

func (s sketch) Ranks() iter.Seq[tqs.Edge] {
	var edges []tqs.Edge
	for k := 1; k < s.tree.Len(); k++ {
		p := s.tree.Node(k).Parent
		edges = append(edges, tqs.Edge{From: k, To: p, Rank: 2}, tqs.Edge{From: p, To: k, Rank: 1})
	}
	return slices.Values(edges)
}

func balanced(k int) int { return (k - 1) / 2 }

func drawn(t *testing.T, name string, write func(path string) error) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := write(path); err != nil {
		t.Fatal(err)
	}
	return testkit.Must(os.ReadFile(path))
}

// wantTexts checks that an SVG is small and well formed, and shows each of the texts.
func wantTexts(t *testing.T, write func(path string) error, want ...string) {
	t.Helper()
	var svg struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	content := drawn(t, "p.svg", write)
	if err := xml.Unmarshal(content, &svg); err != nil || len(content) > 4<<20 {
		t.Fatalf("%d bytes: %v", len(content), err)
	}
	for _, text := range want {
		if !slices.Contains(svg.Texts, text) && !slices.Contains(svg.Turned, text) {
			t.Errorf("%q is not among %q", text, svg.Texts)
		}
	}
}

func TestLayout(t *testing.T) {
	s := newSketch(6, balanced)
	l := newLayout(s.tree, s.Ranks())
	if !slices.Equal(l.column, []int{3, 1, 4, 0, 2, 5}) || !slices.Equal(l.levels(), []level{{0.5, 2, 1, 6, 4}, {1.5, 2, 1, 9, 6}}) {
		t.Errorf("got the columns %v and the levels %v", l.column, l.levels())
	}
	if bundles, cuts := l.bundles(func(k int) int { return k / 5 }); len(bundles) != 5 || !slices.Equal(cuts, []spot{{4.5, 1.5}}) {
		t.Errorf("got %v, cut at %v", bundles, cuts)
	}
}

func TestLargeTreesStaySmall(t *testing.T) {
	const n = 50_000
	for _, parent := range []func(int) int{balanced, func(k int) int { return k - 1 }, func(int) int { return 0 }, testkit.NewRand(1).IntN} {
		wantTexts(t, func(path string) error {
			return drawTree(t.Context(), path, newSketch(n, parent), func(k int) int { return k / (n - 1) })
		}, "Tree of 50,000 nodes", "worker 1", "cut edges: 1", "rank 2")
	}
}

func TestNamesStayText(t *testing.T) {
	names, want := []string{"<script>&", "$a\x00\x1b\xff"}, []string{"<script>&", "$a??\ufffd"}
	wantTexts(t, func(path string) error {
		return Tree(t.Context(), path, newSketch(2, balanced, names...), TreeOptions{})
	}, want...)
	wantTexts(t, func(path string) error { return NewTrace(names).Save(t.Context(), path) }, want...)
}

func TestFormats(t *testing.T) {
	write := func(path string) error { return Tree(t.Context(), path, newSketch(1, nil), TreeOptions{}) }
	if got := testkit.Must(png.DecodeConfig(bytes.NewReader(drawn(t, "p.PNG", write)))); got.Width != 1520 {
		t.Errorf("got %v", got)
	}
	filetest.WantRefusal(t, "", write("p.jpg"), "p.jpg….png or .svg")
}

func TestTraceKeepsSpikesInBoundedMemory(t *testing.T) {
	const rows, spike = 100_000, 54_321
	trace, values := NewTrace(make([]string, 50)), make([]float64, 50)
	for i := range rows {
		if values[7] = 0; i == spike {
			values[7] = 50
		}
		testkit.Must(0, trace.Add(float64(i), values))
	}
	if len(trace.mean) > maxSpans || !slices.Contains(trace.mean.spots(), spot{spike, 1}) || !slices.Contains(trace.high.spots(), spot{spike, 50}) {
		t.Errorf("the spike is lost among %d spans", len(trace.mean))
	}
	wantTexts(t, func(path string) error { return trace.Save(t.Context(), path) }, "range of 50", "mean", "40000")
}

func TestTraceOfAnyValues(t *testing.T) {
	for _, values := range [][]float64{{0}, {5, 5}, {1, 1 + 1e-15}, {1e-320, 0}, {1e-200, 3e-200}, {-math.MaxFloat64, math.Inf(1), math.NaN()}} {
		trace := NewTrace([]string{"a"})
		for i, v := range values {
			testkit.Must(0, trace.Add(float64(i), []float64{v}))
		}
		write := func(path string) error { return trace.Save(t.Context(), path) }
		if drawn(t, "p.png", write); bytes.Contains(drawn(t, "p.svg", write), []byte("NaN")) {
			t.Errorf("%v is drawn at NaN", values)
		}
	}
}

func TestTraceRefusesTheWrongCount(t *testing.T) {
	filetest.WantRefusal(t, "", NewTrace([]string{"a", "b"}).Add(0, []float64{1}), "2 probes was given 1 values")
}
