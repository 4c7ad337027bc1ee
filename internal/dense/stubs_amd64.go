//go:build !noasm

package dense

// The kernels that asmgen writes. Each does what its twin ending in Go does, but
// checks no bounds and takes nothing empty.

//go:noescape
func stripAVX2(args *product)

//go:noescape
func dotsAVX2(args *product)

//go:noescape
func sweepRowsAVX2(args *sweep)

//go:noescape
func substituteAVX2(args *triangle)

//go:noescape
func copyRowsAVX2(args *transfer)

//go:noescape
func copyPaddedAVX2(args *transfer)

//go:noescape
func sweepColumnsAVX2(args *sweep)

//go:noescape
func copyTransposedAVX2(args *transfer)

//go:noescape
func sumSquaresAVX2(x []float64) float64

//go:noescape
func scaleAVX2(x []float64, alpha float64)

//go:noescape
func stripAVX512(args *product)

//go:noescape
func dotsAVX512(args *product)

//go:noescape
func sweepRowsAVX512(args *sweep)

//go:noescape
func substituteAVX512(args *triangle)

//go:noescape
func copyRowsAVX512(args *transfer)

//go:noescape
func copyPaddedAVX512(args *transfer)

//go:noescape
func sweepColumnsAVX512(args *sweep)

//go:noescape
func sumSquaresAVX512(x []float64) float64

//go:noescape
func scaleAVX512(x []float64, alpha float64)

//go:noescape
func reflectRowsAVX2(args *reflection)

//go:noescape
func reflectRowsAVX512(args *reflection)

//go:noescape
func rotatePairsAVX2(args *rotations)

//go:noescape
func rotatePairsAVX512(args *rotations)

//go:noescape
func addWeightedAVX2(args *weighing)

//go:noescape
func addWeightedAVX512(args *weighing)

//go:noescape
func scaleBothAVX2(args *weighing)

//go:noescape
func scaleBothAVX512(args *weighing)

//go:noescape
func overlapsAVX2(args *overlapping)

//go:noescape
func overlapsAVX512(args *overlapping)

//go:noescape
func shortDotsAVX2(args *product)

//go:noescape
func shortDotsAVX512(args *product)

//go:noescape
func replayAVX2(args *replay)

//go:noescape
func replayAVX512(args *replay)

//go:noescape
func replayBackAVX2(args *replay)

//go:noescape
func replayBackAVX512(args *replay)

//go:noescape
func splitAVX512(args *splitting)

//go:noescape
func mergeAVX512(args *splitting)

//go:noescape
func prefetchAVX2(x []float64)

//go:noescape
func fourColumnsAVX2(m, k int, a *float64, down, across int, b, c *float64, keep bool)
