package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// measure times call, and reports its rate given the operations in one call.
func measure(b *testing.B, name string, flops int, call func(w *Work)) {
	b.Run(name, func(b *testing.B) {
		var w Work
		for b.Loop() {
			call(&w)
		}
		b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func opLetter(op Op) string { return string(rune(asTranspose(op))) }

func BenchmarkGemm(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	run := func(ta, tb Op, shapes ...[3]int) {
		for _, s := range shapes {
			m, k, n := s[0], s[1], s[2]
			x, y, c := operand(rng, ta, m, k), operand(rng, tb, k, n), New(m, n)
			name := fmt.Sprintf("%s%s/%dx%dx%d", opLetter(ta), opLetter(tb), m, k, n)
			measure(b, name, 2*m*k*n, func(w *Work) { w.Gemm(ta, tb, 1, x, y, 0, c) })
		}
	}
	run(NoTrans, NoTrans, [][3]int{{0, 1, 1}, {1, 1, 1}, {1, 3, 1}, {2, 3, 1}, {2, 3, 3}, {3, 3, 3}, {8192, 64, 24}, {64, 16384, 4}}...)
	run(Trans, NoTrans, [][3]int{{24, 64, 512}, {16384, 64, 4}}...)
	for _, ta := range bothOps {
		for _, n := range []int{1, 2, 4, 8, 32} {
			run(ta, NoTrans, [3]int{13, 11, n}, [3]int{50, 61, n})
		}
		for _, tb := range bothOps {
			run(ta, tb, [][3]int{{32, 32, 32}, {37, 51, 43}, {128, 128, 128}, {2000, 2000, 2000}}...)
		}
	}
}

// BenchmarkGemvFromMemory walks through 256 MiB of blocks.
func BenchmarkGemvFromMemory(b *testing.B) {
	store := uniformMat(rand.New(rand.NewPCG(1, 2)), 1, 32<<20).Data
	for _, op := range bothOps {
		for _, n := range []int{24, 64, 130, 4096} {
			b.Run(fmt.Sprintf("%s/%d", opLetter(op), n), func(b *testing.B) {
				var w Work
				x, y, rest := Wrap(n, 1, store), New(n, 1), store
				b.SetBytes(int64(8 * n * n))
				for b.Loop() {
					if len(rest) < n*n {
						rest = store
					}
					w.Gemm(op, NoTrans, 1, Wrap(n, n, rest), x, 0, y)
					rest = rest[n*n:]
				}
			})
		}
	}
}

// BenchmarkLQ includes a copy of the matrix.
func BenchmarkLQ(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range [][2]int{{0, 1}, {1, 1}, {1, 3}, {2, 3}, {5, 6}, {6, 7}, {40, 64}, {20, 300}, {64, 512}, {128, 600}, {2000, 2000}} {
		m, n := s[0], s[1]
		a, v, tau := uniformMat(rng, m, n), New(m, n), make([]float64, m)
		measure(b, fmt.Sprintf("%dx%d", m, n), 2*m*m*n-2*m*m*m/3, func(w *Work) {
			copy(v.Data, a.Data)
			w.LQ(v, tau)
		})
	}
}

func BenchmarkApplyQ(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range [][3]int{{0, 1, 1}, {1, 3, 1}, {2, 3, 2}, {6, 10, 1}, {6, 11, 1}, {32, 64, 1}, {32, 64, 4}, {32, 64, 15}, {32, 64, 16}, {32, 64, 50}, {32, 64, 64}} {
		k, n, vectors := s[0], s[1], s[2]
		v, tau := factored(new(Work), uniformMat(rng, k, n))
		left, right := uniformMat(rng, n, vectors), uniformMat(rng, vectors, n)
		name, flops := fmt.Sprintf("/%dx%d/%d", k, n, vectors), 2*k*(2*n-k)*vectors
		measure(b, "Left"+name, flops, func(w *Work) { w.ApplyQLeft(Trans, v, tau, left) })
		measure(b, "Right"+name, flops, func(w *Work) { w.ApplyQRight(Trans, v, tau, right) })
	}
}

// BenchmarkSolveLower includes a copy of the right-hand side.
func BenchmarkSolveLower(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range [][2]int{{0, 1}, {1, 1}, {2, 1}, {8, 1}, {40, 1}, {40, 4}, {40, 24}, {128, 64}} {
		n, cols := s[0], s[1]
		l, rhs, x := lowerTriangle(rng, n), uniformMat(rng, n, cols), New(n, cols)
		for _, op := range bothOps {
			measure(b, fmt.Sprintf("%s/%dx%d", opLetter(op), n, cols), n*n*cols, func(w *Work) {
				copy(x.Data, rhs.Data)
				w.SolveLower(op, l, x)
			})
		}
	}
}

// BenchmarkLeftSingular includes a copy of the matrix.
func BenchmarkLeftSingular(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	run := func(spectrum string, floor float64, shapes ...[2]int) {
		for _, s := range shapes {
			a, c, u, sigma := withSpectrum(rng, s[0], s[1], spectra[spectrum]), New(s[0], s[1]), New(s[0], s[0]), make([]float64, s[0])
			measure(b, fmt.Sprintf("%s/%g/%dx%d", spectrum, floor, s[0], s[1]), 0, func(w *Work) {
				copy(c.Data, a.Data)
				if _, err := w.LeftSingular(c, floor, sigma, u); err != nil {
					b.Fatal(err)
				}
			})
		}
	}
	run("thirds", 0, [][2]int{{1, 1}, {1, 3}, {2, 3}, {3, 4}, {4, 6}, {6, 8}, {35, 35}, {70, 70}}...)
	run("thirds", 1e-11, [][2]int{{35, 35}, {64, 200}, {64, 512}}...)
	run("pairs", 1e-11, [][2]int{{35, 35}, {70, 70}}...)
	run("slow", 0, [][2]int{{35, 35}, {300, 300}}...)
}

// BenchmarkPivotedLQ includes a copy of the matrix.
func BenchmarkPivotedLQ(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range [][3]int{{64, 64, 5}, {64, 64, 30}, {64, 200, 4}, {55, 200, 15}, {55, 200, 30}, {200, 1000, 150}} {
		a := withSpectrum(rng, s[0], s[1], func(i int) float64 { return float64(max(s[2]-i, 0)) })
		c, order := a.Clone(), make([]int, s[0])
		measure(b, fmt.Sprintf("%dx%d/%d", s[0], s[1], s[2]), 0, func(w *Work) {
			copy(c.Data, a.Data)
			w.PivotedLQ(c, 1e-9, order)
		})
	}
}

// BenchmarkStreaming walks through 128 MiB of 32×4096 blocks.
func BenchmarkStreaming(b *testing.B) {
	const rows, cols = 32, 4096
	var w Work
	store, dst := uniformMat(rand.New(rand.NewPCG(1, 2)), 4096, cols), New(rows, 128)
	run := func(name string, call func(a Mat)) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(8 * rows * cols)
			for at := 0; b.Loop(); at = (at + rows) % store.Rows {
				call(store.RowView(at, rows))
			}
		})
	}
	run("Fold", func(a Mat) { w.Fold(dst, a, store.Data, 5) })
	run("FirstNonFinite", func(a Mat) { a.FirstNonFinite() })
}
