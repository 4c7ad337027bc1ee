package tqsfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// ReadStream reads a .tqs file from a source that cannot seek, and holds one block of it at a time.
// use must read all the nodes, in order. The source must then end.
func ReadStream(in io.Reader, name string, memory budget.Limit, use func(*Reader) error) error {
	s := &stream{in: in}
	r := &Reader{name: name, in: s}
	start := make([]byte, headerSize)
	n, err := s.ReadAt(start, 0)
	if err != nil && !errors.Is(err, errStreamEnded) {
		return r.unreadable(int64(n), err)
	}
	if r.header, err = decodeHeader(start[:n]); err != nil {
		return r.damaged(err)
	}
	if err := r.readIndex(memory); err != nil {
		return err
	}
	if err := use(r); err != nil {
		return err
	}
	return r.checkEnd()
}

// IsStream reports whether the nodes can be read only once, and in order.
func (r *Reader) IsStream() bool {
	_, is := r.in.(*stream)
	return is
}

// checkEnd does not count the bytes too many, since a stream may never end.
func (r *Reader) checkEnd() error {
	end := r.Blocks().FileSize()
	_, err := r.in.ReadAt(make([]byte, 1), end)
	if err == nil {
		return r.damaged(fmt.Errorf("the file should end at byte %d but goes on", end))
	}
	if !errors.Is(err, errStreamEnded) {
		return r.unreadable(end, err)
	}
	return nil
}

var errStreamEnded = errors.New("the stream has ended")

// stream serves reads that follow one another. The last may be repeated, since a block can hold the end of one run of nodes and the start of the next.
type stream struct {
	in   io.Reader
	next int64
	last []byte
}

func (s *stream) ReadAt(dst []byte, at int64) (int, error) {
	if len(dst) == len(s.last) && at == s.next-int64(len(dst)) {
		return copy(dst, s.last), nil
	}
	if at != s.next {
		return 0, errors.New("a stream can be read only in order")
	}
	n, err := io.ReadFull(s.in, dst)
	s.next, s.last = s.next+int64(n), s.last[:0]
	if n <= blockSize {
		s.last = append(s.last, dst[:n]...)
	}
	// With no byte read, io.ErrUnexpectedEOF is the source's own failure, as when a gzip file has lost its checksum.
	if errors.Is(err, io.EOF) || (n > 0 && errors.Is(err, io.ErrUnexpectedEOF)) {
		err = errStreamEnded
	}
	return n, err
}
