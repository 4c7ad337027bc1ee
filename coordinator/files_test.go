package coordinator

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
	"github.com/tqscluster/tqs-cluster/worker"
)

func writeNPY(t *testing.T, path string, m *mat.Dense) {
	rows, cols := m.Dims()
	must(0, tqsio.WriteArray(t.Context(), path, &tqsio.Array{Rows: rows, Cols: cols, Vector: cols == 1, Real: m.RawMatrix().Data}))
}

// movedBy returns the bytes between the coordinator and all workers during some work.
func movedBy(c *Cluster, work func()) (bytes int64) {
	for _, traffic := range c.Traffic() {
		bytes -= traffic.Bytes
	}
	work()
	for _, traffic := range c.Traffic() {
		bytes += traffic.Bytes
	}
	return bytes
}

const filePoints, fileColumns = 6000, 36

// writeInputs makes a folder with shuffled points, vectors, and the matrix of those points.
func writeInputs(t *testing.T, seed int, scale float64) (folder string) {
	folder, r := t.TempDir(), testkit.NewRand(seed)
	points := testkit.NewRand(0).Gaussian(filePoints, 1)
	must(0, must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: "exp", Scale: scale}, points, nil, nil)).Save(t.Context(), filepath.Join(folder, "A.tqs")))
	writeNPY(t, filepath.Join(folder, "points.npy"), r.Gaussian(filePoints, 1))
	writeNPY(t, filepath.Join(folder, "x.npy"), r.Gaussian(filePoints, fileColumns))
	return folder
}

// fileJob goes from files to files, and returns the bytes of those.
func fileJob(t *testing.T, folder string, place tqs.Option) (outputs []byte) {
	ctx, in := t.Context(), func(name string) string { return filepath.Join(folder, name) }
	a := must(tqs.Load(ctx, in("A.tqs"), place))
	must(0, must(a.MulVector(ctx, must(a.LoadVector(ctx, in("x.npy"))))).Save(ctx, in("y.npy")))
	must(0, must(tqs.FromKernel(ctx, tqs.Kernel{Name: "matern32"}, must(tqs.OpenNPY(ctx, in("points.npy"))), nil, nil, place)).Save(ctx, in("B.tqs")))
	for _, name := range []string{"y.npy", "B.tqs"} {
		outputs = append(outputs, must(os.ReadFile(in(name)))...)
		must(0, os.Remove(in(name)))
	}
	if left := must(os.ReadDir(folder)); len(left) != 3 {
		t.Errorf("the folder holds %v", left)
	}
	return outputs
}

func TestWorkersReadAndWriteTheirOwnParts(t *testing.T) {
	folder := writeInputs(t, 1, 1)
	want := fileJob(t, folder, tqs.Threads(1))
	damaged := writeInputs(t, 1, 1)
	file := must(os.ReadFile(filepath.Join(damaged, "A.tqs")))
	file[len(file)/2]++
	must(0, os.WriteFile(filepath.Join(damaged, "A.tqs"), file, 0o600))
	moved := map[string]int64{}
	for name, data := range map[string]string{"none": "", "shared": folder, "copies": writeInputs(t, 1, 1), "stale": writeInputs(t, 2, 2), "damaged": damaged} {
		c := threeEmbedded(t, worker.Config{Data: data})
		moved[name] = movedBy(c, func() {
			if !bytes.Equal(fileJob(t, folder, c.Place()), want) {
				t.Errorf("%s: the outputs differ", name)
			}
		})
	}
	if t.Log(moved); moved["shared"] > moved["none"]/8 || moved["copies"] > moved["none"]*2/3 || moved["stale"] < moved["none"] {
		t.Errorf("bytes through the coordinator: %v", moved)
	}
}

func TestADamagedSharedFileIsNamed(t *testing.T) {
	folder := writeInputs(t, 1, 1)
	ctx, c, path := t.Context(), threeEmbedded(t, worker.Config{Data: folder}), filepath.Join(folder, "A.tqs")
	a, x := must(tqs.Load(ctx, path, c.Place())), filepath.Join(folder, "x.npy")
	opened := must(tqs.OpenNPY(ctx, x))
	for name, use := range map[string]func() error{
		path: func() error { return second(tqs.Load(ctx, path, c.Place())) },
		x:    func() error { return second(a.NewVector(ctx, opened)) },
	} {
		file := must(os.OpenFile(name, os.O_WRONLY, 0))
		must(file.WriteAt([]byte{1, 2, 3}, 500_000))
		must(0, file.Close())
		if err := use(); !errors.Is(err, tqs.ErrInput) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func second[First *tqs.Matrix | *tqs.Vector](_ First, err error) error { return err }

func TestALoopOfVectorsMovesNothingLarge(t *testing.T) {
	const n, steps = 100000, 4
	ctx, c := t.Context(), embedded(t, 3)
	results := map[bool]*mat.Dense{}
	for onCluster, place := range map[bool]tqs.Option{false: tqs.Threads(1), true: c.Place()} {
		a := must(tqs.FromSparse(ctx, testkit.TreeWorkload(n), nil, place))
		f, x := must(a.Factor(ctx)), must(a.NewVector(ctx, testkit.NewRand(0).Gaussian(n, 1)))
		moved := movedBy(c, func() {
			for range steps {
				y := must(f.SolveVector(ctx, x)).X
				x = must(y.Add(ctx, 1/must(y.Norm(ctx))[0], 1e-9*must(x.Dot(ctx, y))[0], must(a.MulVector(ctx, y))))
			}
		})
		if results[onCluster] = must(x.Dense(ctx)); moved > steps*8*n/10 {
			t.Errorf("%d bytes a step passed through the coordinator", moved/steps)
		}
	}
	if !mat.Equal(results[false], results[true]) {
		t.Error("the cluster gave other bits")
	}
}
