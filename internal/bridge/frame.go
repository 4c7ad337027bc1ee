package bridge

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/raw"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const (
	// chunk is how many numbers are converted at a time. It fills a pipe's buffer.
	chunk = 8 << 10
	// largestHeader leaves room for the names of many million nodes, and catches a stream that is not frames.
	largestHeader = 1 << 30
)

// header starts a frame, in either direction.
type header struct {
	ID handle `json:"id"`
	// Op is a request's operation. On the way back it is "reply", "callback" or "log".
	Op   string          `json:"op"`
	Body json.RawMessage `json:"body,omitempty"`
	// Uses lists the objects that must live until the call ends.
	Uses   []handle `json:"uses,omitempty"`
	Arrays []layout `json:"arrays,omitempty"`

	Failure  *failure `json:"failure,omitempty"`
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// layout describes an array of a frame.
type layout struct {
	Rows    int  `json:"rows"`
	Cols    int  `json:"cols"`
	Complex bool `json:"complex"`
	// Shared is nil for an array whose numbers follow the header.
	Shared *region `json:"shared,omitempty"`
}

// numbers counts the array's doubles.
func (l layout) numbers() int {
	if l.Complex {
		return 2 * l.Rows * l.Cols
	}
	return l.Rows * l.Cols
}

func (l layout) over(numbers []float64) *tqsio.Array {
	size := l.Rows * l.Cols
	x := &tqsio.Array{Rows: l.Rows, Cols: l.Cols, Real: numbers[:size:size]}
	if l.Complex {
		x.Imag = numbers[size : 2*size]
	}
	return x
}

type frame struct {
	header
	arrays []*tqsio.Array
	// refusal says why some array could not be taken in. It fails the call, and not the stream.
	refusal error
}

type frameReader struct {
	in     *bufio.Reader
	arena  *arena
	memory budget.Limit
}

func newFrameReader(in io.Reader, config Config) frameReader {
	return frameReader{bufio.NewReaderSize(in, chunk*raw.Size), newArena(config.Arena), budget.Limit(config.Memory)}
}

func (r frameReader) read() (f frame, err error) {
	var size uint32
	if err := binary.Read(r.in, binary.LittleEndian, &size); err != nil {
		return f, err
	}
	if size > largestHeader {
		return f, fmt.Errorf("a frame's header has %d bytes; only the Python package can speak to this command", size)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(r.in, text); err != nil {
		return f, err
	}
	if err := json.Unmarshal(text, &f.header); err != nil {
		return f, fmt.Errorf("a frame's header: %w", err)
	}
	for _, l := range f.Arrays {
		if err := r.readArray(&f, l); err != nil {
			return f, err
		}
	}
	return f, nil
}

func (r frameReader) readArray(f *frame, l layout) (err error) {
	if l.Rows < 0 || l.Cols < 0 || float64(l.Rows)*float64(l.Cols) > 1<<56 {
		return fmt.Errorf("a frame has an array of %d×%d", l.Rows, l.Cols)
	}
	var (
		numbers []float64
		refusal error
	)
	if l.Shared != nil {
		numbers, refusal = r.arena.numbers(*l.Shared, l.numbers())
	} else if refusal = r.memory.Check("an array from Python", float64(l.numbers()), "allow more memory, or save it and open the file"); refusal != nil {
		_, err = r.in.Discard(l.numbers() * raw.Size)
	} else {
		numbers, err = r.readNumbers(l.numbers())
	}
	if refusal != nil {
		f.refusal = refusal
	} else if err == nil {
		f.arrays = append(f.arrays, l.over(numbers))
	}
	return err
}

func (r frameReader) readNumbers(count int) ([]float64, error) {
	numbers := make([]float64, count)
	for part := range slices.Chunk(numbers, chunk) {
		bytes, err := r.in.Peek(len(part) * raw.Size)
		if err != nil {
			return nil, err
		}
		raw.Floats(part, bytes)
		_, _ = r.in.Discard(len(bytes)) // they are in the buffer
	}
	return numbers, nil
}

// writeFrame lists the arrays in the header, and writes a small frame at one go.
func writeFrame(out io.Writer, h header, arrays []*tqsio.Array) error {
	for _, x := range arrays {
		h.Arrays = append(h.Arrays, layout{Rows: x.Rows, Cols: x.Cols, Complex: x.Imag != nil})
	}
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	pending := append(binary.LittleEndian.AppendUint32(nil, uint32(len(text))), text...)
	for _, x := range arrays {
		for _, numbers := range [][]float64{x.Real, x.Imag} {
			for part := range slices.Chunk(numbers, chunk) {
				if len(pending) >= chunk*raw.Size {
					if _, err := out.Write(pending); err != nil {
						return err
					}
					pending = pending[:0]
				}
				pending = raw.AppendFloats(pending, part)
			}
		}
	}
	_, err = out.Write(pending)
	return err
}
