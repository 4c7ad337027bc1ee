package tqsfile

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// An index grows with the matrix, so it passes through a buffer of this size.
const indexBuffer = 1 << 16

// varintWriter keeps its first error, and the count and checksum of its bytes.
type varintWriter struct {
	out     io.Writer
	pending []byte
	count   uint64
	sum     uint32
	err     error
}

func (w *varintWriter) put(values ...int) {
	for _, v := range values {
		if w.pending = binary.AppendUvarint(w.pending, uint64(v)); len(w.pending) >= indexBuffer {
			w.flush()
		}
	}
}

func (w *varintWriter) text(text string) {
	w.put(len(text))
	w.pending = append(w.pending, text...)
}

// labels writes 0 for a list that is the same as the one before it, and otherwise 1 more than its length and then its texts.
func (w *varintWriter) labels(labels, before []string) {
	if slices.Equal(labels, before) {
		w.put(0)
		return
	}
	w.put(len(labels) + 1)
	for _, label := range labels {
		w.text(label)
	}
}

func (w *varintWriter) flush() {
	if w.err == nil {
		_, w.err = w.out.Write(w.pending)
	}
	w.count, w.sum, w.pending = w.count+uint64(len(w.pending)), continued(w.sum, w.pending), w.pending[:0]
}

func continued(sum uint32, data []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), data)
}

// varints reads numbers until one is malformed, and from then on gives zeros.
type varints struct {
	in       io.ReaderAt
	at, end  int64 // what is still to be read
	room     []byte
	data     []byte // the end of room
	sum      uint32
	failed   bool
	unusable error // of the reading itself
}

// left returns how many bytes are still to be decoded.
func (v *varints) left() int { return len(v.data) + int(v.end-v.at) }

// refill reads on, until data has so many bytes or the index ends.
func (v *varints) refill(bytes int) {
	if len(v.data) >= bytes || v.at == v.end {
		return
	}
	kept, more := len(v.data), int(min(int64(max(bytes, indexBuffer)), v.end-v.at))
	v.room = slices.Grow(append(v.room[:0], v.data...), more)[:kept+more]
	if v.unusable = readAt(v.in, v.room[kept:], v.at); v.unusable != nil {
		v.data, v.at, v.failed = nil, v.end, true
		return
	}
	v.data, v.at, v.sum = v.room, v.at+int64(more), continued(v.sum, v.room[kept:])
}

// drain reads the rest, so that sum is the whole index's.
func (v *varints) drain() {
	for v.data = nil; v.at < v.end; v.data = nil {
		v.refill(1)
	}
}

func (v *varints) next() int {
	if len(v.data) < binary.MaxVarintLen64 {
		v.refill(binary.MaxVarintLen64)
	}
	value, n := binary.Uvarint(v.data)
	if v.failed = v.failed || n <= 0 || value > tree.MaxSize; v.failed {
		return 0
	}
	v.data = v.data[n:]
	return int(value)
}

func (v *varints) text() string {
	n := v.next()
	if v.failed = v.failed || n > v.left(); !v.failed {
		v.refill(n)
	}
	if v.failed {
		return ""
	}
	text := string(v.data[:n])
	v.data = v.data[n:]
	return text
}

func (v *varints) labels(before []string) (labels []string) {
	count := v.next() - 1
	if count < 0 {
		return before
	}
	for len(labels) < count && !v.failed {
		labels = append(labels, v.text())
	}
	return labels
}

// order reads a list of so many numbers. If it is the same as the one before, that is returned, and nothing allocated.
func (v *varints) order(count int, before []int) []int {
	if v.failed = v.failed || count > v.left(); v.failed {
		return nil
	}
	order, isNew := before, len(before) != count
	if isNew {
		order = make([]int, count)
	}
	for i := range order {
		number := v.next()
		if !isNew && number != order[i] {
			order, isNew = slices.Clone(before), true
		}
		order[i] = number
	}
	return order
}
