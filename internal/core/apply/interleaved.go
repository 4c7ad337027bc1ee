package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

// groupRows is how many rows are sorted together. Their sums stay in the fastest cache.
const groupRows = 2048

// Interleaved is a copy of some entries of a sparse form, for many products with one vector. The rows of each group go by their lengths,
// so no branch is guessed wrong, and the scattered reads of x overlap from row to row. Each row is summed by rising column.
type Interleaved struct {
	lines *form.Lines
	// runs are rows of one length, and at has where each group's runs start.
	runs  []rowRun
	at    []int
	slots []int32
	// values has a single number if all are equal, as in a graph with no weights.
	values []float64
}

type rowRun struct {
	rows          []uint16 // within the group
	length, first int      // of a row's entries, and the place of the run's first
}

// Interleave takes the entries of some lines that keep accepts.
func Interleave(r *sweep.Run, lines *form.Lines, keep func(line int, slot int32) bool) (*Interleaved, error) {
	m, lengths, kept, allEqual := &Interleaved{lines: lines, at: []int{0}, values: []float64{0}}, make([]int32, len(lines.At)-1), 0, true
	eachKept := func(i int, visit func(slot int32, value float64)) {
		for at := lines.At[i]; at < lines.At[i+1]; at++ {
			if keep(i, lines.Slot[at]) {
				visit(lines.Slot[at], lines.Value[at])
			}
		}
	}
	for i := range lengths {
		eachKept(i, func(_ int32, value float64) {
			allEqual = allEqual && (kept == 0 || value == m.values[0])
			lengths[i], kept, m.values[0] = lengths[i]+1, kept+1, value
		})
	}
	if err := r.Fits("the iteration", 1.5*float64(kept)+float64(len(lengths))); err != nil {
		return nil, err
	}
	if m.slots = budget.List[int32](kept + elementwise.Lookahead)[:0]; !allEqual {
		m.values = budget.Floats(kept)[:0]
	}
	order := make([]uint16, len(lengths))
	for _, group := range (tree.Span{Hi: len(lengths)}).Chunks(groupRows) {
		rows, lengths := order[group.Lo:group.Hi], lengths[group.Lo:group.Hi]
		sortByLength(rows, lengths)
		for k, i := range rows {
			if k == 0 || lengths[i] != lengths[rows[k-1]] {
				m.runs = append(m.runs, rowRun{rows[k:k], int(lengths[i]), len(m.slots)})
			}
			run := &m.runs[len(m.runs)-1]
			run.rows = run.rows[:len(run.rows)+1]
			eachKept(group.Lo+int(i), func(slot int32, value float64) {
				if m.slots = append(m.slots, slot); !allEqual {
					m.values = append(m.values, value)
				}
			})
		}
		m.at = append(m.at, len(m.runs))
	}
	m.slots = m.slots[:cap(m.slots)]
	return m, nil
}

// sortByLength sets rows to their numbers, in an order that brings the short ones of each length together. Long ones gain nothing by it.
func sortByLength(rows []uint16, lengths []int32) {
	const long = 32
	var next [long + 2]int
	for _, length := range lengths {
		next[min(length, long)+1]++
	}
	for length := range long {
		next[length+1] += next[length]
	}
	for i, length := range lengths {
		rows[next[min(length, long)]] = uint16(i)
		next[min(length, long)]++
	}
}

// AddProduct adds the products of the lines with x to y.
func (m *Interleaved) AddProduct(r *sweep.Run, y, x []float64) error {
	kernels := elementwise.Best()
	return m.lines.With(r, tree.Vectors{Mat: dense.Wrap(len(x), 1, x)}, func(bySlot dense.Mat) {
		r.EachRange(len(m.at)-1, len(m.slots), func(groups tree.Span) {
			for g := groups.Lo; g < groups.Hi; g++ {
				for _, run := range m.runs[m.at[g]:m.at[g+1]] {
					rows := elementwise.SparseRows{Rows: run.rows, Length: run.length, Slots: m.slots[run.first:], Values: m.values}
					if len(m.values) > 1 {
						rows.Values = m.values[run.first:]
					}
					kernels.AddRows(y[g*groupRows:], bySlot.Data, rows)
				}
			}
		})
	})
}
