package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// interleavedRows is how many rows take turns. Their sums stay in the fastest cache.
const interleavedRows = 1024

// Interleaved is a copy of some entries of a sparse form, for many products with one vector. It has the first entry of each of a group of rows, then the second,
// and so on. So no branch waits on a row's length, and the scattered reads of x overlap. Each row is summed by rising column.
type Interleaved struct {
	lines *form.Lines
	terms []term
	at    []int // where each group's terms start
}

type term struct {
	row, slot int32
	value     float64
}

// Interleave takes the entries of some lines that keep accepts.
func Interleave(r *sweep.Run, lines *form.Lines, keep func(line int, slot int32) bool) (*Interleaved, error) {
	count, kept := len(lines.At)-1, 0
	for i := range count {
		for _, slot := range lines.Slot[lines.At[i]:lines.At[i+1]] {
			if keep(i, slot) {
				kept++
			}
		}
	}
	if err := r.Fits("the iteration", 2*float64(kept)); err != nil {
		return nil, err
	}
	m := &Interleaved{lines, budget.List[term](kept)[:0], []int{0}}
	type cursor struct{ row, next int }
	var active []cursor
	for _, group := range (tree.Span{Hi: count}).Chunks(interleavedRows) {
		for i := group.Lo; i < group.Hi; i++ {
			active = append(active, cursor{i, lines.At[i]})
		}
		for len(active) > 0 {
			unfinished := active[:0]
			for _, c := range active {
				end := lines.At[c.row+1]
				for c.next < end && !keep(c.row, lines.Slot[c.next]) {
					c.next++
				}
				if c.next < end {
					m.terms, unfinished = append(m.terms, term{int32(c.row), lines.Slot[c.next], lines.Value[c.next]}), append(unfinished, cursor{c.row, c.next + 1})
				}
			}
			active = unfinished
		}
		m.at = append(m.at, len(m.terms))
	}
	return m, nil
}

// AddProduct adds the products of the lines with x to y.
func (m *Interleaved) AddProduct(r *sweep.Run, y, x []float64) error {
	return m.lines.With(r, tree.Vectors{Mat: dense.Wrap(len(x), 1, x)}, func(bySlot dense.Mat) {
		r.EachRange(len(m.at)-1, len(m.terms), func(groups tree.Span) {
			x, y := bySlot.Data, y
			for _, t := range m.terms[m.at[groups.Lo]:m.at[groups.Hi]] {
				y[t.row] += t.value * x[t.slot]
			}
		})
	})
}
