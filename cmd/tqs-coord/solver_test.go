package main

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// sparse writes a Matrix Market file, and beside it a right-hand side.
func (f folder) sparse(name string, a *tqs.Triplets) {
	var text strings.Builder
	fmt.Fprintln(&text, "%%MatrixMarket matrix coordinate real general")
	fmt.Fprintln(&text, a.Rows, a.Cols, len(a.V))
	a.DoNonZero(func(i, j int, v float64) { fmt.Fprintln(&text, i+1, j+1, v) })
	f.text(name+".mtx", text.String())
	f.array(name+".npy", testkit.NewRand(0).Gaussian(a.Rows, 1))
}

func TestTheSolverIsChosenOrGiven(t *testing.T) {
	f := newFolder(t)
	f.sparse("mesh", testkit.MeshWorkload(20))
	f.sparse("flow", testkit.ConvectionWorkload(20))
	f.run("build @mesh.mtx -o @mesh.tqs")
	for line, method := range map[string]string{
		"mesh.mtx":                    "elimination-from-leaks",
		"mesh.tqs":                    "multifrontal-elimination",
		"mesh.tqs --solver iterative": "conjugate-gradients",
		"flow.mtx --solver direct":    "multifrontal-elimination",
		"flow.mtx --solver iterative": "gmres",
	} {
		name := line[:len("mesh")]
		report := f.run("solve @" + line + " @" + name + ".npy -o @x.npy --json")
		if !strings.Contains(report, `"method":"`+method+`"`) || strings.Contains(report, `"iterations":0`) == strings.Contains(line, "iterative") {
			t.Errorf("%s: %s", line, report)
		}
		f.wantClose("x.npy", solved(f.read(name+".mtx"), f.read(name+".npy")), 1e-10)
	}
	f.wantFailure(2, "solve @mesh.mtx @mesh.npy --solver fast", "auto, direct or iterative")
	f.wantFailure(2, "solve @mesh.mtx @mesh.tqs -o @x.tqs --solver iterative", "drop --solver")
}

func TestNoConvergenceIsStatus3(t *testing.T) {
	// Restarts get nowhere with random entries, whose eigenvalues lie all round 0.
	const n = 900
	f, r, shuffled := newFolder(t), testkit.NewRand(0), &tqs.Triplets{Rows: n, Cols: n}
	for i, j := range r.Perm(n) {
		shuffled.Add(i, j, 1)
		for range 8 {
			shuffled.Add(i, r.IntN(n), r.NormFloat64())
		}
	}
	f.sparse("shuffled", shuffled)
	f.wantFailure(3, "solve @shuffled.mtx @shuffled.npy -o @x.npy --solver iterative", "shuffled.mtx", "did not converge", "relative residual is", "--solver direct")
	if residual := f.report("solve @shuffled.mtx @shuffled.npy -o @x.npy")["exact_residual"]; !(residual < 1e-11) {
		t.Errorf("elimination leaves a residual of %v", residual)
	}
}

func solveGraphs(t *testing.T, cluster string) {
	f := newFolder(t)
	f.sparse("mesh", testkit.MeshWorkload(60))
	f.sparse("free", testkit.ScaleFreeWorkload(30000))
	for name, method := range map[string]string{"mesh": "elimination-from-leaks", "free": "conjugate-gradients"} {
		line := fmt.Sprintf("solve @%s.mtx @%[1]s.npy --json -o @", name)
		if f.run(line + "here.npy"); !strings.Contains(f.run(line+"there.npy"+cluster), method) || !bytes.Equal(f.bytes("here.npy"), f.bytes("there.npy")) {
			t.Errorf("%s: the cluster's method or its bits differ from one process's", name)
		}
	}
}
