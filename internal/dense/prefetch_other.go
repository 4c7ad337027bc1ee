//go:build !amd64 || noasm

package dense

// Prefetch would start to bring x into the cache.
func Prefetch([]float64) {}
