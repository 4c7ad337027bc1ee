package job

import (
	"context"
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Sender is the way to a worker. It keeps its first failure, and sends nothing after it.
type Sender interface {
	Text(string)
	Ints([]int)
	Mat(dense.Mat)
	// Entries sends a matrix's entries alone, to a receiver that knows their count.
	Entries(dense.Mat)
	// Ask waits for the receiver's answer to what was sent last. It is false after a failure.
	Ask() bool
	// Fail reports that the input itself could not be read, unless the error is nil.
	Fail(error)
	Err() error
	Context() context.Context
}

// Receiver is the other end of a Sender. After a failure it gives only empty things.
type Receiver interface {
	Text() string
	Ints() []int
	Mat() dense.Mat
	Entries(dst []float64)
	Answer(yes bool)
	// Fail reports that what came makes no sense, unless the error is nil.
	Fail(error)
	Err() error
	Context() context.Context
}

func sendNumbers(s Sender, values ...float64) { s.Mat(dense.Wrap(1, len(values), values)) }

func receiveNumber(r Receiver) float64 {
	if values := r.Mat().Data; len(values) == 1 {
		return values[0]
	}
	r.Fail(errors.New("a list came where one number was due"))
	return 0
}

func sendFlag(s Sender, set bool) {
	if set {
		sendNumbers(s, 1)
	} else {
		sendNumbers(s, 0)
	}
}

func receiveFlag(r Receiver) bool { return receiveNumber(r) != 0 }

func sendSpans(s Sender, spans []tree.Span) {
	ends := make([]int, 0, 2*len(spans))
	for _, span := range spans {
		ends = append(ends, span.Lo, span.Hi)
	}
	s.Ints(ends)
}

func receiveSpans(r Receiver) []tree.Span {
	ends := r.Ints()
	spans := make([]tree.Span, len(ends)/2)
	for i := range spans {
		spans[i] = tree.Span{Lo: ends[2*i], Hi: ends[2*i+1]}
	}
	return spans
}

func sendShape(s Sender, shape *tree.Shape) {
	o := shape.Outline()
	for _, list := range [][]int{{o.AllNodes, o.AllRows, o.AllCols}, o.Position, o.Parent, o.Rows, o.Cols} {
		s.Ints(list)
	}
}

func receiveShape(r Receiver) *tree.Shape {
	var all [3]int
	copy(all[:], r.Ints())
	o := tree.Outline{AllNodes: all[0], AllRows: all[1], AllCols: all[2], Position: r.Ints(), Parent: r.Ints(), Rows: r.Ints(), Cols: r.Ints()}
	if r.Err() != nil {
		return nil
	}
	shape, err := tree.NewShape(o)
	r.Fail(err)
	return shape
}

// SendRanks writes a piece's ranks, without its shape.
func SendRanks(s Sender, ranks *form.Ranks) {
	sendFlag(s, ranks.Interpolative)
	sendFlag(s, ranks.Symmetric)
	s.Ints(ranks.Up)
	s.Ints(ranks.Down)
	if sendFlag(s, ranks.Pattern != nil); ranks.Pattern != nil {
		s.Ints(ranks.Pattern.Nonzeros)
		sendFlag(s, ranks.Pattern.Nested)
	}
}

// ReceiveRanks is the other end of SendRanks.
func ReceiveRanks(r Receiver, shape *tree.Shape) *form.Ranks {
	storage, up, down := form.Storage{Interpolative: receiveFlag(r), Symmetric: receiveFlag(r)}, r.Ints(), r.Ints()
	var pattern *form.Pattern
	if receiveFlag(r) {
		pattern = &form.Pattern{Nonzeros: r.Ints(), Nested: receiveFlag(r)}
	}
	if r.Err() != nil {
		return nil
	}
	ranks, err := form.RanksOf(shape, up, down, storage, pattern)
	r.Fail(err)
	return ranks
}
