package tree

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckSparse names the first entry of a that is out of range or not finite, or says that there is no room to sort a by rows.
func CheckSparse(a Sparse, memory budget.Limit) error {
	rows, cols := a.Dims()
	if min(rows, cols) < 0 || max(rows, cols) > MaxSize {
		return fault.Inputf("a matrix cannot be %d×%d", rows, cols)
	}
	var (
		entries int
		err     error
	)
	EachBatch(a, func(is, js []int, values []float64) {
		entries += len(values)
		for k := 0; k < len(values) && err == nil; k++ {
			if i, j := is[k], js[k]; uint(i) >= uint(rows) || uint(j) >= uint(cols) {
				err = fault.Inputf("entry (%d, %d) lies outside the %d×%d matrix; rows and columns count from 0", i, j, rows, cols)
			} else if !dense.Finite(values[k]) {
				err = fault.NonFinite("the matrix", i, j, values[k])
			}
		}
	})
	if err != nil {
		return err
	}
	// An entry takes its column and its value, a row its start and its place, and a column its place.
	return memory.Check(fmt.Sprintf("a sparse %d×%d matrix", rows, cols), 2*float64(entries)+2*float64(rows)+float64(cols), "allow more memory, or use a smaller problem")
}

// Entry is a nonzero of a row, with its column's place in sweep order.
type Entry struct {
	Col   int
	Value float64
}

// SparseRows is a piece's share of a sparse matrix: each node owns its rows, whole.
type SparseRows struct {
	*Shape
	// Entries[RowAt[i]:RowAt[i+1]] is the piece's row i, by rising column.
	RowAt   []int
	Entries []Entry
}

// SparseRows returns all of a checked matrix, with repeated entries summed and zeros dropped.
func (t *Tree) SparseRows(a Sparse) (*SparseRows, error) {
	users, col := t.index[Row], t.places()[Col]
	// next counts each of the user's rows, and then says where its next entry goes.
	next, at := make([]int, len(users)), make([]int, len(users)+1)
	EachBatch(a, func(is, _ []int, _ []float64) {
		for _, i := range is {
			next[i]++
		}
	})
	for place, i := range users {
		at[place+1], next[i] = at[place]+next[i], at[place]
	}
	entries := budget.List[Entry](at[len(users)])
	EachBatch(a, func(is, js []int, values []float64) {
		for k, v := range values {
			entries[next[is[k]]] = Entry{col[js[k]], v}
			next[is[k]]++
		}
	})
	kept := entries[:0]
	for i := range users {
		line := entries[at[i]:at[i+1]]
		at[i] = len(kept)
		kept = appendSums(kept, line)
		for _, sum := range kept[at[i]:] {
			if !dense.Finite(sum.Value) {
				return nil, fault.NonFinite("the sum of the repeated entries", t.index[Row][i], t.index[Col][sum.Col], sum.Value)
			}
		}
	}
	at[len(users)] = len(kept)
	return &SparseRows{t.whole, at, kept}, nil
}

// appendSums sorts a row, and appends the sums of its entries at each place that are not zero. The room after sums may be the row itself.
func appendSums(sums, line []Entry) []Entry {
	SortEntries(line)
	for len(line) > 0 {
		sum := line[0]
		for line = line[1:]; len(line) > 0 && line[0].Col == sum.Col; line = line[1:] {
			sum.Value += line[0].Value
		}
		if sum.Value != 0 {
			sums = append(sums, sum)
		}
	}
	return sums
}

// SortEntries sorts by column. It keeps repeated entries in order, so that they add up as the user listed them. Most rows are short.
func SortEntries(line []Entry) {
	const short = 24
	if len(line) > short {
		slices.SortStableFunc(line, func(a, b Entry) int { return cmp.Compare(a.Col, b.Col) })
		return
	}
	for i := 1; i < len(line); i++ {
		e, at := line[i], i
		for ; at > 0 && line[at-1].Col > e.Col; at-- {
			line[at] = line[at-1]
		}
		line[at] = e
	}
}

// Within yields the rows of the whole matrix m that belong to a piece. Each lasts until the next.
func (m *SparseRows) Within(piece *Shape) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		for place := range m.rowsOf(piece) {
			if !yield(m.Row(place)) {
				return
			}
		}
	}
}

// rowsOf yields the places of a piece's rows among those of the whole shape s.
func (s *Shape) rowsOf(piece *Shape) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, span := range piece.Spans() {
			for place := s.Starts[Row][span.Lo]; place < s.Starts[Row][span.Hi]; place++ {
				if !yield(place) {
					return
				}
			}
		}
	}
}

// Row returns the entries of the piece's row i.
func (m *SparseRows) Row(i int) []Entry { return m.Entries[m.RowAt[i]:m.RowAt[i+1]] }

// NodeEntries returns the nonzeros of all of node k's rows.
func (m *SparseRows) NodeEntries(k int) []Entry {
	return m.Entries[m.RowAt[m.Starts[Row][k]]:m.RowAt[m.Starts[Row][k+1]]]
}

// Plus returns alpha·M + beta·B, for a B of the same shape.
func (m *SparseRows) Plus(alpha, beta float64, b *SparseRows) *SparseRows {
	sum := &SparseRows{m.Shape, make([]int, 1, len(m.RowAt)), budget.List[Entry](max(len(m.Entries), len(b.Entries)))[:0]}
	for i := range m.Count(Row) {
		for first, second := m.Row(i), b.Row(i); len(first)+len(second) > 0; {
			e := Entry{Col: MaxSize}
			if len(first) > 0 && (len(second) == 0 || first[0].Col <= second[0].Col) {
				e, first = Entry{first[0].Col, float64(alpha * first[0].Value)}, first[1:]
			}
			if len(second) > 0 && second[0].Col <= e.Col {
				e, second = Entry{second[0].Col, e.Value + float64(beta*second[0].Value)}, second[1:]
			}
			if e.Value != 0 {
				sum.Entries = append(sum.Entries, e)
			}
		}
		sum.RowAt = append(sum.RowAt, len(sum.Entries))
	}
	return sum
}

// IsSymmetric reports whether a matrix that is all in one piece equals its transpose. The rows meet each column in the order of its row's entries.
func (m *SparseRows) IsSymmetric() bool {
	if !m.IsWhole() || !m.HasSquareNodes() {
		return false
	}
	next := slices.Clone(m.RowAt)
	for i := range m.Count(Row) {
		for _, e := range m.Entries[next[i]:m.RowAt[i+1]] {
			if e.Col < i || next[e.Col] == m.RowAt[e.Col+1] || m.Entries[next[e.Col]] != (Entry{i, e.Value}) {
				return false
			}
			next[e.Col]++
		}
	}
	return true
}
