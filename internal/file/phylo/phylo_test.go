package phylo

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func readText(t testing.TB, content string, o Options) (*Tree, error) {
	o.Stdin = strings.NewReader(content)
	return Read(t.Context(), "-", o)
}

func TestSpellings(t *testing.T) {
	want := mat.NewDense(3, 3, []float64{4, 3, 0, 3, 5, 0, 0, 0, 1})
	for content, notes := range map[string]int{
		"((a_1:1,'b''s (x)':2):3,c d:1);":                                                                                             0,
		"[&R] (\r\n (a_1 : 1e0,\"b's (x)\"[a [b]]:[&c=1,d]2)95:3 ,c d)c d:7":                                                          0,
		"# note\n((((a_1:1,'b''s (x)':2)n:1)n:2,c d:1):0);\n(a,b);":                                                                   1,
		"#NEXUS\nbegin taxa; taxlabels a_1 'b''s (x)' 'c d'; end;\nbegin trees; tree t=((1,2:2):3,3); end;":                           0,
		"#nexus [;]\nBEGIN TREES;TRANSLATE 7 a_1, 8 'b''s (x)', 1 'c d';\nTREE * 'a=b' [&p=1] = [&U] ((7,8:2)1:3,1); TREE u = (7,8);": 1,
	} {
		t.Run(content, func(t *testing.T) {
			tree := testkit.Must(readText(t, content, Options{BranchLength: new(1.0)}))
			a := testkit.Must(tree.Covariance(t.Context()))
			if !slices.Equal(tree.Tips, []string{"a_1", "b's (x)", "c d"}) || !mat.Equal(a, want) || len(tree.Notes) != notes {
				t.Errorf("got %q, %q and\n%v", tree.Tips, tree.Notes, mat.Formatted(a))
			}
		})
	}
}

func TestBadTrees(t *testing.T) {
	for content, want := range map[string]string{
		"a,b":                      `line 1, column 1…starts with "("`,
		"((a:1,b:1):1":             "still open",
		"(a:1,b:1));":              "column 10…balance",
		"(a:1\rb:1);":              `line 2, column 1…"b"`,
		"(a:1,\r\n b:x);":          `line 2, column 4…"x"`,
		"(a:1,b:-1);":              "negative…--zero-negative",
		"(a:1,'b:1);":              "column 6…quote",
		"(a:1,b[:1);":              "column 7…comment",
		"(a:1,a:1);":               `"a" is already at line 1, column 2`,
		"(a:1,b,c:);":              `2 of the nodes ("b", "c")…--branch-length`,
		"((a:1e308):1e308);":       "range",
		"(a:1,Caf\xe9:1);":         "--encoding",
		"#NEXUS\nbegin data; end;": "no tree",
		"#NEXUS\nbegin trees; translate 1 a, 1 b;": "twice",
	} {
		_, err := readText(t, content, Options{})
		filetest.WantRefusal(t, content, err, "standard input…"+want)
	}
}

// sharedPaths is the covariance, entry by entry.
func sharedPaths(tree *Tree) *mat.Dense {
	var tips []int
	for k, c := range tree.clades {
		if c.isTip {
			tips = append(tips, k)
		}
	}
	c := mat.NewDense(len(tips), len(tips), nil)
	c.Apply(func(i, j int, _ float64) (length float64) {
		a, b := tips[i], tips[j]
		for a != b {
			a, b = tree.clades[max(a, b)].parent, min(a, b)
		}
		for ; a > 0; a = tree.clades[a].parent {
			length += tree.clades[a].length
		}
		return length
	}, c)
	return c
}

func TestRandomPolytomies(t *testing.T) {
	for seed := range 20 {
		random := testkit.NewRand(seed)
		var grow func(levels int) string
		grow = func(levels int) string {
			if levels == 0 {
				return fmt.Sprint(":", random.IntN(9))
			}
			children := make([]string, []int{1, 2, 3, 9, 70}[random.IntN(5)])
			for k := range children {
				children[k] = grow(random.IntN(levels) / (1 + len(children)/9))
			}
			return fmt.Sprintf("(%s):%d", strings.Join(children, ","), random.IntN(9))
		}
		tree := testkit.Must(readText(t, grow(4), Options{}))
		a := testkit.Must(tree.Covariance(t.Context()))
		if a.MaxRank() != 1 || !mat.Equal(testkit.Must(a.Dense(t.Context())), sharedPaths(tree)) {
			t.Errorf("seed %d: the covariance is wrong, or has rank %d", seed, a.MaxRank())
		}
	}
}

func TestDeepAndWideTrees(t *testing.T) {
	const depth, width = 1_000_000, 20_000
	deep := testkit.Must(readText(t, strings.Repeat("(", depth)+"a"+strings.Repeat(":1)", depth)+";", Options{}))
	if got := deep.depth[depth]; got != depth {
		t.Errorf("the tip is at depth %v", got)
	}
	wide := testkit.Must(readText(t, "("+strings.Repeat(":1,", width)+":1);", Options{}))
	if a := testkit.Must(wide.Covariance(t.Context())); a.Stored() > 20*width {
		t.Errorf("a star stores %d numbers", a.Stored())
	}
}

func TestRealMammalLikelihood(t *testing.T) {
	ctx, traits := t.Context(), filetest.Real(t, "newick/mammalHR.csv")
	tree := testkit.Must(Read(ctx, filetest.Real(t, "newick/mammalHR.phy"), Options{}))
	mass := testkit.Must(arrayfile.Read(ctx, traits, text.Options{Named: true, Columns: []string{"bodymass"}}))
	if err := mass.MatchNames(tree.Tips, traits); err != nil || mass.Names == nil {
		t.Fatalf("the names are %q: %v", mass.Names, err)
	}
	y, n := mass.Dense, float64(mass.Rows)
	for i := range y {
		y[i] = math.Log(y[i])
	}
	factors := testkit.Must(testkit.Must(tree.Covariance(ctx)).Factor(ctx))
	weights := testkit.Must(factors.SolveVec(ctx, slices.Repeat([]float64{1}, len(y))))
	root := floats.Dot(weights, y) / floats.Sum(weights)
	floats.AddConst(-root, y)
	rate := floats.Dot(y, testkit.Must(factors.SolveVec(ctx, y))) / n
	logDet, _, err := factors.LogDet(ctx)
	got := fmt.Sprintf("%.6f %.8f %.6f", root, rate, -(n*math.Log(2*math.Pi*rate)+logDet+n)/2)
	if want := "4.616864 0.07799044 -75.078508"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestRealTrees(t *testing.T) {
	const incomplete = "newick/wol_gtdb_decorated.nwk"
	_, err := Read(t.Context(), filetest.Real(t, incomplete), Options{})
	filetest.WantRefusal(t, incomplete, err, "missing above 10121…--branch-length")
	for name, want := range map[string]struct {
		tips    int
		first   string
		tallest float64
		Options
	}{
		"newick/Jetz_2012_Aves.newick":             {tips: 9993, first: "Nothoprocta_curvirostris", tallest: 108.832},
		"newick/Bininda-emonds_2007_mammals.nexus": {tips: 4510, first: "Tachyglossus_aculeatus", tallest: 166.2},
		"newick/ebola_divergence_tree.nexus":       {tips: 362, first: "EM_079542", tallest: 0.002485},
		incomplete:                                 {10575, "G000830275", 28.0003, Options{BranchLength: new(0.0)}},
	} {
		tree := testkit.Must(Read(t.Context(), filetest.Real(t, name), want.Options))
		rows, _ := testkit.Must(tree.Covariance(t.Context())).Dims()
		if tallest := slices.Max(tree.depth); rows != want.tips || tree.Tips[0] != want.first || math.Abs(tallest/want.tallest-1) > 1e-5 {
			t.Errorf("%s: got %d tips from %s, up to %v high", name, rows, tree.Tips[0], tallest)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("((a:1,'b''':2)x:3[c],,,,,,,,,node2);")
	f.Add("#NEXUS\nbegin taxa;taxlabels a b;end;begin trees;translate 1 a,2 b;tree t=(1,2);tree")
	f.Fuzz(func(t *testing.T, content string) {
		tree, err := readText(t, content, Options{BranchLength: new(1.0)})
		if err != nil {
			filetest.WantRefusal(t, content, err, "standard input")
		} else if rows, _ := testkit.Must(tree.Covariance(t.Context())).Dims(); rows != len(tree.Tips) {
			t.Errorf("got %d rows for %q", rows, tree.Tips)
		}
	})
}
