package tqs

import (
	"sync"
	"weak"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// sparseInputs shares out the rows of a checked sparse matrix. A cluster keeps the result, to send them again after a loss.
func (loc *location) sparseInputs(a Sparse) (inputs, error) {
	if fixed, is := a.(tree.Fixed); is && !loc.placement.Pieces()[0].IsWhole() {
		return fixedInputs(loc.tree, fixed), nil
	}
	rows, err := loc.tree.SparseRows(coreSparse(a))
	return func(piece *tree.Shape) (job.Input, error) {
		if piece.IsWhole() {
			return job.Sparse{SparseRows: rows}, nil
		}
		return job.StreamedRows{Shape: piece, Rows: rows.Within(piece)}, nil
	}, err
}

// fixedInputs copies no entries. The pieces that are sent together share one index of the rows, which is garbage after the last.
func fixedInputs(t *tree.Tree, a tree.Fixed) inputs {
	var (
		mu     sync.Mutex
		shared weak.Pointer[tree.FixedRows]
	)
	return func(piece *tree.Shape) (job.Input, error) {
		mu.Lock()
		defer mu.Unlock()
		rows := shared.Value()
		if rows == nil {
			rows = t.FixedRows(a)
			shared = weak.Make(rows)
		}
		return job.StreamedRows{Shape: piece, Rows: rows.Within(piece)}, nil
	}
}

// fixedDiagonal is a diagonal whose entries are finite, and out of the user's reach.
type fixedDiagonal struct{ diagonal }

func (d fixedDiagonal) ByRows() tree.RowAppender {
	return func(row []tree.Entry, i int) []tree.Entry {
		if i >= d.cols {
			return row
		}
		return append(row, tree.Entry{Col: i, Value: d.entry(i)})
	}
}
