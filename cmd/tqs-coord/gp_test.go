package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// Two points so far apart that each stands alone: with k(0) = 3 and noise 1, the values 2 and −1 have the variance 4.
const twoPoints = " --kernel 3*exp(0.01) --nugget 1"

func TestGPFindsItsColumns(t *testing.T) {
	f := newFolder(t)
	for name, content := range map[string]string{
		"both.csv": "t,v\n0.5,2\n9.5,-1\n", "turned.csv": "v,t\n2,0.5\n-1,9.5\n", "index.csv": ",t,v\n0,0.5,2\n1,9.5,-1\n",
		"wide.csv": "site,t,v,flag\na,0.5,2,7\nb,9.5,-1,8\n", "three.csv": "t,v,flag\n0.5,2,7\n9.5,-1,8\n", "gap.csv": "t,v\n0.5,2\n3,\n9.5,-1\n",
		"dated.csv": "v,date\n2,2020-01-01\n-1,2020-02-01\n", "t.csv": "0.5\n9.5\n", "v.csv": "2\n-1\n", "tgap.csv": "0.5\nNA\n9.5\n",
		"labelled.csv": "v,t,note\n,0.5,x\n,5,y\n", "bare.csv": "0.5\n5\n", "dates.csv": "2020-01-01\n2020-01-15\n", "noise.csv": "1\n1\n",
	} {
		f.text(name, content)
	}
	f.array("both.npy", mat.NewDense(2, 2, []float64{0.5, 2, 9.5, -1}))
	f.array("test.npy", mat.NewDense(2, 2, []float64{0.5, 77, 5, 77}))
	for _, files := range []string{
		"@both.csv --predict @labelled.csv", "@both.csv --points @both.csv --predict @bare.csv", "@both.csv --columns t --predict @bare.csv",
		"@both.csv --columns t,v --predict @labelled.csv", "@turned.csv --values v --predict @labelled.csv", "@turned.csv --columns 2 --predict @bare.csv",
		"@index.csv --predict @bare.csv", "@index.csv --columns 2 --predict @bare.csv", "@wide.csv --columns t --values v --predict @labelled.csv",
		"@gap.csv --drop-missing --predict @bare.csv", "@dated.csv --predict @dates.csv", "@v.csv --points @t.csv --predict @bare.csv",
		"@three.csv --values v --points @wide.csv --columns t --predict @labelled.csv", "@both.npy --predict @test.npy",
	} {
		got := f.report("gp " + files + twoPoints + " -o @out.npy")["loglik"]
		if want := -(5.0/4 + 2*math.Log(4) + 2*math.Log(2*math.Pi)) / 2; math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: the log likelihood is %v, want %v", files, got, want)
		}
		f.wantClose("out.npy", mat.NewDense(2, 2, []float64{1.5, 0.75, 0, 3}), 1e-12)
	}
	f.run("gp @both.csv --kernel 3*exp(0.01) --noise @noise.csv --mean average --predict @bare.csv -o @out.npy")
	f.wantClose("out.npy", mat.NewDense(2, 2, []float64{0.5 + 1.5*0.75, 0.75, 0.5, 3}), 1e-12)

	for files, want := range map[string]string{
		"@three.csv --columns t": `"v", "flag" may hold the values`, "@wide.csv": "--columns", "@v.csv": "--points", "@gap.csv": "line 3",
		"@both.csv --values w": "--values one of", "@three.csv --points @t.csv": "--values", "@dated.csv --values date": "holds dates",
		"@v.csv --points @tgap.csv --drop-missing": "out of step", "@both.csv --predict @dates.csv": "write both alike",
		"@three.csv --values v --predict @bare.csv": "2 coordinates", "@both.csv -o @x.csv": "--predict", "@both.csv --mean median": "average",
		"@both.csv --targets @t.csv": "--predict", "@both.csv --tree sss": "--tree", "@both.csv --plot @x.gif": ".png", "@both.csv @t.csv": "takes Y",
	} {
		f.wantFailure(2, "gp "+files+twoPoints, want)
	}
	f.wantFailure(2, "gp @both.csv", "--kernel")
}

func TestGPFitIsReadBack(t *testing.T) {
	f, wells := newFolder(t), "gp @wells.npy --mean average"
	all := readDense(t, "../../examples/data/wells.csv")
	f.array("wells.npy", all.Slice(0, 80, 0, 3))
	var fit struct {
		Loglik, Nugget float64
		Kernel         string
		Length         []float64
		Converged      bool
	}
	if err := json.Unmarshal([]byte(f.run(wells+" --kernel matern52 --length 2,2 --fit --plot @map.svg --json")), &fit); err != nil || !fit.Converged {
		t.Fatal(fit, err)
	}
	again := f.report(fmt.Sprintf("%s --kernel %s --length %v,%v --nugget %v --workers 2", wells, fit.Kernel, fit.Length[0], fit.Length[1], fit.Nugget))
	if math.Abs(again["loglik"]-fit.Loglik) > 1e-6 || !bytes.Contains(f.bytes("map.svg"), []byte("standard deviation")) {
		t.Errorf("the fit is %+v, and read back it gives %v", fit, again)
	}
}

func TestGPFailuresLeaveNoFile(t *testing.T) {
	f := newFolder(t)
	f.text("twice.csv", "t,v\n0.5,2\n0.5,1\n")
	f.text("cube.csv", "x,y,z,v\n0.5,2,3,4\n")
	f.wantFailure(3, "gp @twice.csv --kernel exp --predict @twice.csv -o @x.csv --plot @x.png", "points 1 and 2", "--nugget")
	f.wantFailure(2, "gp @cube.csv --kernel exp --plot @x.png", "3 coordinates")
}

func TestSample(t *testing.T) {
	const count = 20000
	f, a := newFolder(t), mat.NewDense(3, 3, []float64{4, 1, -1, 1, 2, 0.5, -1, 0.5, 3})
	f.array("A.npy", a)
	f.run(fmt.Sprint("sample @A.npy --leaf 1 --seed 5 -o @x.npy --count ", count))
	covariance := testkit.Product(f.read("x.npy"), f.read("x.npy").T())
	covariance.Scale(1.0/count, covariance)
	if e := testkit.RelativeError(covariance, a); e > 5/math.Sqrt(count) {
		t.Errorf("the samples' covariance is off by %.1e", e)
	}
	const tips = "sample ../../examples/data/species.nwk --count 2"
	if first := f.run(tips); !strings.Contains(first, "\nspecies_39,") || first != f.run(tips+" --workers 3") || first == f.run(tips+" --seed 1") {
		t.Errorf("the samples lack names, or depend on the workers, or not on the seed: %.200q", first)
	}

	f.array("points.npy", testkit.NewRand(1).Gaussian(300, 1))
	const smooth = "sample --kernel gauss --length 0.3 --points @points.npy --nugget 1e-11 -o @y.npy"
	f.wantFailure(3, smooth+" --tol 1e-6", "--tol 1e-14 would do")
	if notes := f.remarks(smooth); !strings.Contains(notes, "built again") {
		t.Errorf("the notes are %q", notes)
	}
	for want, content := range map[string]string{"not symmetric": "2.5,1\n0,2\n", "complex": "2.5,1i\n-1i,2\n", "square": "2.5,1\n"} {
		f.text("B.csv", content)
		f.wantFailure(2, "sample @B.csv -o @z.csv", "B.csv", want)
	}
	f.text("B.csv", "1.5,2\n2,1\n")
	f.wantFailure(3, "sample @B.csv -o @z.csv", "B.csv", "not positive definite")
	f.wantFailure(2, "sample @A.npy --count 0", "--count")
}
