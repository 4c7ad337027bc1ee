package wire

import (
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/transport"
)

// extent is the envelope before an array: its rows and columns.
type extent [2]int

// writer is a job.Sender. It keeps the first error of a stream, and writes nothing after it.
type writer struct {
	*transport.Stream
	err error
}

func put[Envelope any](w *writer, envelope Envelope) {
	if w.err == nil {
		w.err = transport.Write(w.Stream, &envelope)
	}
}

func (w *writer) Err() error { return w.err }

func (w *writer) Text(text string) { put(w, text) }

func (w *writer) Ints(values []int) {
	if put(w, extent{1, len(values)}); w.err == nil {
		w.err = w.WriteInts(values)
	}
}

func (w *writer) Mat(m dense.Mat) {
	put(w, extent{m.Rows, m.Cols})
	w.Entries(m)
}

func (w *writer) Entries(m dense.Mat) {
	if m.Stride == m.Cols {
		m = dense.Wrap(1, m.Rows*m.Cols, m.Data)
	}
	for i := 0; i < m.Rows && w.err == nil; i++ {
		w.err = w.WriteFloats(m.Row(i))
	}
}

func (w *writer) flush() error {
	if w.err != nil {
		return w.err
	}
	return w.Flush()
}

// reader is a job.Receiver. It keeps the first error of a stream, and reads only empty things after it.
type reader struct {
	*transport.Stream
	memory budget.Limit
	err    error
}

func get[Envelope any](r *reader) (envelope Envelope) {
	if r.err == nil {
		envelope, r.err = transport.Read[Envelope](r.Stream)
	}
	return envelope
}

func (r *reader) Err() error { return r.err }

func (r *reader) Text() string { return get[string](r) }

// extent bounds an array before it is allocated.
func (r *reader) extent() (rows, cols int) {
	e := get[extent](r)
	if r.err == nil && (min(e[0], e[1]) < 0 || max(e[0], e[1]) > tree.MaxSize) {
		r.err = fmt.Errorf("an array cannot be %d×%d", e[0], e[1])
	}
	if r.err == nil {
		r.err = r.memory.Check("a piece's data", float64(e[0])*float64(e[1]), "allow more memory, or use more workers")
	}
	if r.err != nil {
		return 0, 0
	}
	return e[0], e[1]
}

func (r *reader) Ints() []int {
	rows, cols := r.extent()
	values := make([]int, rows*cols)
	if r.err == nil {
		r.err = r.ReadInts(values)
	}
	return values
}

func (r *reader) Mat() dense.Mat {
	m := dense.New(r.extent())
	r.Entries(m.Data)
	return m
}

func (r *reader) Entries(dst []float64) {
	if r.err == nil {
		r.err = r.ReadFloats(dst)
	}
}

// SendMessage sends a rule's message over a link.
func SendMessage(s *transport.Stream, attempt Attempt, m dense.Mat) error {
	w := writer{Stream: s}
	put(&w, attempt)
	w.Mat(m)
	return w.flush()
}

// ReceiveMessage is the other end of SendMessage.
func ReceiveMessage(s *transport.Stream, attempt Attempt, memory budget.Limit) (dense.Mat, error) {
	r := reader{Stream: s, memory: memory}
	if got := get[Attempt](&r); r.err == nil && got != attempt {
		r.err = fmt.Errorf("a message of job %d came during job %d", got, attempt)
	}
	m := r.Mat()
	return m, r.err
}
