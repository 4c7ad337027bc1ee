package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// InOrder reports whether a piece's rows or columns are all of the user's, in the user's order.
func (t *Tree) InOrder(s *Shape, axis Axis) bool { return s.position == nil && t.inOrder[axis] }

// Gather copies the rows of x, which are in the user's order along axis, that a piece owns.
func (t *Tree) Gather(s *Shape, axis Axis, x dense.Mat) dense.Mat {
	local := dense.New(s.Count(axis), x.Cols)
	t.eachIndex(s, axis, func(first int, users []int) {
		for i := 0; x.Cols == 1 && i < len(users); i++ {
			local.Data[first+i] = x.Data[users[i]*x.Stride]
		}
		for i := 0; x.Cols > 1 && i < len(users); i++ {
			copy(local.Row(first+i), x.Row(users[i]))
		}
	})
	return local
}

// Scatter is the reverse of Gather.
func (t *Tree) Scatter(s *Shape, axis Axis, dst, local dense.Mat) {
	t.eachIndex(s, axis, func(first int, users []int) {
		for i := 0; dst.Cols == 1 && i < len(users); i++ {
			dst.Data[users[i]*dst.Stride] = local.Data[(first+i)*local.Stride]
		}
		for i := 0; dst.Cols > 1 && i < len(users); i++ {
			copy(dst.Row(users[i]), local.Row(first+i))
		}
	})
}

// Locals finds those of some of the user's rows that a piece owns. It returns their places in the list, and the piece's own numbers for them.
func (t *Tree) Locals(s *Shape, rows []int) (listed, local []int) {
	at, places, spans := t.whole.at[Row], t.places()[Row], s.Spans()
	first := make([]int, len(spans)+1)
	for i, span := range spans {
		first[i+1] = first[i] + at[span.Hi] - at[span.Lo]
	}
	for j, row := range rows {
		i, _ := slices.BinarySearchFunc(spans, places[row]+1, func(span Span, end int) int { return at[span.Hi] - end })
		if i < len(spans) && places[row] >= at[spans[i].Lo] {
			listed, local = append(listed, j), append(local, first[i]+places[row]-at[spans[i].Lo])
		}
	}
	return listed, local
}

// eachIndex pairs runs of a piece's own row or column numbers, by their first, with the user's.
func (t *Tree) eachIndex(s *Shape, axis Axis, pair func(first int, users []int)) {
	at, first := t.whole.at[axis], 0
	for _, span := range s.Spans() {
		pair(first, t.index[axis][at[span.Lo]:at[span.Hi]])
		first += at[span.Hi] - at[span.Lo]
	}
}
