package version

import (
	"fmt"
	"math"
	"runtime"

	"github.com/cespare/xxhash/v2"
)

// Arithmetic describes how this process rounds, as in "amd64-unfused-1a2b": the architecture, whether the compiler
// fused products with sums, and a digest of what package math computes, which depends on the CPU as well.
func Arithmetic() string {
	sum, fusion := xxhash.New(), "unfused"
	// The square is 1 + 2⁻²⁹ + 2⁻⁶⁰, and rounding it loses the last term.
	if x := 1 + 0x1p-30; multiplyAdd(x, x, -1) != 0x1p-29 {
		fusion = "fused"
		fmt.Fprint(sum, runtime.Version()) // which products are fused is up to each compiler
	}
	for i := range 64 {
		x := float64(i+1) / 7
		fmt.Fprint(sum, math.Exp(-x), math.Log(x), math.Sin(x), math.Cos(x), math.Pow(x, x), math.Hypot(x, 1))
	}
	return fmt.Sprintf("%s-%s-%04x", runtime.GOARCH, fusion, uint16(sum.Sum64()))
}

// multiplyAdd is not inlined, so that it is not worked out while compiling.
//
//go:noinline
func multiplyAdd(x, y, z float64) float64 { return x*y + z }
