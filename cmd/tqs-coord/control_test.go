package main

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// tanks writes a network of the nodes a to d in several forms. It returns L, the A of its dynamics, and the diagonal in driven.csv.
func tanks(t *testing.T) (f folder, l, a *mat.Dense, g *mat.DiagDense) {
	f = newFolder(t)
	f.text("pipes.csv", "from,to,weight\na,b,1\nb,c,2\nb,d,3\n")
	f.text("backwards.csv", "from,to,weight\nd,b,3\nc,b,2\nb,a,1\n")
	f.text("tanks.csv", "node,capacity,leak\na,1,1\nb,2,0\nc,4,0\nd,1,0\n")
	f.text("driven.csv", "node,g\nd,3\nb,0\na,1\nc,0\n")
	l = mat.NewDense(4, 4, []float64{1, -1, 0, 0, -1, 6, -2, -3, 0, -2, 2, 0, 0, -3, 0, 3})
	a = mat.NewDense(4, 4, []float64{-2, 1, 0, 0, 0.5, -3, 1, 1.5, 0, 0.5, -0.5, 0, 0, 3, 0, -3})
	f.text("A.mtx", "%%MatrixMarket matrix coordinate real general\n4 4 10\n1 1 -2\n1 2 1\n2 1 .5\n2 2 -3\n2 3 1\n2 4 1.5\n3 2 .5\n3 3 -.5\n4 2 3\n4 4 -3\n")
	f.array("A.npy", a)
	f.array("A.csv", a)
	f.array("L.npy", l)
	f.array("L.csv", l)
	f.array("g.npy", mat.NewVecDense(4, []float64{1, 0, 0, 3}))
	return f, l, a, mat.NewDiagDense(4, []float64{1, 0, 0, 3})
}

const tanksDynamics = " --nodes @tanks.csv --dynamics"

// wantSolution runs a command that writes a .tqs.
func (f folder) wantSolution(line string, want mat.Matrix) {
	f.t.Helper()
	f.run(line + " -o @X.tqs")
	f.run("dense @X.tqs -o @X.npy")
	if e := testkit.RelativeError(f.read("X.npy"), want); !(e <= 1e-9) {
		f.t.Errorf("%s: relative error %.1e", line, e)
	}
}

func TestEquationOperandsGoOnOneTree(t *testing.T) {
	f, l, a, g := tanks(t)
	f.run("build @pipes.csv -o @A.tqs" + tanksDynamics)
	f.run("build @L.npy --leaf 1 -o @L.tqs")
	f.run("build @pipes.csv -o @named.tqs")
	for _, operands := range []string{
		"@A.mtx @L.npy", "@A.npy @L.csv", "@A.csv @pipes.csv", "@A.mtx @L.tqs", "@A.tqs @L.npy", "@A.tqs @backwards.csv", "@A.tqs @named.tqs", "@A.npy @L.npy --tree sss --leaf 1",
		"@pipes.csv @backwards.csv" + tanksDynamics, "@pipes.csv @L.csv" + tanksDynamics, "@pipes.csv @L.tqs" + tanksDynamics, "@backwards.csv @named.tqs" + tanksDynamics,
		"@A.mtx @L.npy --workers 2",
	} {
		f.wantSolution("lyap "+operands, testkit.Sylvester(a, a.T(), l))
	}
	zero := mat.NewDense(4, 4, nil)
	f.wantSolution("lyap @A.mtx 1", testkit.Sylvester(a, a.T(), testkit.Identity(4)))
	f.wantSolution("care @A.mtx @g.npy @L.tqs", testkit.Riccati(a, g, l, zero))
	f.wantSolution("care @A.tqs 1 @driven.csv", testkit.Riccati(a, testkit.Identity(4), g, zero))
	f.wantSolution("care @pipes.csv @driven.csv @backwards.csv"+tanksDynamics, testkit.Riccati(a, g, l, zero))
	if out := f.run("diag @X.tqs"); !strings.Contains(out, "\nd,") {
		t.Errorf("the solution has lost its names: %s", out)
	}
	f.wantSolution("add @named.tqs @backwards.csv --alpha 0", l)
	f.wantSolution("add @named.tqs @backwards.csv --alpha 0"+tanksDynamics, a)

	f.array("square.npy", testkit.Product(a, a))
	f.wantSolution("sqrtm @square.npy", testkit.Difference(zero, a))
}

func TestEquationsOfAKernel(t *testing.T) {
	f := newFolder(t)
	f.array("points.npy", testkit.NewRand(0).Points("line", 40))
	const kernel = " --kernel exp --points @points.npy --nugget 1 --leaf 8"
	f.run("dense -o @K.npy" + kernel)
	f.run("sqrtm -o @root.tqs" + kernel)
	f.wantSolution("mul @root.tqs @root.tqs", f.read("K.npy"))
	// With G = 2·I and Q = 0, the regulator mirrors each unstable mode, and X = A.
	f.wantSolution("care 2 0"+kernel, f.read("K.npy"))
}

func TestEquationReports(t *testing.T) {
	f, _, _, _ := tanks(t)
	for _, line := range []string{"lyap @A.mtx 1 -o @X.tqs", "care @A.mtx 1 1 -o @X.tqs", "sqrtm @pipes.csv --nodes @tanks.csv -o @X.tqs"} {
		report := f.report(line + " --tol 1e-6")
		if _, has := report["residual"]; !has || report["residual"] > 1e-6 || !(0 < report["answer_error"] && report["answer_error"] <= 1e-6) || report["iterations"] < 2 || report["rows"] != 4 {
			t.Errorf("%s: %v", line, report)
		}
		if out, remarks := f.succeed(line); !strings.Contains(out, "newton") || !strings.Contains(out, "the equation's terms") || remarks != "" {
			t.Errorf("%s: %s%s", line, out, remarks)
		}
	}
	if remarks := f.remarks("care @pipes.csv 1 1 -o @X.tqs"); !strings.Contains(remarks, "--dynamics") {
		t.Errorf("no note of the sign: %q", remarks)
	}
	f.array("stiff.npy", mat.NewDense(2, 2, []float64{-1, 1, 1, -1 - 1e-11}))
	if remarks := f.remarks("lyap @stiff.npy 1 -o @X.tqs"); !strings.Contains(remarks, "ill-conditioned") {
		t.Errorf("no warning of lost digits: %q", remarks)
	}
}

func TestEquationFailures(t *testing.T) {
	f, _, _, _ := tanks(t)
	f.run("build @A.mtx -o @A.tqs")
	f.run("build @L.npy --leaf 1 -o @L.tqs")
	f.array("wide.npy", testkit.Cauchy(4, 5))
	f.array("small.npy", testkit.Identity(3))
	f.text("short.csv", "1\n2\n")
	f.text("strangers.csv", "from,to,weight\na,b,1\nb,c,2\nb,e,3\n")
	f.text("unknown.csv", "node,g\ne,3\nb,0\na,1\nc,0\n")
	f.text("complex.mtx", "%%MatrixMarket matrix coordinate complex general\n4 4 1\n1 1 1 1\n")
	f.text("complex.csv", "1+2i\n1\n1\n1\n")
	for _, c := range []struct {
		status        int
		line, mention string
	}{
		{3, "lyap @pipes.csv 1 --nodes @tanks.csv", "--dynamics gives"},
		{3, "lyap @pipes.csv 1 --dynamics", "leaks"},
		{3, "lyap @L.npy 1 --workers 2", "unstable"},
		{3, "care @L.npy 0 1", "cannot be stabilised"},
		{3, "sqrtm @A.mtx", "no real principal square root"},
		{3, "lyap @A.mtx 1 --tol 3e-16", "out of reach"},
		{2, "lyap @A.mtx", "Q"},
		{2, "lyap @A.mtx 1 --dynamics", "--dynamics is for an edge list"},
		{2, "lyap @A.tqs 1 --dynamics", "--dynamics is for an edge list"},
		{2, "lyap @A.tqs @L.tqs", "the file that it was built from"},
		{2, "lyap @wide.npy 1", "square"},
		{2, "lyap @A.mtx @small.npy", "its diagonal, or a number"},
		{2, "lyap @small.npy @L.tqs", "4×4"},
		{2, "lyap @A.mtx @short.csv", "short.csv"},
		{2, "lyap @A.mtx @missing.csv", "missing.csv"},
		{2, "lyap @A.mtx @missing.tqs", "missing.tqs"},
		{2, "lyap @A.mtx NaN", "NaN"},
		{2, "lyap @pipes.csv @strangers.csv" + tanksDynamics, "its nodes are not those"},
		{2, "lyap @pipes.csv @unknown.csv" + tanksDynamics, `"e"`},
		{2, "lyap @A.mtx @complex.mtx", "complex.mtx is complex"},
		{2, "lyap @A.mtx @complex.csv", "complex.csv is complex"},
		{2, "lyap @complex.mtx 1", "complex.mtx is complex"},
		{2, "sqrtm @complex.mtx", "complex.mtx is complex"},
		{2, "care @A.mtx 1 @A.npy", "Q is not symmetric"},
	} {
		f.wantFailure(c.status, c.line+" -o @X.tqs", c.mention)
	}
	f.wantFailure(2, "lyap @A.mtx 1 -o @X.npy", ".tqs")
}
