package main

import (
	"bytes"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func solved(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	must(0, x.Solve(a, b))
	return &x
}

func TestSolveWithARightSideInTQSForm(t *testing.T) {
	const n = 90
	f, a, b := newFolder(t), testkit.Cauchy(n, n), testkit.Cauchy(n+7, 40).Slice(7, n+7, 0, 40)
	f.array("A.npy", a)
	f.array("B.npy", b)
	f.text("uneven.csv", "node,parent,rows,cols\nr,,10,30\ns,r,50,20\nt,r,30,40\n")
	f.run("build @A.npy -o @A.tqs --leaf 8")
	f.run("build @A.npy -o @uneven.tqs --tree @uneven.csv")
	f.run("build @B.npy -o @B.tqs --tree @A.tqs")
	for line, want := range map[string]mat.Matrix{
		"@A.tqs @B.tqs":                  solved(a, b),
		"@A.npy @B.tqs":                  solved(a, b),
		"@A.npy @B.npy":                  solved(a, b),
		"@A.tqs @B.tqs --transpose":      solved(a.T(), b),
		"@uneven.tqs @B.npy":             solved(a, b),
		"@uneven.tqs @B.npy --transpose": solved(a.T(), b),
		"@A.npy @uneven.tqs --transpose": solved(a.T(), a),
	} {
		report := f.report("solve " + line + " -o @X.tqs")
		f.run("dense @X.tqs -o @X.npy")
		f.wantClose("X.npy", want, 1e-8)
		if off := testkit.RelativeError(f.read("X.npy"), want); !(off <= report["answer_error"] && 0 < report["residual"] && report["residual"] < 1e-8) {
			t.Errorf("%s is off by %.1e, and reports %v", line, off, report)
		}
		if f.run("solve " + line + " -o @there.tqs --workers 3"); !bytes.Equal(f.bytes("there.tqs"), f.bytes("X.tqs")) {
			t.Errorf("%s gives other bits on three workers", line)
		}
	}

	f.run("build @B.npy -o @coarse.tqs --tol 1e-3")
	f.run("solve @A.npy @B.tqs -o @X.npy --transpose --workers 2")
	f.wantClose("X.npy", solved(a.T(), b), 1e-8)
	const coarse = "solve @A.tqs @coarse.tqs -o @X.npy"
	if !strings.Contains(f.remarks(coarse), "warning: coarse.tqs is an approximation") {
		t.Error("a coarse right-hand side gets no warning")
	}
	f.wantClose("X.npy", solved(a, b), f.report(coarse)["answer_error"])

	f.array("zero.npy", mat.NewDense(n, n, nil))
	f.text("short.csv", "1,2\n3,4\n")
	f.wantFailure(2, "solve @A.tqs @coarse.tqs -o @Y.tqs", "different trees", "as an array")
	f.wantFailure(2, "solve @B.tqs @A.npy -o @Y.tqs", "B.tqs is 90×40", "square")
	f.wantFailure(2, "solve @B.npy @A.tqs -o @Y.tqs", "B.npy is 90×40", "square")
	f.wantFailure(2, "solve @short.csv @B.tqs -o @Y.tqs", "short.csv", "2×2")
	f.wantFailure(2, "solve @short.csv @B.tqs -o @Y.npy", "B.tqs has 90 rows", "short.csv has 2")
	f.wantFailure(3, "solve @zero.npy @B.tqs -o @Y.tqs", "zero.npy", "singular")
}

func TestSolveWithComplexOrNamedMatrices(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "2j,0\n2,4\n")
	f.text("R.csv", "2,0\n1,4\n")
	f.run("build @R.csv -o @R.tqs")
	for line, want := range map[string][]complex128{
		"@A.csv @R.tqs":             {-1i, 0, 0.25 + 0.5i, 1},
		"@A.csv @R.tqs --transpose": {-0.75i, 1i, 0.25, 1},
		"@A.csv @R.tqs --adjoint":   {0.75i, -1i, 0.25, 1},
		"@R.tqs @A.csv":             {1i, 0, 0.5 - 0.25i, 1},
	} {
		f.run("solve " + line + " -o @X.tqs")
		f.run("dense @X.tqs -o @X.npy")
		if got := must(tqsio.ReadArray(t.Context(), f.path+"X.npy", tqsio.Options{})).Complex(); !cmplxs.EqualApprox(got, want, 1e-14) {
			t.Errorf("%s gives %v, want %v", line, got, want)
		}
	}

	// The same network, with its nodes in two orders.
	f.text("edges.csv", "from,to,weight\na,b,1\nb,c,2\n")
	f.text("nodes.csv", "node,leak\na,1\nb,2\nc,3\n")
	f.text("reversed.csv", "from,to,weight\nc,b,2\nb,a,1\n")
	f.run("build @reversed.csv --nodes @nodes.csv -o @N.tqs")
	f.run("solve @edges.csv @N.tqs --nodes @nodes.csv -o @X.npy")
	f.wantClose("X.npy", mat.NewDense(3, 3, []float64{0, 0, 1, 0, 1, 0, 1, 0, 0}), 1e-14)
}
