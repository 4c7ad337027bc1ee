package tqsio_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func open(t *testing.T, name, content string, o tqsio.Options) *tqsio.Matrix {
	t.Helper()
	return testkit.Must(tqsio.Open(t.Context(), filetest.Save(t, name, content), o))
}

func wantEntries(t *testing.T, x *tqsio.Array, want ...complex128) {
	t.Helper()
	if !slices.EqualFunc(x.Complex(), want, func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", x.Complex(), want)
	}
}

func TestEachKindOpensInOneCall(t *testing.T) {
	sphere := complex(4*math.Pi*1e-6, 0)
	for _, c := range []struct {
		name, content string
		kind          tqsio.Kind
		names         []string
		entries       []complex128
	}{
		{"a.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 3 4\n", tqsio.ArrayFile, []string{"0", "1"}, []complex128{0, 3 - 4i, 3 + 4i, 0}},
		{"a.csv", "from,to,weight\np,q,2\n", tqsio.EdgeFile, []string{"p", "q"}, []complex128{2, -2, -2, 2}},
		{"a.swc", "7 1 0 0 0 1 -1\n", tqsio.CellFile, []string{"7"}, []complex128{sphere}},
		{"a.txt", "((a:1,b:2):3);", tqsio.PhylogenyFile, []string{"a", "b"}, []complex128{4, 3, 3, 5}},
	} {
		path := filetest.Save(t, c.name, c.content)
		if got := testkit.Must(tqsio.Detect(t.Context(), path, tqsio.Options{})); got != c.kind {
			t.Errorf("%s is of kind %d, want %d", c.name, got, c.kind)
		}
		testkit.Must(0, testkit.Must(tqsio.Open(t.Context(), path, tqsio.Options{})).Save(t.Context(), path+".saved"))
		a := testkit.Must(tqsio.Open(t.Context(), path+".saved", tqsio.Options{}))
		if rows, _ := a.Names(); !slices.Equal(rows, c.names) {
			t.Errorf("%s has the names %q", c.name, rows)
		}
		wantEntries(t, testkit.Must(a.Dense(t.Context())), c.entries...)
	}
}

func TestRealAndComplexOperandsMix(t *testing.T) {
	ctx := t.Context()
	a := open(t, "a.csv", "1.0,2.0\n0.0,1.0\n", tqsio.Options{})
	z := open(t, "z.csv", "(0+1j),(1+0j)\n(0+0j),(2+0j)\n", tqsio.Options{Fit: a.Tree()})
	wantEntries(t, testkit.Must(testkit.Must(a.Add(ctx, 1, 1, z)).Dense(ctx)), 1+1i, 3, 0, 3)
	wantEntries(t, testkit.Must(testkit.Must(z.Product(ctx, a, tqsio.Adjoint)).Dense(ctx)), -1i, -2i, 1, 4)
	wantEntries(t, testkit.Must(a.Solve(ctx, tqsio.NewComplexVector([]complex128{1i, 1}), tqsio.Transposed)).X, 1i, 1-2i)
	wantEntries(t, testkit.Must(z.Mul(ctx, tqsio.NewVector([]float64{1, 1}), tqsio.Plain)), 1+1i, 2)
	if twice := testkit.Must(a.Add(ctx, 1, 1, a)); twice.Real() == nil || twice.Complex() != nil || a.Real() == nil {
		t.Error("real operands did not stay real")
	}
}

func TestMatchingLeavesTheArrayAsItWas(t *testing.T) {
	x := testkit.Must(tqsio.ReadArray(t.Context(), filetest.Save(t, "x.csv", "heat,site\n0.5,20\n1.5,10\n"), tqsio.Options{}))
	for edges, want := range map[string][]complex128{"from,to\n10,20\n": {1.5, 0.5}, "from,to\n20,10\n": {0.5, 1.5}} {
		a := open(t, "edges.csv", edges, tqsio.Options{})
		wantEntries(t, testkit.Must(a.MatchRows(x)), want...)
		filetest.WantNotes(t, edges, a.Report().Notes, `x.csv: the column "site" holds the nodes' ids`)
	}
	if wantEntries(t, x, 0.5, 20, 1.5, 10); !slices.Equal(x.Labels, []string{"heat", "site"}) {
		t.Errorf("the labels became %q", x.Labels)
	}
}

func TestAChosenToleranceIsKept(t *testing.T) {
	const n = 200
	ctx, entries := t.Context(), mat.NewDense(n, n, nil)
	entries.Apply(func(i, j int, _ float64) float64 { return math.Exp(-float64((i-j)*(i-j)) / 900) }, entries)
	for i := range n {
		entries.Set(i, i, 1+1e-7)
	}
	a := testkit.Must(tqsio.Build(ctx, "K", tqsio.Options{Build: []tqs.Option{tqs.Tol(1e-4)}}, func(ctx context.Context, o ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromDense(ctx, entries, nil, o...)
	}))
	form := a.Real()
	for range 2 {
		_, err := a.LogDet(ctx)
		if _, singular := errors.AsType[*tqs.SingularError](err); !singular || !strings.Contains(err.Error(), "would do") {
			t.Fatalf("got %v, want a singular matrix and a tolerance that would do", err)
		}
	}
	if _, err := a.Trace(ctx); err != nil || a.Real() != form || a.Report().Notes != nil {
		t.Errorf("the form was not left as it was: %v, %q", err, a.Report().Notes)
	}
}

func TestAClusterIsAskedForOnlyAfterTheFileIsRead(t *testing.T) {
	noCluster := errors.New("no cluster")
	o := tqsio.Options{Place: func(context.Context) (tqs.Option, error) { return tqs.Option{}, noCluster }}
	for content, want := range map[string]error{"1.5,2\n3,x\n": tqs.ErrInput, "1.5,2\n3,4\n": noCluster} {
		if _, err := tqsio.Open(t.Context(), filetest.Save(t, "a.csv", content), o); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", content, err, want)
		}
	}
}

func TestBadArguments(t *testing.T) {
	a := open(t, "edges.csv", "from,to\np,q\n", tqsio.Options{})
	for want, x := range map[string]*tqsio.Array{
		"is nil":                     nil,
		"2×1, with 3 real parts":     {Rows: 2, Cols: 1, Real: make([]float64, 3)},
		"1 imaginary parts":          {Rows: 2, Cols: 1, Real: make([]float64, 2), Imag: make([]float64, 1)},
		"3 rows but…edges.csv has 2": tqsio.NewVector(make([]float64, 3)),
		`missing ("q")…extra ("r")`:  {Rows: 2, Cols: 1, Real: make([]float64, 2), Names: []string{"p", "r"}},
	} {
		_, err := a.Mul(t.Context(), x, tqsio.Plain)
		filetest.WantRefusal(t, "", err, want)
	}
	_, err := a.Solve(t.Context(), tqsio.NewVector(make([]float64, 2)), 3)
	filetest.WantRefusal(t, "", err, "orientation is 3")
}
