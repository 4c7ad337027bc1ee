package checkpoint

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

const magic = "\x89TQSCP1\n"

// header follows the magic. After it come the state, and the CRC-32 of all before.
type header struct {
	Problem     [32]byte
	Steps, Rows uint64
	RowsSum     uint32
}

// Log is a checkpoint that is being written.
type Log struct {
	path   string
	header header
	file   *os.File
	rows   *bufio.Writer
	buffer []byte
}

// Open starts a checkpoint for a problem, which a digest identifies. With resume it goes on from the one
// at path, and returns its steps and its state. The state is nil if there is none to go on from.
func Open(path string, problem [32]byte, resume bool) (l *Log, steps int, state []float64, err error) {
	l = &Log{path: path, header: header{Problem: problem}}
	if err := atomicfile.Check(path); err != nil {
		return nil, 0, nil, err
	}
	switch data, err := os.ReadFile(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, 0, nil, fault.Inputf("%w", err)
	case len(data) < len(magic) || string(data[:len(magic)]) != magic:
		return nil, 0, nil, fault.Inputf("%s exists and is not a checkpoint that this release reads; name another file", path)
	case resume:
		if state, err = l.decode(data); err != nil {
			return nil, 0, nil, err
		}
	default:
		if err := os.Remove(path); err != nil {
			return nil, 0, nil, err
		}
	}
	if l.file, err = os.OpenFile(path+".rows", os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return nil, 0, nil, fault.Inputf("%w", err)
	}
	l.rows = bufio.NewWriter(l.file)
	if err := l.rewind(); err != nil {
		return nil, 0, nil, errors.Join(err, l.file.Close())
	}
	return l, int(l.header.Steps), state, nil
}

func (l *Log) decode(data []byte) ([]float64, error) {
	problem, end := l.header.Problem, len(data)-crc32.Size
	n, err := binary.Decode(data[len(magic):], binary.LittleEndian, &l.header)
	if start := len(magic) + n; err != nil || end < start || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, fault.Inputf("%s is cut short or corrupt; start again without --resume", l.path)
	}
	if l.header.Problem != problem {
		return nil, fault.Inputf("%s is from a run with other files or flags; give the same ones, or start again without --resume", l.path)
	}
	state := make([]float64, (end-len(magic)-n)/raw.Size)
	raw.Floats(state, data[len(magic)+n:])
	return state, nil
}

// rewind checks the rows that the state vouches for, and drops any after them.
func (l *Log) rewind() error {
	sum := crc32.NewIEEE()
	if _, err := io.CopyN(sum, l.file, int64(l.header.Rows)); err != nil || sum.Sum32() != l.header.RowsSum {
		return fault.Inputf("%s.rows is cut short or corrupt; start again without --resume", l.path)
	}
	return l.file.Truncate(int64(l.header.Rows))
}

// Append adds a recorded row.
func (l *Log) Append(row []float64) error {
	l.buffer = raw.AppendFloats(l.buffer[:0], row)
	l.header.Rows += uint64(len(l.buffer))
	l.header.RowsSum = crc32.Update(l.header.RowsSum, crc32.IEEETable, l.buffer)
	_, err := l.rows.Write(l.buffer)
	return err
}

// Save makes the rows so far, and the state after so many steps, what a later run goes on from.
func (l *Log) Save(ctx context.Context, steps int, state []float64) error {
	if err := errors.Join(l.rows.Flush(), l.file.Sync()); err != nil {
		return err
	}
	l.header.Steps = uint64(steps)
	data, err := binary.Append([]byte(magic), binary.LittleEndian, l.header)
	if err != nil {
		return err
	}
	data = raw.AppendFloats(data, state)
	return atomicfile.Write(ctx, l.path, func(out io.Writer) error {
		_, err := out.Write(binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
		return err
	})
}

// Replay passes every row so far to use, which must not keep it.
func (l *Log) Replay(width int, use func(row []float64) error) error {
	if err := l.rows.Flush(); err != nil {
		return err
	}
	in, bytes, row := bufio.NewReader(io.NewSectionReader(l.file, 0, int64(l.header.Rows))), make([]byte, raw.Size*width), make([]float64, width)
	for range l.header.Rows / uint64(len(bytes)) {
		if _, err := io.ReadFull(in, bytes); err != nil {
			return err
		}
		raw.Floats(row, bytes)
		if err := use(row); err != nil {
			return err
		}
	}
	return nil
}

// Close leaves the files for a later run, or removes them if this one is done.
func (l *Log) Close(done bool) error {
	err := l.file.Close()
	if done {
		err = errors.Join(err, os.RemoveAll(l.path), os.Remove(l.file.Name()))
	}
	return err
}
