package tree

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Table is points or vectors in the user's order, which need not be in memory. It is called from many goroutines.
type Table interface {
	Dims() (rows, cols int)
	// Gather sets dst to some rows, whose numbers rise.
	Gather(ctx context.Context, dst dense.Mat, rows []int) error
}

// InMemory is a Table that is at hand. Its Gather takes rows in any order.
type InMemory dense.Mat

// Dims implements Table.
func (m InMemory) Dims() (rows, cols int) { return m.Rows, m.Cols }

// Gather implements Table.
func (m InMemory) Gather(_ context.Context, dst dense.Mat, rows []int) error {
	for i := 0; i < len(rows) && m.Cols > 0; i++ {
		dense.CopyRow(dst.Data[i*dst.Stride:], m.Data[rows[i]*m.Stride:], m.Cols)
	}
	return nil
}

// SameTable reports whether two tables are one.
func SameTable(a, b Table) bool {
	first, isHeld := a.(InMemory)
	second, alsoHeld := b.(InMemory)
	if isHeld || alsoHeld {
		return isHeld && alsoHeld && dense.SameMatrix(dense.Mat(first), dense.Mat(second))
	}
	return a == b
}

// PanelRows returns how many rows of so many columns make a megabyte, which is large beside a message and small beside any budget.
func PanelRows(cols int) int { return max(1<<17/max(cols, 1), 1) }

// EachPanel passes all of a table's rows to use, in order, with the number of each panel's first.
func EachPanel(ctx context.Context, t Table, use func(first int, panel dense.Mat) error) error {
	count, cols := t.Dims()
	height := min(PanelRows(cols), count)
	rows, room := make([]int, height), dense.New(height, cols)
	for first := 0; first < count; first += height {
		panel := room.RowView(0, min(height, count-first))
		for i := range rows {
			rows[i] = first + i
		}
		if err := cmp.Or(ctx.Err(), t.Gather(ctx, panel, rows[:panel.Rows])); err != nil {
			return err
		}
		if err := use(first, panel); err != nil {
			return err
		}
	}
	return nil
}

// Rising returns the order in which a list of distinct numbers rises.
func Rising(numbers []int) []int {
	order := Counting(len(numbers))
	if !slices.IsSorted(numbers) {
		slices.SortFunc(order, func(i, j int) int { return numbers[i] - numbers[j] })
	}
	return order
}

// GatherAny sets dst to rows of a table in any order. It asks for them in rising order, a panel at a time.
func GatherAny(ctx context.Context, t Table, dst dense.Mat, rows []int) error {
	if _, isHeld := t.(InMemory); isHeld {
		return t.Gather(ctx, dst, rows)
	}
	height := PanelRows(dst.Cols)
	room := dense.New(min(height, len(rows)), dst.Cols)
	for some := range slices.Chunk(Rising(rows), height) {
		if err := t.Gather(ctx, room.RowView(0, len(some)), Permuted(rows, some)); err != nil {
			return err
		}
		for i, at := range some {
			copy(dst.Row(at), room.Row(i))
		}
	}
	return nil
}

// Owned returns the user's numbers for a piece's rows or columns, as runs of the tree's own list.
func (t *Tree) Owned(s *Shape, axis Axis) (runs [][]int) {
	t.EachIndex(s, axis, func(_ int, users []int) { runs = append(runs, users) })
	return runs
}
