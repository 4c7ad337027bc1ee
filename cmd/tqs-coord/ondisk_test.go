package main

import (
	"bytes"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestArraysLeftOnDiskGiveTheBytesOfOneProcess(t *testing.T) {
	const n = 700
	f, r := newFolder(t), testkit.NewRand(0)
	f.array("points.npy", r.Gaussian(n, 2))
	f.array("targets.npy", r.Gaussian(n/2, 2))
	f.array("b.npy", mat.NewVecDense(n, r.Gaussian(n, 1).RawMatrix().Data))
	f.array("B.npy", r.Gaussian(n, 3))
	f.array("short.npy", r.Gaussian(n/2, 2))
	spoiled := r.Gaussian(n, 2)
	spoiled.Set(n-2, 1, math.NaN())
	f.array("nan.npy", spoiled)
	const kernel = "--kernel exp --points @points.npy "
	f.run("build " + kernel + "--nugget 1 --tol 1e-9 -o @A.tqs")
	f.run("shift @A.tqs --by 2i -o @complex.tqs")
	for name, join := range map[string]string{"shared": startWorkers(t, 3, "--data", f.path), "streamed": startWorkers(t, 2)} {
		t.Run(name, func(t *testing.T) {
			f := folder{t, f.path}
			for line, suffix := range map[string]string{
				"build " + kernel + "--nugget 1":                                  ".tqs",
				"solve " + kernel + "--nugget 1 @B.npy":                           ".npy",
				"mul " + kernel + "--targets @targets.npy @b.npy":                 ".npy",
				"mul " + kernel + "--targets @targets.npy @short.npy --transpose": ".npy",
				"solve @A.tqs @b.npy --transpose":                                 ".npy",
				"solve @A.tqs @B.npy":                                             ".csv",
				"solve @complex.tqs @B.npy --adjoint":                             ".npy",
				"mul @complex.tqs @b.npy":                                         ".npy",
			} {
				f.run(line + " -o @here" + suffix)
				if f.run(line + " -o @there" + suffix + join); !bytes.Equal(f.bytes("here"+suffix), f.bytes("there"+suffix)) {
					t.Errorf("%s: the cluster gave other bytes", line)
				}
			}
			f.wantFailure(2, "solve @A.tqs @short.npy -o @x.npy"+join, "short.npy", "350", "700")
			f.wantFailure(2, "mul @A.tqs @nan.npy -o @x.npy"+join, "nan.npy", "NaN")
			f.wantFailure(2, "info --kernel exp --points @nan.npy"+join, "nan.npy", "NaN")
		})
	}
}
