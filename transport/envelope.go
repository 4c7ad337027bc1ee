package transport

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

const (
	// maxEnvelope has room for the addresses of ten thousand workers. Bulk travels as raw numbers.
	maxEnvelope = 1 << 20
	// maxDepth is several times the nesting of any envelope, and keeps a hostile one from exhausting the stack.
	maxDepth   = 16
	lengthSize = 4
)

// Write writes an envelope: a small struct, as msgpack after its length.
func Write[Envelope any](s *Stream, envelope *Envelope) error {
	data, err := msgpack.Marshal(envelope)
	if err != nil {
		return err
	}
	if len(data) > maxEnvelope {
		return fmt.Errorf("an envelope of %d bytes is over the limit of %d", len(data), maxEnvelope)
	}
	if len(s.out)+len(data) > chunkSize {
		if err := s.Flush(); err != nil {
			return err
		}
	}
	s.out = append(binary.LittleEndian.AppendUint32(s.out, uint32(len(data))), data...)
	return nil
}

// Read reads the next envelope. It returns [io.EOF] if the other end finished instead.
func Read[Envelope any](s *Stream) (envelope Envelope, err error) {
	if err := s.need(lengthSize); err != nil {
		return envelope, err
	}
	length := binary.LittleEndian.Uint32(s.unread)
	if length > maxEnvelope {
		return envelope, fmt.Errorf("an envelope of %d bytes is over the limit of %d", length, maxEnvelope)
	}
	end := lengthSize + int(length)
	if err := s.need(end); err != nil {
		return envelope, err
	}
	data := s.unread[lengthSize:end]
	s.unread = s.unread[end:]
	if err := checkBounds(data); err != nil {
		return envelope, fmt.Errorf("a malformed envelope: %w", err)
	}
	return envelope, msgpack.Unmarshal(data, &envelope)
}

// checkBounds walks an envelope before it is decoded, since msgpack allocates whatever
// length is declared and nests without limit.
func checkBounds(data []byte) error {
	in := bytes.NewReader(data)
	decoder := msgpack.NewDecoder(in)
	for due := []int{1}; len(due) > 0; {
		if due[len(due)-1] == 0 {
			due = due[:len(due)-1]
			continue
		}
		due[len(due)-1]--
		items, size, err := nextItem(decoder)
		switch {
		case err != nil:
			return err
		case min(items, size) < 0 || items+size > in.Len():
			return errors.New("it declares more than it holds")
		case len(due) > maxDepth:
			return errors.New("it is nested too deeply")
		}
		in.Reset(data[len(data)-in.Len()+size:])
		due = append(due, items)
	}
	return nil
}

// nextItem reads the head of a value, and returns how many values and bytes it says will follow.
func nextItem(decoder *msgpack.Decoder) (items, size int, err error) {
	code, err := decoder.PeekCode()
	switch {
	case err != nil:
	case msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32:
		items, err = decoder.DecodeMapLen()
		items *= 2
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		items, err = decoder.DecodeArrayLen()
	case msgpcode.IsString(code) || msgpcode.IsBin(code):
		size, err = decoder.DecodeBytesLen()
	case msgpcode.IsExt(code):
		err = errors.New("it holds an extension type")
	default:
		err = decoder.Skip()
	}
	return items, size, err
}
