package tree

import (
	"iter"
	"sync"
)

// Fixed is a Sparse that never changes and can list any one row, so a cluster's coordinator keeps it in place
// of a copy of its entries. Those at one place must have a finite sum.
type Fixed interface {
	Sparse
	// ByRows may build an index, which lasts as long as its result.
	ByRows() RowAppender
}

// A RowAppender appends the entries of row i, with the user's columns. Those at one place come in the order of DoNonZero. It is safe for concurrent use.
type RowAppender func(row []Entry, i int) []Entry

// FixedRows makes the rows of [Tree.SparseRows] one at a time.
type FixedRows struct {
	tree      *Tree
	appendRow RowAppender
	// places is not the tree's own, which would stay for good. A diagonal matrix never asks for it.
	places func() []int
}

// FixedRows returns those of a checked matrix.
func (t *Tree) FixedRows(a Fixed) *FixedRows {
	return &FixedRows{t, a.ByRows(), sync.OnceValue(func() []int { return inversePermutation(t.index[Col]) })}
}

// Within is as [SparseRows.Within].
func (m *FixedRows) Within(piece *Shape) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		var row []Entry
		cols := m.tree.index[Col]
		for place := range m.tree.whole.rowsOf(piece) {
			row = m.appendRow(row[:0], m.tree.index[Row][place])
			for k := range row {
				if col := &row[k].Col; place < len(cols) && cols[place] == *col {
					*col = place
				} else {
					*col = m.places()[*col]
				}
			}
			if !yield(appendSums(row[:0], row)) {
				return
			}
		}
	}
}
