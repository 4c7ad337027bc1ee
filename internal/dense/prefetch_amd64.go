//go:build !noasm

package dense

// Prefetch starts to bring x into the cache, and returns without waiting.
//
//go:noescape
func Prefetch(x []float64)
