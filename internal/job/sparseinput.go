package job

import (
	"errors"
	"iter"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// batchLength is about the most rows and entries that travel at once. All of a job's pieces are sent together, so each may hold only a little.
const batchLength = 1 << 13

// Sparse is a piece's rows of a sparse matrix.
type Sparse struct{ *tree.SparseRows }

// Send implements Input.
func (m Sparse) Send(s Sender) {
	StreamedRows{m.Shape, func(yield func([]tree.Entry) bool) {
		for i := range m.Count(tree.Row) {
			if !yield(m.Row(i)) {
				return
			}
		}
	}}.Send(s)
}

// StreamedRows arrives as a [Sparse], and its sender never holds all of it. It serves only on a cluster.
type StreamedRows struct {
	Shape *tree.Shape
	Rows  iter.Seq[[]tree.Entry]
}

// Send implements Input.
func (m StreamedRows) Send(s Sender) {
	s.Text(sparseInput)
	sendShape(s, m.Shape)
	var b rowBatch
	for row := range m.Rows {
		if len(b.lengths)+len(b.columns) >= batchLength {
			if b.send(s); s.Err() != nil {
				return
			}
		}
		b.lengths = append(b.lengths, len(row))
		for _, e := range row {
			b.columns, b.values = append(b.columns, e.Col), append(b.values, e.Value)
		}
	}
	if len(b.lengths) > 0 {
		b.send(s)
	}
}

// rowBatch is some rows, as they travel.
type rowBatch struct {
	lengths, columns []int
	values           []float64
}

func (b *rowBatch) send(s Sender) {
	s.Ints(b.lengths)
	s.Ints(b.columns)
	sendNumbers(s, b.values...)
	*b = rowBatch{b.lengths[:0], b.columns[:0], b.values[:0]}
}

func (b *rowBatch) isSound() bool {
	return len(b.lengths) > 0 && slices.Min(b.lengths) >= 0 && tree.SumSizes(b.lengths) == len(b.columns) && len(b.values) == len(b.columns)
}

func receiveSparse(r Receiver, host *Host) Sparse {
	shape := receiveShape(r)
	var (
		batches       []rowBatch
		rows, entries int
	)
	for r.Err() == nil && rows < shape.Count(tree.Row) {
		b := rowBatch{r.Ints(), r.Ints(), r.Mat().Data}
		if batches, rows, entries = append(batches, b), rows+len(b.lengths), entries+len(b.columns); !b.isSound() || rows > shape.Count(tree.Row) {
			r.Fail(errors.New("the rows of a sparse matrix do not match their entries or their piece"))
		}
		r.Fail(host.Memory.Check("a piece's data", float64(rows+2*entries), "allow more memory, or use more workers"))
	}
	if r.Err() != nil {
		return Sparse{}
	}
	m := &tree.SparseRows{Shape: shape, RowAt: make([]int, 1, rows+1), Entries: make([]tree.Entry, 0, entries)}
	for _, b := range batches {
		for _, length := range b.lengths {
			m.RowAt = append(m.RowAt, m.RowAt[len(m.RowAt)-1]+length)
		}
		for k, col := range b.columns {
			m.Entries = append(m.Entries, tree.Entry{Col: col, Value: b.values[k]})
		}
	}
	return Sparse{m}
}
