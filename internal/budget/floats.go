package budget

import "unsafe"

// An array repays a collection if it has leastCollecting numbers, and scanRatio times the bytes that the collector must scan.
const leastCollecting, scanRatio = 1 << 22, 4

// Floats is [List] for numbers.
func Floats(n int) []float64 { return List[float64](n) }

// List returns n zeros. A large list asks for huge pages, which fault in far faster than small ones, and are quicker to read out of order.
func List[T comparable](n int) []T {
	list := make([]T, n)
	if n >= Small {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&list[0])), n*int(unsafe.Sizeof(list[0]))))
	}
	return list
}

// RecycledFloats is [Floats] for a result that often replaces one of its size. Go would collect only after
// making it, from fresh pages, which are slow to fault in and raise the peak. So it asks for a collection first.
func RecycledFloats(n int) []float64 {
	if n >= leastCollecting && 8*int64(n) >= scanRatio*gauge("/gc/scan/total:bytes") {
		collect()
	}
	return Floats(n)
}

// Dropped says that a stage has ended and left so many numbers as garbage. If they are many, the next stage is to reuse their memory.
func Dropped(numbers int) {
	if numbers >= leastCollecting {
		collect()
	}
}
