package main

import (
	"bytes"
	"math"
	"os"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestKernelCommands(t *testing.T) {
	f, r := newFolder(t), testkit.NewRand(0)
	points, targets, x := r.Points("curve", 700), r.Points("square", 90), r.Gaussian(700, 2)
	f.array("points.csv", points)
	f.array("targets.npy", targets)
	f.array("x.npy", x)
	k, flags := tqs.Kernel{Name: "matern52", Length: 0.2, Scale: 3, Nugget: 0.5}, " --kernel matern52 --points @points.csv --length 0.2 --scale 3 --nugget 0.5"
	f.run("build -o @K.tqs" + flags)
	f.run("build -o @K3.tqs --workers 3" + flags)
	if !bytes.Equal(f.bytes("K.tqs"), f.bytes("K3.tqs")) {
		t.Error("three workers gave other bytes")
	}
	f.run("mul @K.tqs @x.npy -o @y.npy")
	f.wantClose("y.npy", testkit.Product(testkit.KernelMatrix(k, points, points), x), 1e-9)
	f.run("solve @y.npy -o @back.npy" + flags)
	f.wantClose("back.npy", x, 1e-11)
	f.run("dense -o @C.npy --targets @targets.npy --leaf 20 --workers 2" + flags)
	f.wantClose("C.npy", testkit.KernelMatrix(k, points, targets), 1e-9)

	f.wantFailure(2, "info --kernel bessel --points @points.csv --workers 2", `"bessel"`, "matern32")
	f.wantFailure(2, "info --kernel exp", "--points")
	f.wantFailure(2, "info @K.tqs --nugget 1", "--kernel")
	f.wantFailure(2, "info @K.tqs --scale 0"+flags, "in place of A")
	f.wantFailure(3, "build -o @L.tqs --max-rank 2"+flags, "out of reach")
}

func TestPublishedGaussianProcess(t *testing.T) {
	report := newFolder(t).report("logdet --kernel matern32 --columns date --length 365 --nugget 0.01 --points " + filetest.Real(t, "series/co2-ppm-daily.csv"))
	if math.Abs(report["logdet"]+81931.535408) > 1e-6 || report["rows"] != 18304 {
		t.Errorf("report %v", report)
	}
}

func TestDenseFilesInPanels(t *testing.T) {
	f, theirs := newFolder(t), newFolder(t)
	a := testkit.Cauchy(1100, 1000)
	f.array("A.npy", a)
	f.array("other.npy", a)
	theirs.array("A.npy", a)
	a.Set(1050, 3, 7)
	theirs.array("other.npy", a) // the same name and size, and one other number
	f.run("build @A.npy -o @want.tqs")

	// NumPy saves a transpose in Fortran order.
	f.text("T.npy", string(bytes.Replace(bytes.Replace(f.bytes("A.npy"), []byte("False"), []byte("True "), 1), []byte("(1100, 1000)"), []byte("(1000, 1100)"), 1)))
	// So little memory makes the workers spill what they are sent.
	cluster := startWorkers(t, 2, "--data", theirs.path, "--memory", "128MiB")
	for _, name := range []string{"A", "other"} {
		if f.run("build @" + name + ".npy -o @got.tqs" + cluster); !bytes.Equal(f.bytes("got.tqs"), f.bytes("want.tqs")) {
			t.Errorf("%s.npy gave other bytes on the cluster", name)
		}
	}
	f.run("build @T.npy -o @wantT.tqs")
	if f.run("build @T.npy -o @got.tqs" + cluster); !bytes.Equal(f.bytes("got.tqs"), f.bytes("wantT.tqs")) {
		t.Error("T.npy gave other bytes on the cluster")
	}
	f.run("dense @T.npy -o @back.npy" + cluster)
	f.wantClose("back.npy", testkit.Cauchy(1100, 1000).T(), 1e-9)

	bad := f.bytes("A.npy")
	copy(bad[len(bad)-8:], []byte{0, 0, 0, 0, 0, 0, 0xf8, 0x7f})
	if err := os.WriteFile(f.path+"nan.npy", bad, 0o600); err != nil {
		t.Fatal(err)
	}
	f.wantFailure(2, "build @nan.npy -o @B.tqs"+cluster, "nan.npy", "1099, 999")

	f.array("noise.npy", testkit.NewRand(0).Gaussian(3000, 3000))
	f.wantFailure(1, "build @noise.npy -o @B.tqs"+cluster, "of memory", "128 MiB", "more workers")
	f.run("build @A.npy -o @got.tqs" + cluster) // the workers live on
}
