package form

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Sparse is the form of a sparse matrix. Its spinners only select and add, so it keeps the entries with their
// indices, and [Spelled] makes the blocks for a rule that needs them.
type Sparse struct {
	// Lines has the piece's rows, whole, and its columns. They are the same if the matrix is symmetric.
	Lines [2]*Lines
	// byLength says which rule routes the entries: see carries.
	byLength bool
}

// Lines are rows or columns. Line i has the entries from At[i] up to At[i+1], by rising place. Each has its slot along the other axis.
type Lines struct {
	At    []int
	Slot  []int32
	Value []float64
	*Halo
}

// IsSymmetric reports whether the matrix equals its transpose, in sweep order.
func (s *Sparse) IsSymmetric() bool { return s.Lines[tree.Row] == s.Lines[tree.Col] }

// FromRows writes a sparse matrix down, exactly. One on its own loop-free graph gets plain scalar spinners, which are as small.
func FromRows(r *sweep.Run, m *tree.SparseRows) (*Piece, error) {
	a, err := Listed(r, m)
	if err != nil {
		return nil, err
	}
	scalar := a.MaxRank() <= 1
	for k := 0; scalar && k < a.Len(); k++ {
		scalar = a.Size(tree.Row, k)|a.Size(tree.Col, k) <= 1
	}
	if all, err := r.Everywhere(a.Shape, scalar); !all {
		return a, err
	}
	return Spelled(r, a)
}

// Listed returns a matrix in sparse form, whatever its ranks.
func Listed(r *sweep.Run, m *tree.SparseRows) (*Piece, error) {
	// An entry takes a slot and a value on each axis, and a place and a value while it is sorted by columns.
	if err := r.Fits("this sparse matrix", 5*float64(len(m.Entries))+4*float64(m.Len())); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(m.Entries, func(e tree.Entry) bool { return !dense.Finite(e.Value) }) {
		return nil, fault.Overflow("the result")
	}
	rows, err := newNumbering(r, m.Shape, tree.Row)
	if err != nil {
		return nil, err
	}
	cols, err := newNumbering(r, m.Shape, tree.Col)
	if err != nil {
		return nil, err
	}
	symmetric, turned := m.IsSymmetric(), m
	if !symmetric {
		if turned, err = transposedRows(r, m, rows, cols); err != nil {
			return nil, err
		}
		symmetric, err = r.Everywhere(m.Shape, m.HasSquareNodes() && slices.Equal(m.RowAt, turned.RowAt) && slices.Equal(m.Entries, turned.Entries))
	}
	if err != nil {
		return nil, err
	}
	s := new(Sparse)
	if s.Lines[tree.Row], err = newLines(r, m, cols); symmetric {
		s.Lines[tree.Col] = s.Lines[tree.Row]
	} else if err == nil {
		s.Lines[tree.Col], err = newLines(r, turned, rows)
	}
	if err != nil {
		return nil, err
	}
	ranks, err := s.ranks(r, m.Shape)
	return &Piece{Ranks: ranks, Sparse: s}, err
}

// transposedRows sends each entry to the piece that owns its column, as a row of its row's place, its column's and its value.
func transposedRows(r *sweep.Run, m *tree.SparseRows, rows, cols *numbering) (*tree.SparseRows, error) {
	const fields = 3
	var arrived []float64
	leaving := make([][]float64, len(m.Ghosts)+1)
	direct := func(entries []float64) {
		for entry := range slices.Chunk(entries, fields) {
			to := &leaving[len(m.Ghosts)]
			if _, own := cols.own(int(entry[1])); own {
				to = &arrived
			} else if cols.all.Has(int(entry[1])) {
				to = &leaving[cols.ghost(int(entry[1]))]
			}
			*to = append(*to, entry...)
		}
	}
	for i := 0; !m.IsWhole() && i < m.Count(tree.Row); i++ {
		for _, e := range m.Row(i) {
			if _, own := cols.own(e.Col); !own {
				direct([]float64{float64(rows.place(i)), float64(e.Col), e.Value})
			}
		}
	}
	message := func(entries []float64) dense.Mat { return dense.Wrap(len(entries)/fields, fields, entries) }
	err := r.Relay(m.Shape, func(below []dense.Mat) dense.Mat {
		for _, entries := range below {
			direct(entries.Data)
		}
		return message(leaving[len(m.Ghosts)])
	}, func(above dense.Mat) (messages []dense.Mat) {
		direct(above.Data)
		for _, entries := range leaving[:len(m.Ghosts)] {
			messages = append(messages, message(entries))
		}
		return messages
	})
	turned := &tree.SparseRows{Shape: m.Transposed()}
	turned.RowAt, turned.Entries = tree.Group(m.Count(tree.Col), func(add func(int, tree.Entry)) {
		for i := range m.Count(tree.Row) {
			for _, e := range m.Row(i) {
				if j, own := cols.own(e.Col); own {
					add(j, tree.Entry{Col: rows.place(i), Value: e.Value})
				}
			}
		}
		for entry := range slices.Chunk(arrived, fields) {
			j, _ := cols.own(int(entry[1]))
			add(j, tree.Entry{Col: int(entry[0]), Value: entry[2]})
		}
	})
	for j := 0; len(arrived) > 0 && j < m.Count(tree.Col); j++ {
		tree.SortEntries(turned.Row(j))
	}
	return turned, err
}

func newLines(r *sweep.Run, m *tree.SparseRows, across *numbering) (*Lines, error) {
	var wanted []int
	for i := 0; !m.IsWhole() && i < len(m.Entries); i++ {
		if _, own := across.own(m.Entries[i].Col); !own {
			wanted = append(wanted, m.Entries[i].Col)
		}
	}
	halo, err := across.halo(r, wanted)
	if err != nil {
		return nil, err
	}
	if max(halo.owned()+len(halo.foreign), m.Len()) >= math.MaxInt32 {
		return nil, fault.Inputf("one worker's part of a sparse matrix must meet under 2³¹ rows and columns; use more workers")
	}
	l := &Lines{m.RowAt, budget.List[int32](len(m.Entries)), r.NewMat(len(m.Entries), 1).Data, halo}
	for i, e := range m.Entries {
		if l.Slot[i], l.Value[i] = int32(e.Col), e.Value; !m.IsWhole() {
			l.Slot[i] = int32(halo.slot(e.Col))
		}
	}
	return l, nil
}

// Line returns the entries of line i.
func (l *Lines) Line(i int) (slots []int32, values []float64) {
	return l.Slot[l.At[i]:l.At[i+1]], l.Value[l.At[i]:l.At[i+1]]
}

// Size returns the sum of the absolute entries of line i.
func (l *Lines) Size(i int) (size float64) {
	for _, v := range l.Value[l.At[i]:l.At[i+1]] {
		size += math.Abs(v)
	}
	return size
}

// Diagonal returns that of a matrix whose nodes own as many rows as columns.
func (l *Lines) Diagonal() []float64 {
	diagonal := make([]float64, len(l.At)-1)
	for i := range diagonal {
		slots, values := l.Line(i)
		if at := slices.Index(slots, int32(i)); at >= 0 {
			diagonal[i] = values[at]
		}
	}
	return diagonal
}

// Rows returns the lines as the rows of a matrix of some shape. entry gives each one its value, or 0 to leave it out.
func (l *Lines) Rows(s *tree.Shape, entry func(k, line int, slot int32, value float64) float64) *tree.SparseRows {
	m := &tree.SparseRows{Shape: s, RowAt: make([]int, 1, len(l.At)), Entries: budget.List[tree.Entry](len(l.Slot))[:0]}
	for k := range s.Len() {
		for i := s.Starts[tree.Row][k]; i < s.Starts[tree.Row][k+1]; i++ {
			slots, values := l.Line(i)
			for at, slot := range slots {
				if v := entry(k, i, slot, values[at]); v != 0 {
					m.Entries = append(m.Entries, tree.Entry{Col: l.Place(slot), Value: v})
				}
			}
			m.RowAt = append(m.RowAt, len(m.Entries))
		}
	}
	return m
}

// Rows returns the entries of a matrix in sparse form, or of one whose ranks are all 0; and otherwise nil.
func Rows(r *sweep.Run, a *Piece) (*tree.SparseRows, error) {
	if a.Sparse != nil {
		return a.Sparse.Lines[tree.Row].Rows(a.Shape, func(_, _ int, _ int32, v float64) float64 { return v }), nil
	}
	if apart, err := r.Everywhere(a.Shape, a.MaxRank() == 0 && a.Error == 0 && !a.Interpolative); !apart {
		return nil, err
	}
	cols, err := newNumbering(r, a.Shape, tree.Col)
	if err != nil {
		return nil, err
	}
	m := &tree.SparseRows{Shape: a.Shape, RowAt: []int{0}}
	var sp Spinner
	for k := range a.Len() {
		if a.Size(tree.Row, k) > 0 {
			appendBlock(m, a.spinnerAt(k, &sp).OwnBlock(), func(j int) int { return cols.place(a.Starts[tree.Col][k] + j) })
		}
	}
	return m, nil
}

// Weighted returns a matrix in sparse form with each entry changed by a number for its row and one for its column.
func Weighted(r *sweep.Run, a *Piece, rows, cols []float64, change func(value, row, col float64) float64) (*Piece, error) {
	lines := a.Sparse.Lines[tree.Row]
	cols, err := lines.Extended(r, cols)
	if err != nil {
		return nil, err
	}
	return Listed(r, lines.Rows(a.Shape, func(_, i int, slot int32, v float64) float64 { return change(v, rows[i], cols[slot]) }))
}

// scaleSparse shares the indices of a.
func scaleSparse(r *sweep.Run, a *Piece, by float64) (*Piece, error) {
	s := *a.Sparse
	for axis, lines := range a.Sparse.Lines {
		if axis == int(tree.Col) && a.Sparse.IsSymmetric() {
			s.Lines[tree.Col] = s.Lines[tree.Row]
			break
		}
		values := r.NewMat(1, len(lines.Value))
		copy(values.Data, lines.Value)
		values.Scale(by)
		if _, _, found := values.FirstNonFinite(); found {
			return nil, fault.Overflow("the result")
		}
		s.Lines[axis] = &Lines{lines.At, lines.Slot, values.Data, lines.Halo}
	}
	return &Piece{Ranks: a.Ranks, Sparse: &s}, nil
}

func transposeSparse(a *Piece) (*Piece, error) {
	s, shape := &Sparse{[2]*Lines{a.Sparse.Lines[tree.Col], a.Sparse.Lines[tree.Row]}, a.Sparse.byLength}, a.Transposed()
	ranks, err := newSparseRanks(shape, a.Down, a.Up, s.pattern(shape, a.Pattern.Nested))
	return &Piece{Ranks: ranks, Sparse: s}, err
}
