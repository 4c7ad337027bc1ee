package sweep

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Link carries a piece's messages over its cut edges, in order on each.
// An edge has the position of its lower node. Different edges are used at the same time.
type Link interface {
	Send(edge int, message dense.Mat) error
	Receive(edge int) (dense.Mat, error)
}

// Run is one operation on one piece.
type Run struct {
	Ctx  context.Context
	Pool *Pool
	// Link may be nil when the piece has no cut edge.
	Link Link
	// Progress, if set, hears from any goroutine that a sweep passed some more nodes.
	Progress func(stage string, nodes int)

	seen rankTallies
}
