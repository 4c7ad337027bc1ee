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

// writer keeps the first error of a stream, and writes nothing after it.
type writer struct {
	*transport.Stream
	err error
}

func put[Envelope any](w *writer, envelope Envelope) {
	if w.err == nil {
		w.err = transport.Write(w.Stream, &envelope)
	}
}

func (w *writer) ints(values []int) {
	if put(w, extent{1, len(values)}); w.err == nil {
		w.err = w.WriteInts(values)
	}
}

func (w *writer) mat(m dense.Mat) {
	put(w, extent{m.Rows, m.Cols})
	w.numbers(m)
}

func (w *writer) numbers(m dense.Mat) {
	if m.Stride == m.Cols {
		m = dense.Wrap(1, m.Rows*m.Cols, m.Data)
	}
	for i := 0; i < m.Rows && w.err == nil; i++ {
		w.err = w.WriteFloats(m.Row(i))
	}
}

func (w *writer) floats(values []float64) { w.mat(dense.Wrap(1, len(values), values)) }

func (w *writer) spans(spans []tree.Span) {
	ends := make([]int, 0, 2*len(spans))
	for _, s := range spans {
		ends = append(ends, s.Lo, s.Hi)
	}
	w.ints(ends)
}

func (w *writer) flush() error {
	if w.err != nil {
		return w.err
	}
	return w.Flush()
}

// reader keeps the first error of a stream, and reads only empty things after it.
type reader struct {
	*transport.Stream
	host *Host
	err  error
}

func get[Envelope any](r *reader) (envelope Envelope) {
	if r.err == nil {
		envelope, r.err = transport.Read[Envelope](r.Stream)
	}
	return envelope
}

// extent bounds an array before it is allocated.
func (r *reader) extent() (rows, cols int) {
	e := get[extent](r)
	if r.err == nil && (min(e[0], e[1]) < 0 || max(e[0], e[1]) > tree.MaxSize) {
		r.err = fmt.Errorf("an array cannot be %d×%d", e[0], e[1])
	}
	if r.err == nil {
		r.err = r.host.Memory.Check("a piece's data", float64(e[0])*float64(e[1]), "allow more memory, or use more workers")
	}
	if r.err != nil {
		return 0, 0
	}
	return e[0], e[1]
}

func (r *reader) ints() []int {
	rows, cols := r.extent()
	values := make([]int, rows*cols)
	if r.err == nil {
		r.err = r.ReadInts(values)
	}
	return values
}

func (r *reader) mat() dense.Mat {
	m := dense.New(r.extent())
	r.floats(m.Data)
	return m
}

func (r *reader) floats(dst []float64) {
	if r.err == nil {
		r.err = r.ReadFloats(dst)
	}
}

func (r *reader) spans() []tree.Span {
	ends := r.ints()
	spans := make([]tree.Span, len(ends)/2)
	for i := range spans {
		spans[i] = tree.Span{Lo: ends[2*i], Hi: ends[2*i+1]}
	}
	return spans
}

// SendMessage sends a rule's message over a link.
func SendMessage(s *transport.Stream, attempt Attempt, m dense.Mat) error {
	w := writer{Stream: s}
	put(&w, attempt)
	w.mat(m)
	return w.flush()
}

// ReceiveMessage is the other end of SendMessage.
func ReceiveMessage(s *transport.Stream, attempt Attempt, memory budget.Limit) (dense.Mat, error) {
	r := reader{Stream: s, host: &Host{Memory: memory}}
	if got := get[Attempt](&r); r.err == nil && got != attempt {
		r.err = fmt.Errorf("a message of job %d came during job %d", got, attempt)
	}
	m := r.mat()
	return m, r.err
}
