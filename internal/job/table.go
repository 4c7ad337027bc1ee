package job

import (
	"context"
	"errors"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
)

// sendTable describes a table. Its rows stay behind.
func sendTable(s Sender, t tree.Table) {
	rows, cols := t.Dims()
	file, _ := t.(*densefile.Table)
	if file == nil || file.Path == "" {
		file = new(densefile.Table)
	}
	s.Ints([]int{rows, cols})
	s.Text(file.Path)
	s.Ints(file.Digests)
}

// serveTable answers a farTable.
func serveTable(ctx context.Context, t tree.Table, rows []int) (dense.Mat, error) {
	count, cols := t.Dims()
	if !allBelow(rows, count) {
		return dense.Mat{}, ErrQuestion
	}
	answer := dense.New(len(rows), cols)
	return answer, t.Gather(ctx, answer, rows)
}

func allBelow(numbers []int, end int) bool {
	return !slices.ContainsFunc(numbers, func(i int) bool { return i < 0 || i >= end })
}

// farTable is a worker's view of a table. It reads its own copy while that has the right numbers, and otherwise fetches the rows.
type farTable struct {
	densefile.Table
	fetch Fetch
	topic int
}

func receiveTable(r Receiver, host *Host, topic int) *farTable {
	var dims [2]int
	copy(dims[:], r.Ints())
	t := &farTable{densefile.Table{Rows: dims[0], Cols: dims[1], Path: r.Text(), Digests: r.Ints()}, host.Fetch, topic}
	if min(t.Rows, t.Cols) < 0 || max(t.Rows, t.Cols) > tree.MaxSize || (t.Path != "" && len(t.Digests) != t.Chunks()) {
		r.Fail(errors.New("a table's description contradicts itself"))
	}
	for file := range host.candidates(t.Path, readOnly) {
		if found, err := npy.OpenColumns(file, t.Path); err == nil && !found.Complex && found.Rows == t.Rows && found.Cols == t.Cols {
			t.Reader = found
			break
		}
	}
	return t
}

// Gather implements tree.Table.
func (t *farTable) Gather(ctx context.Context, dst dense.Mat, rows []int) error {
	if t.Reader != nil && t.Table.Gather(ctx, dst, rows) == nil {
		return nil
	}
	return t.fetch(Question{t.topic, [2][]int{rows}}, dst)
}

// Users lists the user's numbers for a piece's rows or columns, in runs.
type Users [][]int

func (u Users) joined() []int {
	if len(u) == 1 {
		return u[0]
	}
	return slices.Concat(u...)
}

// pick returns their numbers from a list in the user's order. The result is never nil.
func (u Users) pick(all []float64) []float64 {
	users := u.joined()
	picked := make([]float64, len(users))
	for i, user := range users {
		picked[i] = all[user]
	}
	return picked
}

func sendUsers(s Sender, u Users) {
	sendNumbers(s, float64(len(u)))
	for _, run := range u {
		s.Ints(run)
	}
}

// receiveUsers checks them against the piece's shape.
func receiveUsers(r Receiver, shape *tree.Shape, axis tree.Axis) Users {
	var u Users
	for runs := int(receiveNumber(r)); len(u) < runs && r.Err() == nil; {
		u = append(u, r.Ints())
	}
	all := u.joined()
	if r.Err() == nil && (len(all) != shape.Count(axis) || !allBelow(all, shape.Total[axis])) {
		r.Fail(errors.New("a piece's rows do not match its nodes"))
	}
	return Users{all}
}
