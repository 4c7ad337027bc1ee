package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// DiagonalRows returns the rows of a diagonal matrix, given the piece's entries. Each node must own as many rows as columns.
func DiagonalRows(r *sweep.Run, s *tree.Shape, diagonal []float64) (*tree.SparseRows, error) {
	cols, err := newNumbering(r, s, tree.Col)
	if err != nil {
		return nil, err
	}
	m := &tree.SparseRows{Shape: s, RowAt: tree.Counting(len(diagonal) + 1), Entries: make([]tree.Entry, len(diagonal))}
	for i, d := range diagonal {
		m.Entries[i] = tree.Entry{Col: cols.place(i), Value: d}
	}
	return m, nil
}
