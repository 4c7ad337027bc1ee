package job

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
)

// NumberSource fills dst with the numbers of the nodes at some positions.
type NumberSource func(ctx context.Context, dst []float64, positions tree.Span) error

// Each passes the numbers of the nodes at some positions to use, in order and a few megabytes at a time.
func (read NumberSource) Each(ctx context.Context, ranks *form.Ranks, positions []tree.Span, use func(positions tree.Span, numbers []float64) error) error {
	var numbers []float64
	for _, span := range positions {
		for _, batch := range ranks.Batches(span) {
			count := ranks.Numbers(batch).Len()
			numbers = slices.Grow(numbers[:0], count)[:count]
			if err := read(ctx, numbers, batch); err != nil {
				return err
			}
			if err := use(batch, numbers); err != nil {
				return err
			}
		}
	}
	return nil
}

// Stretch is where a piece's numbers lie in a .tqs file.
type Stretch struct {
	tqsfile.Blocks
	// Runs has those of each of the piece's spans.
	Runs []tree.Span
}

// NewStretch takes the whole tree's ranks.
func NewStretch(blocks tqsfile.Blocks, whole *form.Ranks, piece *tree.Shape) Stretch {
	s := Stretch{Blocks: blocks}
	for _, span := range piece.Spans() {
		s.Runs = append(s.Runs, whole.Numbers(span))
	}
	return s
}

func sendStretch(s Sender, stretch Stretch) {
	s.Ints([]int{stretch.Start, stretch.Numbers})
	sendSpans(s, stretch.Runs)
}

func receiveStretch(r Receiver) Stretch {
	var blocks [2]int
	copy(blocks[:], r.Ints())
	return Stretch{tqsfile.Blocks{Start: blocks[0], Numbers: blocks[1]}, receiveSpans(r)}
}

// Numbers is a finished piece of a matrix, whose numbers are still to be read.
type Numbers struct {
	Ranks   *form.Ranks
	Error   float64
	Grading form.Grading
	Read    NumberSource
	// File, if set, is what Read reads. A worker may find it by Path.
	File *tqsfile.Reader
	Path string
}

// OpFor returns the operation that takes the Numbers of a form.
func OpFor(ranks *form.Ranks) Op {
	if ranks.Pattern != nil {
		return PutSparse
	}
	return Put
}

func (n *Numbers) load(r *sweep.Run) (*form.Piece, error) {
	p := n.Ranks
	if p.Pattern != nil {
		if err := r.Fits("the sparse matrix", float64(p.Stored())); err != nil {
			return nil, err
		}
		rows := &tree.SparseRows{Shape: p.Shape, RowAt: []int{0}, Entries: make([]tree.Entry, 0, (p.Stored()-p.Count(tree.Row))/2)}
		err := n.Read.Each(r.Ctx, p, p.Spans(), func(_ tree.Span, numbers []float64) error {
			form.AppendRows(rows, numbers)
			return nil
		})
		if err != nil {
			return nil, err
		}
		return form.FromRows(r, rows)
	}
	piece, err := form.NewPiece(p, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	piece.Error, piece.Grading = n.Error, n.Grading
	return piece, n.Read.Each(r.Ctx, p, p.Spans(), func(positions tree.Span, numbers []float64) error {
		piece.Write(positions, numbers)
		return nil
	})
}

// Send implements Input.
func (n *Numbers) Send(s Sender) {
	s.Text(numbersInput)
	sendShape(s, n.Ranks.Shape)
	SendRanks(s, n.Ranks)
	sendNumbers(s, n.Error)
	sendNumbers(s, float64(n.Grading))
	if s.Text(n.Path); n.Path != "" {
		stretch := NewStretch(n.File.Blocks(), n.File.Ranks, n.Ranks.Shape)
		digest, err := n.File.Digest(s.Context(), stretch.Runs)
		s.Fail(err)
		sendStretch(s, stretch)
		s.Ints([]int{int(digest)})
	}
}

// Serve implements Server. The question has the ends of a run of positions.
func (n *Numbers) Serve(ctx context.Context, q Question) (dense.Mat, error) {
	ends := q.Lists[0]
	if len(ends) != 2 || !slices.ContainsFunc(n.Ranks.Spans(), func(s tree.Span) bool { return s.Lo <= ends[0] && ends[0] < ends[1] && ends[1] <= s.Hi }) {
		return dense.Mat{}, ErrQuestion
	}
	positions := tree.Span{Lo: ends[0], Hi: ends[1]}
	numbers := dense.New(1, n.Ranks.Numbers(positions).Len())
	return numbers, n.Read(ctx, numbers.Data, positions)
}

func receiveNumbers(r Receiver, host *Host) *Numbers {
	n := &Numbers{Ranks: ReceiveRanks(r, receiveShape(r)), Error: receiveNumber(r), Grading: form.Grading(receiveNumber(r)) & form.EitherFirst}
	var own NumberSource
	if path := r.Text(); path != "" {
		own = n.findFile(r, host, path)
	}
	n.Read = func(ctx context.Context, dst []float64, positions tree.Span) error {
		// If its own copy is damaged, the worker asks. Then the coordinator has the numbers, or says what is wrong in the user's terms.
		if own != nil && own(ctx, dst, positions) == nil && n.Ranks.CheckIndices(positions, dst) == nil {
			return nil
		}
		if err := host.Fetch(Question{Lists: [2][]int{{positions.Lo, positions.Hi}}}, dense.Wrap(1, len(dst), dst)); err != nil {
			return err
		}
		return n.Ranks.CheckIndices(positions, dst)
	}
	return n
}

// findFile returns the reader of a file whose checksums over the piece's numbers are the coordinator's, or nil.
func (n *Numbers) findFile(r Receiver, host *Host, path string) NumberSource {
	stretch, theirs := receiveStretch(r), r.Ints()
	if r.Err() == nil && len(stretch.Runs) != len(n.Ranks.Spans()) {
		r.Fail(errors.New("a piece's place in its file does not match its nodes"))
	}
	if r.Err() != nil {
		return nil
	}
	for file := range host.candidates(path, readOnly) {
		if size, err := file.Seek(0, io.SeekEnd); err != nil || size != stretch.FileSize() {
			continue
		}
		if mine, err := stretch.Digest(r.Context(), file, stretch.Runs); err != nil || !slices.Equal(theirs, []int{int(mine)}) {
			continue
		}
		return func(ctx context.Context, dst []float64, positions tree.Span) error {
			spans := n.Ranks.Spans()
			i := slices.IndexFunc(spans, func(span tree.Span) bool { return span.Has(positions.Lo) })
			return stretch.Read(ctx, file, dst, stretch.Runs[i].Lo+n.Ranks.Numbers(tree.Span{Lo: spans[i].Lo, Hi: positions.Lo}).Len())
		}
	}
	return nil
}
