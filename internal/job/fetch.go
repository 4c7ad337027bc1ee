package job

import (
	"context"
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Question is a piece's request for some of its input. Large inputs are not sent, but fetched a part at a time,
// so the coordinator holds none of them whole, and a worker that has the data itself does not ask.
type Question struct {
	// Topic says which part of the input is meant, and Lists what is wanted of it. Each kind of input has its own meanings.
	Topic int
	Lists [2][]int
}

// Fetch sets dst to the answer to a question. It may be called from many goroutines, until the call ends.
type Fetch func(q Question, dst dense.Mat) error

// Server is an Input that answers questions.
type Server interface {
	Serve(ctx context.Context, q Question) (dense.Mat, error)
}

// ErrQuestion reports a question that the input cannot answer.
var ErrQuestion = errors.New("a worker asked for something that is not part of its input")
