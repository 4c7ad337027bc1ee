package job

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// rowsSent keeps the lists of a sparse input, and rowsReceived plays them back.
type rowsSent struct {
	Sender
	ints [][]int
	mats []dense.Mat
}

func (*rowsSent) Text(string)       {}
func (*rowsSent) Err() error        { return nil }
func (s *rowsSent) Ints(list []int) { s.ints = append(s.ints, slices.Clone(list)) }
func (s *rowsSent) Mat(m dense.Mat) { s.mats = append(s.mats, m.Clone()) }

type rowsReceived struct {
	Receiver
	sent rowsSent
	err  error
}

func (r *rowsReceived) Ints() []int    { return takeFirst(r, &r.sent.ints) }
func (r *rowsReceived) Mat() dense.Mat { return takeFirst(r, &r.sent.mats) }
func (r *rowsReceived) Fail(err error) { r.err = cmp.Or(r.err, err) }
func (r *rowsReceived) Err() error     { return r.err }

func takeFirst[T any](r *rowsReceived, queue *[]T) (first T) {
	if len(*queue) == 0 {
		r.Fail(io.EOF)
	} else {
		first, *queue = (*queue)[0], (*queue)[1:]
	}
	return first
}

// sendRows sends one node whose row i has i mod 4 entries.
func sendRows(t *testing.T, rows int) (*tree.SparseRows, rowsSent) {
	shape, err := tree.NewShape(tree.Outline{Parent: []int{-1}, Rows: []int{rows}, Cols: []int{3}})
	if err != nil {
		t.Fatal(err)
	}
	m := &tree.SparseRows{Shape: shape, RowAt: []int{0}}
	for i := range rows {
		for j := range i % 4 {
			m.Entries = append(m.Entries, tree.Entry{Col: j, Value: float64(i + j)})
		}
		m.RowAt = append(m.RowAt, len(m.Entries))
	}
	var sent rowsSent
	Sparse{m}.Send(&sent)
	return m, sent
}

func TestSparseRowsArriveWhole(t *testing.T) {
	for _, rows := range []int{0, 1, 2, 3276, 3277, 3278, 3279, 3 * batchLength} {
		want, sent := sendRows(t, rows)
		r := &rowsReceived{sent: sent}
		got := receiveSparse(r, new(Host))
		if r.err != nil || !slices.Equal(got.RowAt, want.RowAt) || !slices.Equal(got.Entries, want.Entries) || len(r.sent.ints)+len(r.sent.mats) > 0 {
			t.Errorf("%d rows came otherwise, or left lists unread: %v", rows, r.err)
		}
	}
}

func TestUnsoundSparseRowsAreRefused(t *testing.T) {
	for _, lengths := range [][]int{{}, {0, 1, 1}, {4, -1, 0}, {0, 1, 2, 0}} {
		_, sent := sendRows(t, 3)
		sent.ints[len(sent.ints)-2] = lengths
		r := &rowsReceived{sent: sent}
		if receiveSparse(r, new(Host)); r.err == nil || errors.Is(r.err, io.EOF) {
			t.Errorf("the lengths %v gave %v", lengths, r.err)
		}
	}
	_, sent := sendRows(t, budget.Small/2)
	r := &rowsReceived{sent: sent}
	receiveSparse(r, &Host{Memory: 1 << 20})
	if _, refused := errors.AsType[*budget.Error](r.err); !refused {
		t.Errorf("rows beyond the worker's memory gave %v", r.err)
	}
}
