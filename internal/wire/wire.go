// Package wire is the protocol between a coordinator and its workers, and between workers.
//
// Every stream opens with a [Hello], whose kind says what follows.
package wire

import (
	"context"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/transport"
)

// Protocol changes with any change to the envelopes or to the messages of a rule. Should that be forgotten,
// the digest of their sources in a [Status] still keeps the builds apart.
const Protocol = 4

// Kind says what a stream is for.
type Kind string

// The kinds of stream.
const (
	// KindStatus is answered by a [Status].
	KindStatus Kind = "status"
	// KindSession is answered by a [Status] and stays open. The worker keeps the session's values until it ends.
	KindSession Kind = "session"
	// KindCall goes on with an [Attempt], a [Call] and its input. It is answered by [Reply] envelopes, the last
	// with the output. After a success the same piece's next call may follow.
	KindCall Kind = "call"
	// KindRelease frees a value.
	KindRelease Kind = "release"
	// KindLink carries the messages of one such run of calls over one cut edge. The worker below the edge opens it,
	// and the one above answers with [Taken] once its call has the link.
	KindLink Kind = "link"
)

// Hello opens a stream.
type Hello struct {
	Protocol int
	Kind     Kind
	Session  string `msgpack:",omitempty"`
	// Job is the number of a run of calls and its links, or of the value to release.
	Job uint64 `msgpack:",omitempty"`
	// Edge is a link's cut edge.
	Edge int `msgpack:",omitempty"`
	// Threads limits the cores that a session uses, if positive.
	Threads int `msgpack:",omitempty"`
}

// Open starts a stream. The hello leaves with the first flush.
func Open(ctx context.Context, client *transport.Client, address string, hello Hello) (*transport.Stream, error) {
	s, err := client.Open(ctx, address)
	if err != nil {
		return nil, err
	}
	hello.Protocol = Protocol
	return s, transport.Write(s, &hello)
}

// ReadHello is the other end of Open.
func ReadHello(s *transport.Stream) (Hello, error) {
	hello, err := transport.Read[Hello](s)
	if err == nil && hello.Protocol != Protocol {
		err = fmt.Errorf("%w: the worker speaks protocol %d and its caller %d; run the same release everywhere",
			transport.ErrRefused, Protocol, hello.Protocol)
	}
	return hello, err
}

// Status describes a worker.
type Status struct {
	Address, Version, Sources string
	Kernels, Arithmetic       string
	Threads                   int
	// Pieces counts the pieces of matrices and of factors that it holds.
	Pieces              int
	Stored              int
	Memory, MemoryLimit int64
	Members             []string
}

// Taken tells a piece that its link has reached the piece above.
type Taken struct{}

// Attempt numbers one try at a job.
type Attempt uint64

// Call is one piece's part of a job.
type Call struct {
	Request job.Request
	Piece   int
	// Operands number the values that the job uses, and Result the one that it may leave.
	Operands []uint64
	Result   uint64
	// TopEdge leads from the piece to the worker at the address Above, which is empty for the root's piece.
	TopEdge             int
	Above, AboveSession string
	Progress            bool
}

// Reply is news of a call: progress, a question, or else its end.
type Reply struct {
	Stage string `msgpack:",omitempty"`
	Nodes int    `msgpack:",omitempty"`

	Failure *Failure `msgpack:",omitempty"`
	// Asks says that a job.Question follows.
	Asks bool `msgpack:",omitempty"`
	// Yes answers a question that an input asked on its way.
	Yes bool `msgpack:",omitempty"`
	// Kept says that the call left a value.
	Kept bool `msgpack:",omitempty"`
	// LinkBytes and LinkMessages crossed the piece's top edge, both ways together.
	LinkBytes, LinkMessages int64 `msgpack:",omitempty"`
}
