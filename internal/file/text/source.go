package text

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	bufferSize = 64 << 10
	// maxDeflateRatio is the most that one byte of gzip can expand to.
	maxDeflateRatio = 1032
)

// Source is the content of a file, a pipe or standard input, with gzip undone.
// Its read errors are input errors that name it, io.EOF, or the context's error.
type Source struct {
	// Name is what messages call the source.
	Name string
	// MaxSize bounds the content's length in bytes. SizeKnown says that the bound is exact.
	MaxSize   int64
	SizeKnown bool
	// Memory bounds what a reader may allocate for the content.
	Memory budget.Limit

	ctx     context.Context
	content *bufio.Reader
	raw     io.Closer
	// checkGrowth is nil unless WatchGrowth was called.
	checkGrowth func() error
}

// Open opens path, or stdin when path is "-". If progress is not nil, it is told
// the bytes read so far and their total, which is -1 for a pipe.
func Open(ctx context.Context, path string, stdin io.Reader, progress func(done, total int64)) (*Source, error) {
	s := &Source{Name: SourceName(path), MaxSize: math.MaxInt64, ctx: ctx}
	raw, size, err := s.openRaw(path, stdin)
	if err != nil {
		return nil, err
	}
	if size >= 0 {
		s.MaxSize, s.SizeKnown = size, true
	}
	s.raw = raw
	s.content = bufio.NewReaderSize(&meter{r: raw, total: size, progress: progress}, bufferSize)
	if err := s.unzip(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// SourceName returns what messages call the file at path.
func SourceName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Member returns a part of an archive, which claims to hold size bytes, as a Source of its own.
func (s *Source) Member(name string, r io.ReadCloser, size int64) *Source {
	return &Source{Name: s.Name + ", " + name, MaxSize: size, Memory: s.Memory, ctx: s.ctx, content: bufio.NewReaderSize(r, bufferSize), raw: r}
}

func (s *Source) openRaw(path string, stdin io.Reader) (raw io.ReadCloser, size int64, err error) {
	if path == "-" {
		if stdin == nil {
			return nil, 0, s.Errorf("it cannot be read here; give a file name")
		}
		return detach(s.ctx, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }), -1, nil
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, 0, fault.Missing(s.Errorf("there is no such file; check the name and the folder"))
	case err != nil:
		return nil, 0, s.readError(err)
	case info.IsDir():
		return nil, 0, s.Errorf("it is a directory; name a file in it")
	case !info.Mode().IsRegular():
		return detach(s.ctx, func() (io.ReadCloser, error) { return os.Open(path) }), -1, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, s.readError(err)
	}
	return file, info.Size(), nil
}

func (s *Source) unzip() error {
	head, err := s.Peek(2)
	if err == nil && bytes.Equal(head, []byte{0x1f, 0x8b}) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(s.content); err != nil {
			return s.readError(err)
		}
		s.content = bufio.NewReaderSize(unzipped, bufferSize)
		s.MaxSize, s.SizeKnown = min(s.MaxSize, math.MaxInt64/maxDeflateRatio)*maxDeflateRatio, false
		head, err = s.Peek(1)
	}
	if err == nil && len(head) == 0 {
		return s.Errorf("it is empty; check the step that made it")
	}
	return err
}

// Peek returns the next n bytes without consuming them, or fewer at the end.
func (s *Source) Peek(n int) ([]byte, error) {
	head, err := s.content.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, s.readError(err)
	}
	return head, nil
}

// WatchGrowth makes Read fail before what the caller makes of the content outgrows Memory. It is
// for a reader that appends to lists, whose size no header foretells.
func (s *Source) WatchGrowth() {
	start := budget.Heap()
	s.checkGrowth = func() error {
		return s.Memory.CheckGrowth("reading all of it", start, "allow more memory, or use a smaller problem")
	}
}

// Read implements io.Reader.
func (s *Source) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.checkGrowth != nil {
		if err := s.checkGrowth(); err != nil {
			return 0, s.Errorf("%w", err)
		}
	}
	n, err := s.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, s.readError(err)
	}
	return n, err
}

// Close releases the file. It leaves standard input open.
func (s *Source) Close() { _ = s.raw.Close() }

// Errorf returns an input error about the source as a whole.
func (s *Source) Errorf(format string, args ...any) error {
	return fault.Inputf("%s: "+format, append([]any{s.Name}, args...)...)
}

func (s *Source) readError(err error) error {
	if cancelled := s.ctx.Err(); cancelled != nil {
		return cancelled
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return s.Errorf("it cannot be read: %w; check the name and its permissions", pathErr.Err)
	}
	return s.Errorf("the data is cut short or damaged (%s); copy or compress it again", err.Error())
}

// detach opens and reads a stream in the background, because both can block for
// ever and the caller must still return when ctx ends.
func detach(ctx context.Context, open func() (io.ReadCloser, error)) io.ReadCloser {
	ctx, cancel := context.WithCancel(ctx)
	r, w := io.Pipe()
	context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		stream, err := open()
		if err == nil {
			context.AfterFunc(ctx, func() { _ = stream.Close() })
			_, err = io.Copy(w, stream)
		}
		w.CloseWithError(err)
	}()
	return detached{r, cancel}
}

type detached struct {
	io.Reader
	cancel context.CancelFunc
}

func (d detached) Close() error {
	d.cancel()
	return nil
}

type meter struct {
	r           io.Reader
	done, total int64
	progress    func(done, total int64)
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	m.done += int64(n)
	if n > 0 && m.progress != nil {
		m.progress(m.done, m.total)
	}
	return n, err
}

// EndedEarly reports whether err says that the content ran out.
func EndedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
