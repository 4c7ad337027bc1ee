package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestModelsOnTheCommandLine(t *testing.T) {
	const n = 200
	f, r := newFolder(t), testkit.NewRand(0)
	plane, line, noise := r.Points("square", n), r.Points("line", n), r.Points("line", n)
	f.array("plane.npy", plane)
	f.array("line.npy", line)
	f.array("noise.csv", noise)
	withNoise := func(k func(i, j int) float64) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		m.Apply(func(i, j int, _ float64) float64 { return k(i, j) }, m)
		for i := range n {
			m.Set(i, i, m.At(i, i)+0.5+noise.At(i, 0))
		}
		return m
	}
	f.run("dense -o @K.npy --kernel 2^2*exp(3)+1 --length 0.1,2 --points @plane.npy --noise @noise.csv --nugget 0.5 --leaf 20")
	f.wantClose("K.npy", withNoise(func(i, j int) float64 {
		return 4*math.Exp(-math.Hypot((plane.At(i, 0)-plane.At(j, 0))/0.1, (plane.At(i, 1)-plane.At(j, 1))/2)/3) + 1
	}), 1e-9)

	const flags = " --kernel exp*cos(0.3) --points @line.npy --noise @noise.csv --nugget 0.5"
	want, _ := mat.LogDet(withNoise(func(i, j int) float64 {
		d := math.Abs(line.At(i, 0) - line.At(j, 0))
		return math.Exp(-d) * math.Cos(2*math.Pi*d/0.3)
	}))
	f.run("build -o @K.tqs" + flags)
	filtered, saved := f.report("logdet"+flags), f.report("logdet @K.tqs")
	for _, got := range []map[string]float64{filtered, saved} {
		if !(math.Abs(got["logdet"]-want) <= 1e-11 && got["sign"] == 1) {
			t.Errorf("got %v, want a logdet of %v", got, want)
		}
	}
	if filtered["nodes"] != 15 || saved["nodes"] != 7 || f.report("logdet --workers 3" + flags)["logdet"] != filtered["logdet"] {
		t.Errorf("the kernel gives %v, and its file %v", filtered, saved)
	}
	f.run("add @K.tqs -o @L.tqs" + flags)
	f.run("mul @K.tqs -o @L.tqs" + flags)
	if negative := f.report("logdet --scale -40" + flags); !(negative["logdet_error"] < 1e-6) {
		t.Errorf("an indefinite kernel gives %v", negative)
	}

	f.wantFailure(2, "info --kernel 2*guass --points @line.npy --workers 2", "column 3", "did you mean gauss?")
	f.wantFailure(2, "info --length 1,2"+flags, "2 lengths")
	f.wantFailure(2, "info --length 1,x"+flags, "--length", "commas")
	f.wantFailure(2, "info --kernel exp --points @line.npy --noise @plane.npy", "plane.npy", "one column")
	f.wantFailure(2, "info --targets @noise.csv"+flags, "noise and targets")
	f.wantFailure(2, "info @K.tqs --noise @noise.csv", "--kernel")
}
