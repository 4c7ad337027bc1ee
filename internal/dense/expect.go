package dense

import "math"

// Expect names numbers that will be used soon. It fetches their start, and products of many columns fetch
// the rest a little at a time. What they left of the last ones is fetched now.
func (w *Work) Expect(first, second []float64) {
	const atOnce = 128
	w.fetch(math.MaxInt)
	for j, numbers := range [...][]float64{first, second} {
		w.expected[j] = numbers[:min(len(numbers), groupEntries)]
	}
	w.fetch(atOnce)
}

func (w *Work) fetch(most int) {
	for j, numbers := range w.expected {
		if n := min(len(numbers), most); n > 0 {
			w.kernels().prefetch(numbers[:n])
			w.expected[j] = numbers[n:]
		}
	}
}
