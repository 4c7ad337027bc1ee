package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// kernelSets lists those that the CPU runs.
func kernelSets() []string {
	all := []string{"portable", "avx2", "avx512"}
	return all[:1+slices.Index(all, new(dense.Work).Kernels())]
}

// newMatrix returns a model's matrix, evaluated by a set of kernels.
func newMatrix(s Spec, set string) *Matrix {
	m, err := s.Matrix(nil)
	if err != nil {
		panic(err)
	}
	m.set = set
	return m
}

// tagged returns some rows of a list of coordinates as points, each in the place of its row.
func tagged(coordinates dense.Mat, rows []int) dense.Mat {
	points := dense.New(len(rows), coordinates.Cols+build.Tags)
	for i, row := range rows {
		copy(points.Row(i), append(slices.Clone(coordinates.Row(row)), float64(row)))
	}
	return points
}

// scattered returns points at every scale from subnormal to overflowing, most of them where exp underflows or before.
func scattered(rng *rand.Rand, n, dims int) dense.Mat {
	points := dense.New(n, dims+1).ColView(0, dims)
	for i := 1; i < n; i++ {
		size := []float64{1, 1, 30, 800, math.Ldexp(1, rng.IntN(2098)-1074), 0x1p-1050, math.MaxFloat64}[i%7]
		for d := range dims {
			points.Set(i, d, size*(2*rng.Float64()-1))
		}
	}
	return points
}

func TestVectorCodeFollowsTheScalarFormulas(t *testing.T) {
	const n = 270
	rng := rand.New(rand.NewPCG(1, 2))
	for _, name := range Reserved() {
		for _, dims := range []int{1, 2, 3, 5} {
			points, spec := scattered(rng, n, dims), Spec{Name: name, Length: 0.7, Scale: -1, Nugget: float64(dims % 2)}
			if spec.Check(dims, false) != nil {
				continue
			}
			m, all, want, got := newMatrix(spec, "portable"), tagged(points, tree.Counting(n)), dense.New(n, n), dense.New(n, n)
			_ = m.Fill(want, all, all)
			for _, m.set = range kernelSets() {
				_ = m.Fill(got, all, all)
				for at, v := range want.Data {
					// A polynomial factor of up to 2¹⁸ multiplies the rounding of a subnormal exp.
					least := 0x1p-1074
					if name == "matern32" || name == "matern52" {
						least *= 0x1p18
					}
					if got.Data[at] != v && !(math.Abs(got.Data[at]-v) <= 3*0x1p-52*math.Abs(v)+least) {
						t.Fatalf("%s, %s in %d dimensions: entry %d is %g, want %g", m.set, name, dims, at, got.Data[at], v)
					}
				}
				checkParts(t, rng, m, points, got)
			}
		}
	}
}

// checkParts checks that small padded blocks have the bits of the whole matrix.
func checkParts(t *testing.T, rng *rand.Rand, m *Matrix, points, whole dense.Mat) {
	t.Helper()
	for width := range 20 {
		rows, cols := rng.Perm(whole.Rows)[:width%6], rng.Perm(whole.Cols)[:width]
		padded := dense.Wrap(len(rows), width+8, slices.Repeat([]float64{7}, len(rows)*(width+8)))
		_ = m.Fill(padded.ColView(0, width), tagged(points, rows), tagged(points, cols))
		for i, place := range rows {
			for j, got := range padded.Row(i) {
				want := 7.0
				if j < width {
					want = whole.At(place, cols[j])
				}
				if math.Float64bits(got) != math.Float64bits(want) {
					t.Fatalf("%s, %s: entry (%d, %d) of a part is %g, want %g", m.set, m.Name, i, j, got, want)
				}
			}
		}
	}
}

func TestFillDoesNotAllocate(t *testing.T) {
	points, dst := tagged(scattered(rand.New(rand.NewPCG(1, 2)), 30, 5), tree.Counting(30)), dense.New(30, 30)
	for _, set := range kernelSets() {
		m := newMatrix(Spec{Name: "exp", Length: 1, Scale: 1, Nugget: 1}, set)
		if n := testing.AllocsPerRun(2, func() { _ = m.Fill(dst, points, points) }); n != 0 {
			t.Errorf("%s: %v allocations", set, n)
		}
	}
}

func BenchmarkFill(b *testing.B) {
	rng, places := rand.New(rand.NewPCG(1, 2)), tree.Counting(264)
	for _, name := range Names() {
		for _, s := range [][3]int{{64, 200, 1}, {64, 200, 2}, {30, 30, 3}} {
			points, dst := dense.New(len(places), s[2]), dense.New(s[0], s[1])
			for i := range points.Data {
				points.Data[i] = rng.Float64()
			}
			m, all := newMatrix(Spec{Name: name, Length: 0.3, Scale: 1}, ""), tagged(points, places)
			for _, m.set = range kernelSets() {
				if m.Check(s[2], false) != nil {
					break
				}
				b.Run(fmt.Sprintf("%s/%dx%d/%dD/%s", name, s[0], s[1], s[2], m.set), func(b *testing.B) {
					for b.Loop() {
						_ = m.Fill(dst, all.RowView(0, s[0]), all.RowView(s[0], s[1]))
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*s[0]*s[1]), "ns/entry")
				})
			}
		}
	}
}
