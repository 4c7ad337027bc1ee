package main

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func formed(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return m
}

func TestAnUnevenLatticeKeepsItsTolerance(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	points := formed(2500, 2, func(i, j int) float64 { return []float64{float64(i / 50), float64(10 * (i % 50))}[j] })
	f.array("lattice.csv", points)
	reported := f.report("dense --kernel gauss --length 2.3 --points @lattice.csv -o @K.npy")["error"]
	want := testkit.KernelMatrix(tqs.Kernel{Name: "gauss", Length: 2.3}, points, points)
	if truth := testkit.PowerNorm(testkit.Difference(f.read("K.npy"), want)) / testkit.PowerNorm(want); !(truth <= min(1e-10, 5*reported)) {
		t.Errorf("the error is %.1e and is reported as %.1e", truth, reported)
	}
}

func TestStiffSystemsKeepTheirDigits(t *testing.T) {
	f := newFolder(t)
	f.text("stiff.csv", "from,to,weight\na,b,1e9\nb,c,1\n")
	f.text("near-repeat.swc", "1 1 0 0 0 5 -1\n2 3 5 0 0 1 1\n3 3 50.3 0 0 1 2\n4 3 50.300000000001 0 0 1 3\n5 3 100 0 0 1 4\n")
	penalty := formed(31, 31, func(i, j int) float64 { return map[int]float64{-1: 1, 0: -2, 1: 1}[i-j] })
	penalty.Set(0, 0, -2-1e11)
	f.array("penalty.csv", penalty)
	f.array("ones.csv", formed(31, 1, func(int, int) float64 { return 1 }))
	for line, want := range map[string][2]float64{
		"@stiff.csv --inject a=1 --probe a --dt 1e5 --steps 100":                {3333333.44444, 1e-5},
		"@stiff.csv --inject a=1 --probe a --dt 1e5 --steps 100 --workers 2":    {3333333.44444, 1e-5},
		"@near-repeat.swc --inject 1=0.01 --probe 1 --dt 0.025 --steps 8000":    {11.016592, 1e-6},
		"@penalty.csv --x0 @ones.csv --probe 15 --dt 0.1 --steps 1000":          {0.45553424033, 1e-11},
		"@penalty.csv --x0 @ones.csv --probe 15 --dt 0.1 --steps 1000 --leaf 4": {0.45553424033, 1e-11},
	} {
		remarks, x := f.remarks("simulate "+line+" -o @x.npy"), f.read("x.npy")
		if got := x.At(x.RawMatrix().Rows-1, 1); !(math.Abs(got-want[0]) <= want[1]) || strings.Contains(remarks, "warning") {
			t.Errorf("%s: got %v, want %v; %s", line, got, want[0], remarks)
		}
	}
	f.text("ring.csv", "from,to,weight\na,b,1e12\nb,c,1\nc,d,1\nd,a,1\n")
	remarks := f.remarks("simulate @ring.csv --inject a=1 --dt 10 --steps 100 -o @x.npy")
	if mass := mat.Sum(f.read("x.npy").Slice(100, 101, 1, 5)); !(math.Abs(mass-1000) < 1e-11) || strings.Contains(remarks, "warning") {
		t.Errorf("a stiff ring has a mass of %v after an input of 1000; %s", mass, remarks)
	}
}

func TestAPolynomialInCalendarYears(t *testing.T) {
	f := newFolder(t)
	for _, degree := range []int{2, 4} {
		a := formed(200, degree+1, func(i, j int) float64 { return math.Pow(1950+0.35*float64(i), float64(degree-j)) })
		b := formed(200, 1, func(i, _ int) float64 { return 3 + 0.02*float64(i) + 0.1*math.Sin(float64(i*i)) })
		f.array("years.csv", a)
		f.array("trend.csv", b)
		exact := testkit.NewPrecise(a)
		want, _, _ := exact.T().Mul(exact).Solve(exact.T().Mul(testkit.NewPrecise(b)))
		f.run("lstsq @years.csv @trend.csv -o @x.npy")
		var ratios mat.Dense
		if ratios.DivElem(f.read("x.npy"), want.Dense()); !(mat.Max(&ratios) < 1+1e-11 && mat.Min(&ratios) > 1-1e-11) {
			t.Errorf("degree %d: the coefficients are %v times the exact ones", degree, ratios.RawMatrix().Data)
		}
	}
}

func TestWithoutTolTheAnswerIsTheAim(t *testing.T) {
	f := newFolder(t)
	f.array("close.csv", formed(100, 1, func(i, _ int) float64 { return 10 * float64(i) / 99 }))
	const logDet = "logdet --kernel gauss --points @close.csv --nugget 1e-10"
	got := f.report(logDet)
	if remarks := f.remarks(logDet); math.Abs(got["logdet"]+1826.579) > 1e-3 || got["logdet_error"] > 1e-3 || !strings.HasPrefix(remarks, "note: ") {
		t.Errorf("got %v; %s", got, remarks)
	}
	code, _, stderr := f.try(logDet + " --tol 1e-8")
	cure := regexp.MustCompile(`--tol \S+ would do`).FindString(stderr)
	if code != 3 || cure == "" {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	f.run(logDet + " " + strings.TrimSuffix(cure, " would do"))

	points, k := testkit.NewRand(0).Points("line", 900), tqs.Kernel{Name: "gauss", Length: 0.02, Nugget: 1e-6}
	a, b := testkit.KernelMatrix(k, points, points), testkit.NewRand(1).Gaussian(900, 1)
	f.array("points.npy", points)
	f.array("b.npy", b)
	var want mat.Dense
	must(0, want.Solve(a, b))
	const solve = "solve --kernel gauss --length 0.02 --nugget 1e-6 --points @points.npy @b.npy -o @x.npy"
	if remarks := f.remarks(solve); !strings.Contains(remarks, "built again, at tolerance") || strings.Contains(remarks, "warning") {
		t.Errorf("got %q", remarks)
	}
	f.wantClose("x.npy", &want, 1e-6)
	got = f.report(solve + " --tol 1e-10")
	truth := mat.Norm(testkit.Difference(testkit.Product(a, f.read("x.npy")), b), 2) / mat.Norm(b, 2)
	if math.Abs(got["exact_residual"]/truth-1) > 0.01 || got["residual"] > truth/100 {
		t.Errorf("the residual against the kernel is %.2e, and the report is %v", truth, got)
	}
}

func TestTheInverseOfAHilbertMatrixTellsItsError(t *testing.T) {
	f := newFolder(t)
	hilbert := formed(10, 10, func(i, j int) float64 { return 1 / float64(i+j+1) })
	f.array("hilbert.npy", hilbert)
	const line = "inv @hilbert.npy -o @X.tqs"
	reported, remarks := f.report(line)["error"], f.remarks(line)
	f.run("dense @X.tqs -o @X.npy")
	want, _, _ := testkit.NewPrecise(hilbert).Solve(testkit.NewPrecise(testkit.Identity(10)))
	if truth := testkit.RelativeError(f.read("X.npy"), want.Dense()); math.Abs(reported/truth-1) > 0.1 || !strings.Contains(remarks, "warning") {
		t.Errorf("the error is %.1e and is reported as %.1e; %s", truth, reported, remarks)
	}
}

func TestExponentialsFarFromNormal(t *testing.T) {
	f := newFolder(t)
	for _, c := range []struct {
		entries, flags string
		want           []float64
	}{
		{"1,1000\n0,-1\n", "", []float64{math.E, 1000 * math.Sinh(1), 0, 1 / math.E}},
		{"1,1e17\n0,-1\n", "--leaf 1", []float64{math.E, 1e17 * math.Sinh(1), 0, 1 / math.E}},
		{"0,1\n-98696,-10\n", "--time 0.1", []float64{0.60648735722, -7.6967683e-6, 0.75964024393, 0.60656432490}},
		{"-5e-18,0\n5e-18,-4e3\n", "--time 2e17 --leaf 1", []float64{1 / math.E, 0, 1.25e-21 / math.E, 0}},
	} {
		f.text("A.csv", c.entries)
		if remarks := f.remarks("expm @A.csv -o @X.tqs " + c.flags); strings.Contains(remarks, "warning") {
			t.Errorf("%q: %s", c.entries, remarks)
		}
		f.run("dense @X.tqs -o @X.npy")
		for k, got := range f.read("X.npy").RawMatrix().Data {
			if !(math.Abs(got-c.want[k]) <= 1e-8*math.Abs(c.want[k])) {
				t.Errorf("%q: entry %d is %v, want %v", c.entries, k, got, c.want[k])
			}
		}
	}
}

func TestOperandsLabelledInTwoOrdersAreNoted(t *testing.T) {
	f := newFolder(t)
	f.text("edges.csv", "from,to,weight\na,b,1\n")
	f.text("turned.csv", ",b,a\nb,2,0\na,0,1\n")
	f.text("alike.csv", ",a,b\na,1,0\nb,0,2\n")
	for operands, want := range map[string]bool{"@edges.csv @turned.csv": true, "@turned.csv @alike.csv": true, "@edges.csv @alike.csv": false} {
		if remarks := f.remarks("add " + operands + " -o @C.tqs"); strings.Contains(remarks, "two orders") != want {
			t.Errorf("%s: %q", operands, remarks)
		}
	}
}
