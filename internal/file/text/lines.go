package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// maxLine holds a row of two million numbers at full precision.
const maxLine = 64 << 20

// Lines reads a Source line by line as UTF-8, whichever of LF, CRLF and CR ends
// the lines. It allocates nothing for a line.
type Lines struct {
	src    *Source
	r      io.Reader
	buf    []byte
	unread []byte // the tail of buf
	atEOF  bool
	err    error

	line, ending []byte
	number       int
}

// NewLines starts on src. The encoding, which may be empty, names the code page
// of a file with no byte-order mark.
func NewLines(src *Source, encoding string) (*Lines, error) {
	r, err := decode(src, encoding)
	if err != nil {
		return nil, err
	}
	l := &Lines{src: src, r: r, buf: make([]byte, bufferSize)}
	l.fill()
	l.unread = bytes.TrimPrefix(l.unread, []byte(byteOrderMark))
	if at := bytes.IndexByte(l.unread, 0); at >= 0 && l.err == nil {
		return nil, l.ErrorAt(1+bytes.Count(l.unread[:at], []byte("\n")), 0,
			"there is a NUL byte, so the file is binary or damaged; save it again as text")
	}
	return l, l.err
}

// Next moves to the next line. When it returns false, check Err.
func (l *Lines) Next() bool {
	for l.err == nil {
		end := indexLineEnd(l.unread)
		switch {
		// A CR at the end of the buffer may be half of a CRLF.
		case end >= 0 && (end+1 < len(l.unread) || l.atEOF):
			next := end + 1
			if l.unread[end] == '\r' && next < len(l.unread) && l.unread[next] == '\n' {
				next++
			}
			l.take(end, next)
			return true
		case !l.atEOF:
			l.fill()
		case len(l.unread) == 0:
			return false
		default:
			l.take(len(l.unread), len(l.unread))
			return true
		}
	}
	return false
}

func (l *Lines) take(end, next int) {
	l.line, l.ending, l.unread = l.unread[:end], l.unread[end:next], l.unread[next:]
	l.number++
}

// indexLineEnd searches in windows, so that a file with no LF is not searched
// to the end of the buffer for each line.
func indexLineEnd(b []byte) int {
	const windowSize = 256
	for start := 0; start < len(b); start += windowSize {
		window := b[start:min(start+windowSize, len(b))]
		lf := bytes.IndexByte(window, '\n')
		if lf >= 0 {
			window = window[:lf]
		}
		if cr := bytes.IndexByte(window, '\r'); cr >= 0 {
			return start + cr
		}
		if lf >= 0 {
			return start + lf
		}
	}
	return -1
}

// fill reads until the buffer is full, after doubling it if it was full already.
func (l *Lines) fill() {
	if len(l.unread) >= maxLine {
		l.err = l.ErrorAt(l.number+1, 0, "the line is longer than %d MiB; save so wide an array as .npy", maxLine>>20)
		return
	}
	if len(l.unread) == len(l.buf) {
		l.buf = make([]byte, 2*len(l.buf))
	}
	n := copy(l.buf, l.unread)
	for n < len(l.buf) && !l.atEOF && l.err == nil {
		got, err := l.r.Read(l.buf[n:])
		n += got
		if l.atEOF = errors.Is(err, io.EOF); !l.atEOF {
			l.err = err
		}
	}
	l.unread = l.buf[:n]
}

// Ahead returns the lines of the coming 64 KiB without consuming them. The last
// may be cut short, and empty ones are left out. The result is valid until Next
// is called, and Line no longer is.
func (l *Lines) Ahead() [][]byte {
	if len(l.unread) < bufferSize {
		l.fill()
	}
	return bytes.FieldsFunc(l.unread[:min(len(l.unread), bufferSize)], func(r rune) bool { return r == '\n' || r == '\r' })
}

// SkipWhile consumes lines as long as skip accepts them. It is shown only the
// first 64 KiB of a longer line.
func (l *Lines) SkipWhile(skip func(line []byte) bool) {
	for l.err == nil {
		if len(l.unread) < bufferSize && indexLineEnd(l.unread) < 0 {
			l.fill()
		}
		line := l.unread
		if end := indexLineEnd(line); end >= 0 {
			line = line[:end]
		}
		if !skip(line) || !l.Next() {
			return
		}
	}
}

// Rest returns the text after the current line, for a format that does not go by
// lines. The Lines must not be advanced afterwards.
func (l *Lines) Rest() io.Reader {
	if l.atEOF {
		return bytes.NewReader(l.unread)
	}
	return io.MultiReader(bytes.NewReader(l.unread), l.r)
}

// Line returns the current line without its ending. It is valid until Next is called.
func (l *Lines) Line() []byte { return l.line }

// Number returns the current line's number, counted from 1.
func (l *Lines) Number() int { return l.number }

// Err returns the error that stopped Next, or nil at the end of the file.
func (l *Lines) Err() error { return l.err }

// ErrorAt returns an input error about a line and a column. Both count from 1,
// and 0 leaves them out.
func (l *Lines) ErrorAt(line, column int, format string, args ...any) error {
	place := l.src.Name
	if line > 0 {
		place += fmt.Sprintf(", line %d", line)
	}
	if column > 0 {
		place += fmt.Sprintf(", column %d", column)
	}
	return fault.Inputf("%s: "+format, append([]any{place}, args...)...)
}

// Quote shows a user's text in a message: quoted, escaped, and shortened if long.
func Quote[T string | []byte](s T) string {
	const most = 60
	if len(s) <= most {
		return strconv.Quote(string(s))
	}
	end := most
	for end > most-3 && s[end]&0xc0 == 0x80 {
		end--
	}
	return strconv.Quote(string(s[:end]) + "…")
}

// QuoteList quotes the first few names, and counts the rest.
func QuoteList(names []string) string {
	const most = 8
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, Quote(name))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("%d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}

// IsBlankOrComment reports whether line holds no data. A comment starts with #
// or %, or is a Markdown fence. A spreadsheet's error such as #N/A is data.
func IsBlankOrComment(line []byte) bool {
	line = bytes.TrimLeftFunc(line, unicode.IsSpace)
	if len(line) == 0 {
		return true
	}
	return line[0] == '%' || line[0] == '#' && !startsWithSheetError(line) || bytes.HasPrefix(line, []byte("```"))
}

// startsWithSheetError knows #N/A, #DIV/0!, #NAME? and the like by their shape,
// because spreadsheets translate them.
func startsWithSheetError(line []byte) bool {
	if end := bytes.IndexAny(line, ",; \t"); end >= 0 {
		line = line[:end]
	}
	switch string(line) {
	case "#N/A", "#NA", "#NV", "#N/D", "#N/B", "#Н/Д":
		return true
	}
	last := line[len(line)-1]
	return len(line) > 3 && (last == '!' || last == '?') && bytes.Equal(line, bytes.ToUpper(line))
}
