package tqs

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// leaks are the sums of a sparse matrix's columns or rows, found before its repeated entries were added up.
// For a network, they stand in for a diagonal that has rounded them away.
type leaks struct {
	axis tree.Axis
	// sum returns that of one of the lines. It saves a list where they are all 0, or follow from another matrix's.
	sum   func(i int) float64
	lines int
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
	l = &leaks{axis: axis, lines: n}
	var positive, negative float64
	for i, line := range lines {
		sum, noise := sums[i]+line.lost, 2*dense.Eps*line.size
		if diagonalParts[i] > 1 {
			noise *= dense.Eps
		}
		sums[i], l.heaviest, l.doubtful = sum, max(l.heaviest, line.size), l.doubtful || (sum != 0 && math.Abs(sum) <= noise)
		positive, negative = positive+max(sum, 0), negative-min(sum, 0)
	}
	l.keep(sums)
	return l, min(positive, negative)
}

// keep makes these the sums.
func (l *leaks) keep(sums []float64) {
	l.sum = func(int) float64 { return 0 }
	if slices.ContainsFunc(sums, func(sum float64) bool { return math.Float64bits(sum) != 0 }) {
		l.sum = func(i int) float64 { return sums[i] }
	}
}

// list returns the sums times a scale.
func (l *leaks) list(scale float64) []float64 {
	sums := make([]float64, l.lines)
	for i := range sums {
		sums[i] = scale * l.sum(i)
	}
	return sums
}

// input returns a piece's sums, in sweep order.
func (l *leaks) input(t *tree.Tree, piece *tree.Shape) job.Leaks {
	return job.Leaks{Axis: l.axis, Sums: listByRow(t, piece, l.sum)}
}

// scaled returns the leaks of scale·A.
func (l *leaks) scaled(scale float64) *leaks { return l.shifted(scale, diagonal{}) }

// shifted returns the leaks of scale·A plus a diagonal matrix.
func (l *leaks) shifted(scale float64, by Sparse) *leaks {
	if l == nil {
		return nil
	}
	next := *l
	next.heaviest *= math.Abs(scale)
	if d, isFixed := by.(fixedDiagonal); isFixed {
		next.sum = func(i int) float64 { return float64(scale*l.sum(i)) + float64(d.entry(i)) }
		return &next
	}
	sums := l.list(scale)
	by.DoNonZero(func(i, _ int, v float64) { sums[i] += v })
	next.keep(sums)
	return &next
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
	for i := 0; l != nil && !l.doubtful && i < l.lines; i++ {
		if math.Abs(l.sum(i)) < dominant*l.heaviest {
			return true
		}
	}
	return false
}
