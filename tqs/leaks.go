package tqs

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// leaks are the sums of a sparse matrix's columns or rows, found before its repeated entries were added up.
// For a network, they stand in for a diagonal that has rounded them away.
type leaks struct {
	axis tree.Axis
	sums []float64
	// heaviest is the largest sum of a line's absolute entries.
	heaviest float64
	// doubtful says that some sum is no more than the rounding of a diagonal entry that came already formed.
	doubtful bool
}

// leaksOf returns nil for a matrix that cannot be eliminated. It picks the axis whose sums are nearer to having one sign.
func leaksOf(a Sparse, form *Matrix) *leaks {
	t := form.location.tree
	if rows, cols := t.Dims(); rows != cols || (form.ranks.Pattern == nil && !t.Layout(tree.Row).Equal(t.Layout(tree.Col))) {
		return nil
	}
	best, mixed := sumLines(a, tree.Col)
	if mixed > 0 {
		if other, otherMixed := sumLines(a, tree.Row); otherMixed < mixed {
			return other
		}
	}
	return best
}

// sumLines adds up in twice the precision. It also returns the lesser of the totals of the positive sums and of the negative ones.
func sumLines(a Sparse, axis tree.Axis) (l *leaks, mixed float64) {
	type line struct {
		lost, size float64
	}
	n, _ := a.Dims()
	lines, sums, diagonalParts := make([]line, n), make([]float64, n), make([]uint8, n)
	tree.EachBatch(coreSparse(a), func(rows, cols []int, values []float64) {
		for k, i := range [...][]int{tree.Row: rows, tree.Col: cols}[axis] {
			at, v := &lines[i], values[k]
			sum, lost := dense.TwoSum(sums[i], v)
			if sums[i], at.lost, at.size = sum, at.lost+lost, at.size+math.Abs(v); rows[k] == cols[k] {
				diagonalParts[i] = min(diagonalParts[i]+1, 2)
			}
		}
	})
	l = &leaks{axis: axis, sums: sums}
	var positive, negative float64
	for i, line := range lines {
		sum, noise := sums[i]+line.lost, 2*dense.Eps*line.size
		if diagonalParts[i] > 1 {
			noise *= dense.Eps
		}
		l.sums[i], l.heaviest, l.doubtful = sum, max(l.heaviest, line.size), l.doubtful || (sum != 0 && math.Abs(sum) <= noise)
		positive, negative = positive+max(sum, 0), negative-min(sum, 0)
	}
	return l, min(positive, negative)
}

// scaled returns the leaks of scale·A.
func (l *leaks) scaled(scale float64) *leaks {
	if l == nil {
		return nil
	}
	next := &leaks{l.axis, make([]float64, len(l.sums)), math.Abs(scale) * l.heaviest, l.doubtful}
	for i, sum := range l.sums {
		next.sums[i] = scale * sum
	}
	return next
}

// shifted returns the leaks of scale·A plus a diagonal matrix.
func (l *leaks) shifted(scale float64, by Sparse) *leaks {
	next := l.scaled(scale)
	if next != nil {
		by.DoNonZero(func(i, _ int, v float64) { next.sums[i] += v })
	}
	return next
}

func (l *leaks) transposed() *leaks {
	if l == nil {
		return nil
	}
	turned := *l
	turned.axis = l.axis.Other()
	return &turned
}

// matter reports whether elimination with the diagonal could lose more than three digits, and these sums are fit to replace it.
func (l *leaks) matter() bool {
	// The condition number is at most the heaviest line over the least leak.
	const dominant = 0x1p-10
	return l != nil && !l.doubtful && slices.ContainsFunc(l.sums, func(sum float64) bool { return math.Abs(sum) < dominant*l.heaviest })
}
