package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

var (
	// ErrUnreachable matches, through errors.Is, a failure to connect and the loss of a connection. It never
	// matches what a peer's handler returned. At the server's end it also matches a stream that the client gave up.
	ErrUnreachable = errors.New("the peer is unreachable")
	// ErrRefused matches a peer whose secret or protocol differs, so that trying again is of no use.
	// It keeps its identity when a handler returns it.
	ErrRefused = errors.New("refused")
)

type unreachableError string

const errLost unreachableError = "the connection was lost"

func (e unreachableError) Error() string      { return string(e) }
func (unreachableError) Is(target error) bool { return target == ErrUnreachable }

// refusedError is also bad input, since the cure lies in how the processes were started.
type refusedError string

const (
	errWrongSecret  refusedError = "wrong secret: the worker there has another one; give every process the same TQS_SECRET or --secret-file"
	errSecretNeeded refusedError = "the worker there needs the cluster's secret; set TQS_SECRET or give --secret-file"
	errSecretUnused refusedError = "the worker there has no secret, but this process has one; give the secret to both or to neither"
)

func (e refusedError) Error() string      { return string(e) }
func (refusedError) Is(target error) bool { return target == ErrRefused || target == fault.ErrInput }

// The codes of a handler's errors. gRPC itself uses neither.
const (
	codeFailed  = codes.Aborted
	codeRefused = codes.FailedPrecondition
)

// toStatus wraps a handler's error for the network.
func toStatus(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrRefused):
		return status.Error(codeRefused, err.Error())
	default:
		return status.Error(codeFailed, err.Error())
	}
}

// fromStatus rewords an error of gRPC's at the client's end. Its context is the caller's own.
func (p *peer) fromStatus(ctx context.Context, err error) error {
	s, ok := status.FromError(err)
	switch {
	case err == nil || !ok:
		return err
	case s.Code() == codeFailed:
		return errors.New(s.Message())
	case s.Code() == codeRefused:
		return refusedError(s.Message())
	case ctx.Err() != nil:
		return ctx.Err()
	case s.Code() == codes.DeadlineExceeded:
		return context.DeadlineExceeded
	case s.Code() == codes.Unimplemented:
		return refusedError("the server there speaks another protocol; run the same release of tqs-worker everywhere")
	default:
		return p.trouble()
	}
}

// fromClient rewords an error of gRPC's at the server's end.
func fromClient(err error) error {
	if _, ok := status.FromError(err); ok && err != nil {
		return errLost
	}
	return err
}

// dialFailure keeps only the cause of a failure to connect, since callers name the address.
func dialFailure(err error) error {
	if errors.Is(err, ErrRefused) {
		return err
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return unreachableError(fmt.Sprintf("cannot look up %s: %s", lookup.Name, lookup.Err))
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded) {
		return errNoAnswer
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return unreachableError("cannot connect: " + err.Error())
}
