package budget

// Floats returns n zeros. A large array asks for huge pages, which fault in far faster than small ones.
func Floats(n int) []float64 {
	numbers := make([]float64, n)
	if n >= Small {
		adviseHugePages(numbers)
	}
	return numbers
}
