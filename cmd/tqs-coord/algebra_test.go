package main

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestAlgebraCommands(t *testing.T) {
	for _, where := range []string{"", " --workers 3"} {
		f, a, b := newFolder(t), testkit.Cauchy(90, 90), testkit.Cauchy(90, 40)
		f.array("A.npy", a)
		f.array("B.npy", b)
		f.run("build @A.npy -o @A.tqs --leaf 8" + where)
		f.run("build @B.npy -o @B.tqs --tree @A.tqs" + where)
		var inverse, exp, shifted, sum mat.Dense
		if err := inverse.Inverse(a); err != nil {
			t.Fatal(err)
		}
		exp.Exp(a)
		shifted.Sub(a, testkit.Identity(90))
		sum.Scale(-1, a)
		for line, want := range map[string]mat.Matrix{
			"add @A.tqs @A.npy --alpha 2 --beta -3": &sum,
			"shift @A.tqs --by -1":                  &shifted,
			"inv @A.tqs":                            &inverse,
			"expm @A.tqs":                           &exp,
			"transpose @B.tqs":                      b.T(),
			"compress @B.tqs --tol 1e-9":            b,
			"mul @A.tqs @B.tqs":                     testkit.Product(a, b),
			"mul @B.tqs @B.tqs --transpose":         testkit.Product(b.T(), b),
			"mul @A.npy @B.npy":                     testkit.Product(a, b),
		} {
			f.run(line + " -o @C.tqs" + where)
			f.run("dense @C.tqs -o @C.npy")
			f.wantClose("C.npy", want, 1e-8)
		}
		x := testkit.NewRand(0).Gaussian(40, 2)
		f.array("Y.npy", testkit.Product(b, x))
		f.run("lstsq @B.tqs @Y.npy -o @X.npy" + where)
		f.wantClose("X.npy", x, 1e-8)

		norms, cond := f.report("norm @A.tqs"+where), f.report("cond @A.tqs" + where)["cond"]
		if math.Abs(norms["frobenius"]/mat.Norm(a, 2)-1) > 1e-9 || math.Abs(norms["norm2"]/testkit.Norm2(a)-1) > 0.02 || math.Abs(cond/mat.Cond(a, 2)-1) > 0.05 {
			t.Errorf("norms %v and condition number %v", norms, cond)
		}
		f.run("build @A.npy -o @other.tqs")
		f.wantFailure(2, "add @A.tqs @other.tqs -o @D.tqs"+where, "different trees", "--tree A.tqs")
		f.wantFailure(2, "mul @B.tqs @A.tqs -o @D.tqs"+where, "90×40", "cannot be multiplied")
		f.wantFailure(2, "inv @B.tqs -o @D.tqs"+where, "square")
		f.wantFailure(2, "shift @A.tqs -o @D.tqs --by nan"+where, "--by nan")
	}
}

func TestComplexCommands(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "1+1j,2\n0,-1j\n")
	f.text("R.csv", "2,0\n1,4\n")
	f.text("x.csv", "1\n1j\n")
	f.run("shift @R.csv --by @x.csv -o @S.tqs")
	f.run("add @R.csv @A.csv --alpha 1i -o @T.tqs")
	for line, want := range map[string]string{
		"mul @A.csv @x.csv":             "[[1,3],[1,0]]",
		"mul @A.csv @x.csv --transpose": "[[1,1],[3,0]]",
		"mul @A.csv @x.csv --adjoint":   "[[1,-1],[1,0]]",
		"solve @R.csv @x.csv":           "[[0.5,0],[-0.125,0.25]]",
		"diag @S.tqs":                   "[[3,0],[4,1]]",
		"trace @T.tqs":                  `"trace":[1,6]`,
		"logdet @A.csv":                 `"sign":[0.707106781186547`,
	} {
		if got := f.run(line + " --json"); !strings.Contains(got, want) {
			t.Errorf("%s printed %s, want %s", line, got, want)
		}
	}
}

func TestSolveWarnsOfFewDigits(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "1,1\n1,1.000000000001\n")
	f.text("b.csv", "1\n2\n")
	if code, _, stderr := f.try("solve @A.csv @b.csv"); code != 0 || !strings.Contains(stderr, "warning: the condition number is about 4.0e+12") {
		t.Errorf("exit %d with %q", code, stderr)
	}
}

func TestPublishedDeterminantsAndTraces(t *testing.T) {
	for name, want := range map[string][2]float64{"1138_bus": {4240.821184502, 488.2123077}, "olm1000": {4728.914741802, -108.4794515}} {
		f, path := newFolder(t), filetest.Real(t, "mtx/"+name+".mtx")
		f.run("inv " + path + " -o @X.tqs --workers 2")
		det, trace := f.report("logdet "+path), f.report("trace @X.tqs")["trace"]
		if math.Abs(det["logdet"]-want[0]) > 1e-8 || det["sign"] != 1 || math.Abs(trace-want[1]) > 1e-7 {
			t.Errorf("%s: log det %v with sign %v and trace %v, want %v", name, det["logdet"], det["sign"], trace, want)
		}
		if rank := f.report("mul " + path + " @X.tqs -o @I.tqs")["max_rank"]; rank != 0 {
			t.Errorf("%s: A·inv(A) has rank %v", name, rank)
		}
	}
}

func TestPublishedPowerFlow(t *testing.T) {
	f, loads := newFolder(t), readDense(t, filetest.Real(t, "feeder/case1197_loads.csv"))
	n, cols := loads.Dims()
	f.run("build " + filetest.Real(t, "feeder/case1197_ybus.mtx") + " -o @Y.tqs")
	drop := make([]complex128, n)
	for range 15 {
		for i := range drop {
			drop[i] = cmplx.Conj(complex(loads.At(i, cols-2), loads.At(i, cols-1)) / (1 - drop[i]))
		}
		if err := tqsio.WriteArray(t.Context(), f.path+"I.npy", tqsio.NewComplexVector(drop)); err != nil {
			t.Fatal(err)
		}
		f.run("solve @Y.tqs @I.npy -o @drop.npy")
		drop = must(tqsio.ReadArray(t.Context(), f.path+"drop.npy", tqsio.Options{})).Complex()
	}
	worst := 0
	for i := range drop {
		if cmplx.Abs(1-drop[i]) < cmplx.Abs(1-drop[worst]) {
			worst = i
		}
	}
	if v := cmplx.Abs(1 - drop[worst]); math.Abs(v-0.922502) > 5e-7 || loads.At(worst, 0) != 806 {
		t.Errorf("least voltage %v at bus %v", v, loads.At(worst, 0))
	}
}
