package budget

import (
	"runtime"
	"strings"
	"unsafe"
)

// An array repays a collection if it has leastCollecting numbers, and scanRatio times the bytes that the collector must scan.
const leastCollecting, scanRatio = 1 << 22, 4

// Floats returns n zeros. A large array asks for huge pages, which fault in far faster than small ones.
func Floats(n int) []float64 {
	numbers := make([]float64, n)
	if n >= Small {
		adviseHugePages(numbers)
	}
	return numbers
}

// UninitialisedFloats returns n numbers of any value. Clearing a large array would be a pass over memory on one thread.
func UninitialisedFloats(n int) []float64 {
	if n < Small {
		return make([]float64, n)
	}
	// Go would collect only after making this array, from fresh pages, which are slow to fault in and raise the peak.
	if n >= leastCollecting && 8*int64(n) >= scanRatio*gauge("/gc/scan/total:bytes") {
		runtime.GC()
	}
	// A Builder is Go's one way to memory that is not cleared. Its string is used for nothing else.
	var memory strings.Builder
	memory.Grow(8 * n)
	memory.WriteByte(0)
	numbers := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.StringData(memory.String()))), n)
	adviseHugePages(numbers)
	return numbers
}
