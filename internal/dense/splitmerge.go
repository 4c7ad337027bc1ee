package dense

import "math/bits"

// splitting deals the n entries of all to two lists, by the bits of marks. 0 < n < 64.
type splitting struct {
	n                   int
	marks               uint64
	all, marked, others []float64
}

// Split copies those of the n < 64 rows of all that have a bit in marks to marked, and the rest to others.
// Each has so many columns and no padding. It returns how many rows are marked.
func (w *Work) Split(marks uint64, n int, all, marked, others []float64, cols int) int {
	count := bits.OnesCount64(marks)
	if f := (splitting{n, marks, all[:n*cols], marked[:count*cols], others[:(n-count)*cols]}); cols == 1 {
		w.kernels().split(&f)
	} else {
		f.eachRun(cols, func(run, list []float64) { copy(list, run) })
	}
	return count
}

// Merge is the reverse of Split.
func (w *Work) Merge(marks uint64, n int, all, marked, others []float64, cols int) int {
	count := bits.OnesCount64(marks)
	if f := (splitting{n, marks, all[:n*cols], marked[:count*cols], others[:(n-count)*cols]}); cols == 1 {
		w.kernels().merge(&f)
	} else {
		f.eachRun(cols, func(run, list []float64) { copy(run, list) })
	}
	return count
}

// eachRun pairs each run of rows that are marked alike with its place in their list.
func (f *splitting) eachRun(cols int, pair func(run, list []float64)) {
	all, marks, list, other := f.all, f.marks, f.others, f.marked
	for len(all) > 0 {
		rows := bits.TrailingZeros64(marks)
		n := min(rows*cols, len(all))
		pair(all[:n], list[:n])
		all, marks, list, other = all[n:], ^(marks >> rows), other, list[n:]
	}
}

func splitGo(f *splitting) {
	marks := f.marks
	for _, list := range [...][]float64{f.marked, f.others} {
		for i, left := 0, marks; i < len(list); i, left = i+1, left&(left-1) {
			list[i] = f.all[bits.TrailingZeros64(left)]
		}
		marks = ^marks
	}
}

func mergeGo(f *splitting) {
	marks := f.marks
	for _, list := range [...][]float64{f.marked, f.others} {
		for i, left := 0, marks; i < len(list); i, left = i+1, left&(left-1) {
			f.all[bits.TrailingZeros64(left)] = list[i]
		}
		marks = ^marks
	}
}
