package budget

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

// RecycledFloats is [Floats] for a result that often replaces one of its size. Go would collect only after
// making it, from fresh pages, which are slow to fault in and raise the peak. So it asks for a collection first.
func RecycledFloats(n int) []float64 {
	if n >= leastCollecting && 8*int64(n) >= scanRatio*gauge("/gc/scan/total:bytes") {
		collect()
	}
	return Floats(n)
}
