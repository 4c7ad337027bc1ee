package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// A node's numbers in sparse form are its rows in turn. Each is its count of entries, and then the place of each one's column and its value.

// readSparse appends the numbers of some nodes.
func (p *Piece) readSparse(numbers []float64, nodes tree.Span) []float64 {
	lines := p.Sparse.Lines[tree.Row]
	for i := p.Starts[tree.Row][nodes.Lo]; i < p.Starts[tree.Row][nodes.Hi]; i++ {
		slots, values := lines.Line(i)
		numbers = append(numbers, float64(len(slots)))
		for at, slot := range slots {
			numbers = append(numbers, float64(lines.Place(slot)), values[at])
		}
	}
	return numbers
}

// AppendRows adds the rows in a sparse form's numbers, which have been checked, to m.
func AppendRows(m *tree.SparseRows, numbers []float64) {
	for len(numbers) > 0 {
		end := 1 + 2*int(numbers[0])
		for at := 1; at < end; at += 2 {
			m.Entries = append(m.Entries, tree.Entry{Col: int(numbers[at]), Value: numbers[at+1]})
		}
		m.RowAt, numbers = append(m.RowAt, len(m.Entries)), numbers[end:]
	}
}

// appendBlock adds a node's own block to m, given the place of each column.
func appendBlock(m *tree.SparseRows, block dense.Mat, place func(j int) int) {
	for i := range block.Rows {
		for j, v := range block.Row(i) {
			if v != 0 {
				m.Entries = append(m.Entries, tree.Entry{Col: place(j), Value: v})
			}
		}
		m.RowAt = append(m.RowAt, len(m.Entries))
	}
}

// RowsOf returns the rows of the nodes at some positions, given their numbers. The whole tree's ranks p are those of a sparse form, or all 0.
func RowsOf(p *Ranks, positions tree.Span, numbers []float64) *tree.SparseRows {
	m := &tree.SparseRows{RowAt: []int{0}}
	if p.Pattern != nil {
		AppendRows(m, numbers)
		return m
	}
	var sp Spinner
	for k := positions.Lo; k < positions.Hi; k++ {
		up, rest := p.partsOf(k, numbers)
		appendBlock(m, p.viewSpinner(k, up, rest, &sp).OwnBlock(), func(j int) int { return p.Starts[tree.Col][k] + j })
		numbers = numbers[len(rest):]
	}
	return m
}

// checkRows refuses numbers that are not the rows of some nodes.
func (p *Ranks) checkRows(nodes tree.Span, numbers []float64) error {
	isWhole := func(v float64, least, most int) bool {
		return v >= float64(least) && v <= float64(most) && v == float64(int(v))
	}
	for k := nodes.Lo; k < nodes.Hi; k++ {
		left, sound := p.Pattern.Nonzeros[k], true
		for i := 0; sound && i < p.Size(tree.Row, k); i++ {
			if sound = isWhole(numbers[0], 0, left); !sound {
				break
			}
			count, next := int(numbers[0]), 0
			for at := range count {
				column := numbers[1+2*at]
				sound, next = sound && isWhole(column, next, p.Total[tree.Col]-1), int(column)+1
			}
			left, numbers = left-count, numbers[1+2*count:]
		}
		if !sound || left > 0 {
			return fault.Inputf("the rows of the node at place %d do not match its count of entries, or their columns are out of order", p.Position(k))
		}
	}
	return nil
}

// sparseEntry returns an entry of a node's row, given the node's numbers.
func sparseEntry(numbers []float64, row, column int) float64 {
	m := tree.SparseRows{RowAt: []int{0}}
	AppendRows(&m, numbers)
	for _, e := range m.Row(row) {
		if e.Col == column {
			return e.Value
		}
	}
	return 0
}
