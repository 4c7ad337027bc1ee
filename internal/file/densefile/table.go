package densefile

import (
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Table is a tree.Table on disk. It reads whole chunks of rows, and holds each against a digest of the numbers that it had at first.
// So neither a file that changes nor another machine's stale copy of it goes unnoticed.
type Table struct {
	// Path is where other processes may look for the file, or empty.
	Path       string
	Rows, Cols int
	Digests    []int
	Reader     build.RowReader
	// Name is what messages call it.
	Name string
}

// chunkRows makes 64 KiB, beside which a system call costs little.
func (t *Table) chunkRows() int { return max(1<<13/max(t.Cols, 1), 1) }

// Chunks returns how many digests the table has.
func (t *Table) Chunks() int { return (t.Rows + t.chunkRows() - 1) / t.chunkRows() }

// Dims implements tree.Table.
func (t *Table) Dims() (rows, cols int) { return t.Rows, t.Cols }

// chunk holds one at a time.
type chunk struct {
	dense.Mat
	first int
	bytes []byte
}

func (t *Table) read(c *chunk, number int) (digest int, err error) {
	if c.Data == nil {
		c.Mat = dense.New(min(t.chunkRows(), t.Rows), t.Cols)
	}
	c.first = number * t.chunkRows()
	c.Mat = dense.Wrap(min(t.chunkRows(), t.Rows-c.first), t.Cols, c.Data[:cap(c.Data)])
	err = t.Reader.ReadBlock(c.Mat, c.first, 0)
	c.bytes = raw.AppendFloats(c.bytes[:0], c.Data)
	return int(xxhash.Sum64(c.bytes)), err
}

// Scan reads the table once, to set its digests. It refuses a number that is not finite.
func (t *Table) Scan(ctx context.Context) error {
	var c chunk
	t.Digests = make([]int, t.Chunks())
	for number := 0; number < len(t.Digests) && ctx.Err() == nil; number++ {
		digest, err := t.read(&c, number)
		if err != nil {
			return err
		}
		if i, j, found := c.FirstNonFinite(); found {
			return fault.NonFinite(t.Name, c.first+i, j, c.At(i, j))
		}
		t.Digests[number] = digest
	}
	return ctx.Err()
}

// Gather implements tree.Table.
func (t *Table) Gather(ctx context.Context, dst dense.Mat, rows []int) error {
	var c chunk
	for i, row := range rows {
		if !(tree.Span{Lo: c.first, Hi: c.first + c.Rows}).Has(row) {
			number := row / t.chunkRows()
			switch digest, err := t.read(&c, number); {
			case ctx.Err() != nil:
				return ctx.Err()
			case err != nil:
				return err
			case digest != t.Digests[number]:
				return fault.Inputf("%s has changed since it was opened, in the rows from %d on; leave it as it is while it is in use", t.Name, c.first)
			}
		}
		dense.CopyRow(dst.Row(i), c.Row(row-c.first), t.Cols)
	}
	return nil
}
