package wire

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/transport"
)

// inputHeader says which field of a job.Input follows; vectors if none.
type inputHeader struct {
	Dense, Sparse, Piece, Sampled, Drive bool         `msgpack:",omitempty"`
	Error                                float64      `msgpack:",omitempty"`
	Grading                              form.Grading `msgpack:",omitempty"`
}

// SendCall sends a call and its input.
func SendCall(s *transport.Stream, call Call, in job.Input) error {
	w := &writer{Stream: s}
	put(w, call)
	switch {
	case in.Dense != nil:
		put(w, inputHeader{Dense: true})
		w.dense(in.Dense)
	case in.Sparse != nil:
		put(w, inputHeader{Sparse: true})
		w.sparse(in.Sparse)
	case in.Sampled != nil:
		put(w, inputHeader{Sampled: true})
		w.sampled(in.Sampled, in.Kernel)
	case in.Drive != nil:
		put(w, inputHeader{Drive: true})
		w.ints(in.Drive.Inputs)
		w.ints(in.Drive.Probes)
		w.mat(in.Drive.Values)
	case in.Piece != nil:
		put(w, inputHeader{Piece: true, Error: in.Piece.Error, Grading: in.Piece.Grading})
		w.shape(in.Piece.Shape)
		w.ranks(in.Piece.Ranks)
		w.floats(in.Piece.Data)
	default:
		put(w, inputHeader{})
		w.mat(in.Vectors)
	}
	return w.flush()
}

// ReceiveCall is the other end of SendCall.
func ReceiveCall(s *transport.Stream, host *Host) (call Call, in job.Input, err error) {
	r := &reader{Stream: s, host: host}
	call = get[Call](r)
	switch header := get[inputHeader](r); {
	case header.Dense:
		in.Dense = r.dense()
	case header.Sparse:
		in.Sparse = r.sparse()
	case header.Sampled:
		in.Sampled = r.sampled()
	case header.Drive:
		in.Drive = &solve.Drive{Inputs: r.ints(), Probes: r.ints(), Values: r.mat()}
	case header.Piece:
		in.Piece = &form.Piece{Ranks: r.ranks(r.shape()), Data: r.mat().Data, Error: header.Error, Grading: min(header.Grading, form.EitherFirst)}
		if r.err == nil && len(in.Piece.Data) != in.Piece.Stored() {
			r.err = errors.New("a piece's numbers do not match its ranks")
		}
		if r.err == nil {
			r.err = in.Piece.CheckAllPicks()
		}
	default:
		in.Vectors = r.mat()
	}
	return call, in, r.err
}

// totals are the whole tree's nodes, rows and columns.
type totals [3]int

func (w *writer) shape(s *tree.Shape) {
	o := s.Outline()
	put(w, totals{o.AllNodes, o.AllRows, o.AllCols})
	for _, list := range [][]int{o.Position, o.Parent, o.Rows, o.Cols} {
		w.ints(list)
	}
}

func (r *reader) shape() (s *tree.Shape) {
	all := get[totals](r)
	o := tree.Outline{
		AllNodes: all[0], AllRows: all[1], AllCols: all[2],
		Position: r.ints(), Parent: r.ints(), Rows: r.ints(), Cols: r.ints(),
	}
	if r.err == nil {
		s, r.err = tree.NewShape(o)
	}
	return s
}

func (w *writer) ranks(p *form.Ranks) {
	put(w, p.Interpolative)
	w.ints(p.Up)
	w.ints(p.Down)
}

func (r *reader) ranks(s *tree.Shape) (p *form.Ranks) {
	if interpolative, up, down := get[bool](r), r.ints(), r.ints(); r.err == nil {
		p, r.err = form.NewRanks(s, up, down, interpolative)
	}
	return p
}

func (w *writer) sparse(m *tree.SparseRows) {
	w.shape(m.Shape)
	w.ints(m.RowAt)
	w.spans(m.Subtree)
	columns, values := make([]int, len(m.Entries)), make([]float64, len(m.Entries))
	for i, e := range m.Entries {
		columns[i], values[i] = e.Col, e.Value
	}
	w.ints(columns)
	w.floats(values)
}

func (r *reader) sparse() *tree.SparseRows {
	m := &tree.SparseRows{Shape: r.shape(), RowAt: r.ints(), Subtree: r.spans()}
	columns, values := r.ints(), r.mat().Data
	m.Entries = make([]tree.Entry, min(len(columns), len(values)))
	for i := range m.Entries {
		m.Entries[i] = tree.Entry{Col: columns[i], Value: values[i]}
	}
	return m
}
