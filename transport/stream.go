package transport

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// chunkSize bounds a gRPC message, well under gRPC's own limit of 4 MiB.
const chunkSize = 256 << 10

// pooledSize is the size above which a chunk's memory is used again.
const pooledSize = 1 << 10

// messageStream is what gRPC's client and server streams have in common.
type messageStream interface {
	Context() context.Context
	SendMsg(m any) error
	RecvMsg(m any) error
}

// Stream is an ordered two-way channel to another process. What is written goes out in chunks, at the
// latest on Flush. A writer waits when the reader falls behind. One goroutine may write while another reads.
type Stream struct {
	grpc      messageStream
	closeSend func() error // nil at the server's end
	explain   func(error) error
	out       []byte
	spare     spareBuffer
	in        chunk
	unread    []byte // the end of in
	bytes     atomic.Int64

	receiving sync.Mutex
	last      chunk // what a writer took from gRPC to learn why the stream ended
	ended     error
}

// Context ends when the stream does.
func (s *Stream) Context() context.Context { return s.grpc.Context() }

// Bytes returns how many bytes have been sent and received, without those of HTTP/2.
func (s *Stream) Bytes() int64 { return s.bytes.Load() }

// WriteFloats writes values as little-endian bytes.
func (s *Stream) WriteFloats(values []float64) error {
	for len(values) > 0 {
		if len(s.out)+raw.Size > chunkSize {
			if err := s.Flush(); err != nil {
				return err
			}
		}
		n := min(len(values), (chunkSize-len(s.out))/raw.Size)
		if size := len(s.out) + n*raw.Size; size > max(cap(s.out), pooledSize) {
			s.out = append((*s.spare.Get(min(max(size, 2*cap(s.out)), chunkSize)))[:0], s.out...)
		}
		s.out, values = raw.AppendFloats(s.out, values[:n]), values[n:]
	}
	return nil
}

// WriteInts writes values as 64-bit little-endian integers.
func (s *Stream) WriteInts(values []int) error {
	for _, v := range values {
		if err := s.WriteFloats([]float64{math.Float64frombits(uint64(v))}); err != nil {
			return err
		}
	}
	return nil
}

// Flush sends what has been written.
func (s *Stream) Flush() error {
	if len(s.out) == 0 {
		return nil
	}
	c := &chunk{s.out, &s.spare}
	s.out = nil
	s.bytes.Add(int64(len(c.bytes)))
	err := s.grpc.SendMsg(c)
	if errors.Is(err, io.EOF) {
		return s.whyEnded()
	}
	return s.explain(err)
}

// whyEnded gets the reason that gRPC gives only to a reader, and keeps what came before it.
func (s *Stream) whyEnded() error {
	s.receiving.Lock()
	defer s.receiving.Unlock()
	for s.ended == nil {
		s.ended = s.explain(s.grpc.RecvMsg(&s.last))
	}
	return s.ended
}

// receive appends the next bytes to in.
func (s *Stream) receive() error {
	s.receiving.Lock()
	defer s.receiving.Unlock()
	if len(s.last.bytes) > 0 {
		s.in.bytes, s.last.bytes = append(s.in.bytes, s.last.bytes...), nil
		return nil
	}
	if s.ended == nil {
		s.ended = s.explain(s.grpc.RecvMsg(&s.in))
	}
	return s.ended
}

// need makes n bytes ready in unread.
func (s *Stream) need(n int) error {
	for len(s.unread) < n {
		s.in.bytes = append(s.in.bytes[:0], s.unread...)
		if err := s.receive(); err != nil {
			s.unread = nil
			return err
		}
		s.bytes.Add(int64(len(s.in.bytes) - len(s.unread)))
		s.unread = s.in.bytes
	}
	return nil
}

// ReadFloats fills dst with the next numbers.
func (s *Stream) ReadFloats(dst []float64) error {
	for len(dst) > 0 {
		if err := s.need(raw.Size); err != nil {
			return err
		}
		n := min(len(dst), len(s.unread)/raw.Size)
		raw.Floats(dst[:n], s.unread)
		dst, s.unread = dst[n:], s.unread[n*raw.Size:]
	}
	return nil
}

// ReadInts fills dst with the next integers.
func (s *Stream) ReadInts(dst []int) error {
	var bits [1]float64
	for i := range dst {
		if err := s.ReadFloats(bits[:]); err != nil {
			return err
		}
		dst[i] = int(math.Float64bits(bits[0]))
	}
	return nil
}

// Finish ends a stream that this process opened. It waits for the other end to finish too,
// because a send that succeeded has not yet been delivered.
func (s *Stream) Finish() error {
	if err := s.Flush(); err != nil || s.closeSend == nil {
		return err
	}
	if err := s.closeSend(); err != nil {
		return s.explain(err)
	}
	switch err := s.need(1); {
	case err == nil:
		return errors.New("the other end sent more than was due")
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}
