package tree

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// Span is the half-open range [Lo, Hi).
type Span struct{ Lo, Hi int }

// Len returns the number of integers in the span.
func (s Span) Len() int { return s.Hi - s.Lo }

// Has reports whether i lies in the span.
func (s Span) Has(i int) bool { return s.Lo <= i && i < s.Hi }

// Chunks cuts the span into runs of at most width.
func (s Span) Chunks(width int) []Span {
	var chunks []Span
	for lo := s.Lo; lo < s.Hi; lo += width {
		chunks = append(chunks, Span{lo, min(lo+width, s.Hi)})
	}
	return chunks
}

func filled(n, value int) []int { return slices.Repeat([]int{value}, n) }

// Added returns the sums of two lists.
func Added(a, b []int) []int {
	sums := slices.Clone(a)
	for i, v := range b {
		sums[i] += v
	}
	return sums
}

// Permuted returns values[order[0]], values[order[1]], and so on.
func Permuted(values, order []int) []int {
	out := make([]int, len(order))
	for i, k := range order {
		out[i] = values[k]
	}
	return out
}

func isPermutation(order []int, n int) bool {
	seen := make([]bool, n)
	for _, i := range order {
		if i < 0 || i >= n || seen[i] {
			return false
		}
		seen[i] = true
	}
	return len(order) == n
}

func inversePermutation(order []int) []int {
	inverse := make([]int, len(order))
	for i, k := range order {
		inverse[k] = i
	}
	return inverse
}

// Group sorts items by key, keeping their order: those of key k are items[at[k]:at[k+1]].
// It calls list twice, first to count.
func Group[T comparable](keys int, list func(add func(key int, item T))) (at []int, items []T) {
	at = make([]int, keys+2)
	list(func(key int, _ T) { at[key+2]++ })
	accumulate(at)
	items = budget.List[T](at[keys+1])
	list(func(key int, item T) {
		items[at[key+1]] = item
		at[key+1]++
	})
	return at[:keys+1], items
}

// PermutationSign returns 1 for an even permutation, and −1 for an odd one.
func PermutationSign[Index int | int32](order []Index) float64 {
	sign, seen := 1.0, make([]bool, len(order))
	for start := range order {
		// A cycle of length n is n − 1 swaps.
		for i := int(order[start]); !seen[start] && i != start; i = int(order[i]) {
			sign, seen[i] = -sign, true
		}
	}
	return sign
}

// EachRun calls use with the start and length of each stretch of consecutive numbers in a list.
func EachRun(numbers []int, use func(at, length int)) {
	for at, i := 0, 1; i <= len(numbers); i++ {
		if i == len(numbers) || numbers[i] != numbers[i-1]+1 {
			use(at, i-at)
			at = i
		}
	}
}

// Counting returns 0, 1, …, n−1.
func Counting(n int) []int {
	numbers := budget.List[int](n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// startsOf returns where each of some runs starts, and then their total.
func startsOf(sizes []int) []int {
	starts := make([]int, len(sizes)+1)
	for k, size := range sizes {
		starts[k+1] = starts[k] + size
	}
	return starts
}

// accumulate turns counts into running totals.
func accumulate(counts []int) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}
