package elementwise

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// BenchmarkKernels times vectors that start on cache lines. With 8 entries, it shows the cost of a call.
func BenchmarkKernels(b *testing.B) {
	for set := range Best().set + 1 {
		for _, n := range []int{8, 256, 512} {
			benchmarkLength(b, Kernels{set}, n)
		}
	}
}

func benchmarkLength(b *testing.B, k Kernels, n int) {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 4*n) // the allocator aligns these sizes
	for i := range x {
		x[i] = 0.1 + 0.8*rng.Float64()
	}
	dst, p, q, r := x[:n], x[n:2*n], x[2*n:3*n], x[3*n:]
	measure := func(name string, repeat func(times int)) {
		b.Run(fmt.Sprintf("%s/%d/%s", setNames[k.set], n, name), func(b *testing.B) {
			repeat(b.N)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/entry")
		})
	}
	apply := func(name string, op Op, second []float64) {
		measure(name, func(times int) {
			for range times {
				k.Apply(op, dst, p, second, r)
			}
		})
	}
	for op := range Select + 1 {
		apply(opNames[op], op, q)
	}
	apply("MulBroadcast", Mul, q[:1])
	measure("Largest", func(times int) {
		for range times {
			k.Largest(p)
		}
	})
}
