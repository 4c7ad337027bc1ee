package tqsfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/raw"
)

const (
	magic   = "\x89TQS\r\n\x1a\n"
	version = 1

	headerSize   = 64
	checksumSize = 4
	// blockNumbers is how many numbers one checksum covers, and so the least that a reader must fetch.
	blockNumbers = 8192
	blockSize    = blockNumbers*raw.Size + checksumSize
)

// The flags of the header.
const (
	hasNames uint32 = 1 << iota
	isComplex
	hasHelpers
	hasRowOrder
	hasColOrder
	hasLabels
	isInterpolative
	gradedRowsFirst
	gradedColumnsFirst
	isSparse
	isSymmetric

	knownFlags = isSymmetric<<1 - 1
)

// header is the file's first bytes. Its size, magic, version and checksum keep their places in every version.
type header struct {
	Magic      [8]byte
	Version    uint32
	Flags      uint32
	Nodes      uint64
	Root       uint64
	IndexBytes uint64
	Numbers    uint64
	Error      float64
	IndexSum   uint32
	HeaderSum  uint32
}

// HasMagic reports whether start, the first bytes of a file, are those of a .tqs file.
func HasMagic(start []byte) bool { return bytes.HasPrefix(start, []byte(magic)) }

// checksum is CRC-32C, begun from a block's number so that blocks cannot change places unnoticed.
func checksum(block int, data []byte) uint32 { return continued(uint32(block), data) }

func (h header) encode() ([]byte, error) {
	copy(h.Magic[:], magic)
	h.Version = version
	data, err := binary.Append(nil, binary.LittleEndian, h)
	if err != nil {
		return nil, err
	}
	data = data[:headerSize-checksumSize]
	return binary.LittleEndian.AppendUint32(data, checksum(0, data)), nil
}

// decodeHeader checks start, which is as much of the header as the file has.
func decodeHeader(start []byte) (h header, err error) {
	if n := min(len(start), len(magic)); n == 0 || string(start[:n]) != magic[:n] {
		return h, errors.New("bytes 0 to 7 are not the mark of a .tqs file")
	}
	if _, err := binary.Decode(start, binary.LittleEndian, &h); err != nil {
		return h, fmt.Errorf("the file is cut short at byte %d, inside its header", len(start))
	}
	switch {
	case h.HeaderSum != checksum(0, start[:headerSize-checksumSize]):
		return h, fmt.Errorf("the header, bytes 0 to %d, is corrupt", headerSize-1)
	case h.Version != version || h.Flags&^knownFlags != 0:
		return h, &versionError{h.Version, h.Flags}
	case max(h.IndexBytes, h.Numbers) > 1<<56 || h.Nodes == 0 || h.Nodes > h.IndexBytes/recordFields || !(h.Error >= 0):
		return h, errors.New("the header's counts contradict each other")
	}
	return h, nil
}

func (h header) checkSize(size int64) error {
	switch want := h.numbers().FileSize(); {
	case size < want:
		return fmt.Errorf("the file is cut short at byte %d of %d", size, want)
	case size > want:
		return fmt.Errorf("the file should end at byte %d but has %d", want, size)
	}
	return nil
}

type versionError struct{ version, flags uint32 }

func (e *versionError) Error() string {
	return fmt.Sprintf("the file has format version %d with flags %#x, and this program reads version %d; use a newer release",
		e.version, e.flags, version)
}
