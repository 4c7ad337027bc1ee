package job

import (
	"context"
	"errors"
	"io"
	"os"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// A worker writes its part of an output if it can. If it cannot, for any reason, it says so and the coordinator writes that part.

func sendInvitation(s Sender, i atomicfile.Invitation) {
	s.Text(i.Path)
	s.Text(i.Token)
}

// receiveInvitation returns the function that opens the file, or gives nil. Opening it anew shows what other machines have written.
func receiveInvitation(r Receiver, host *Host) (open func() *os.File) {
	i := atomicfile.Invitation{Path: r.Text(), Token: r.Text()}
	return func() *os.File {
		for file := range host.candidates(i.Path, os.O_RDWR) {
			if i.Admits(file) {
				return file
			}
		}
		return nil
	}
}

// MatrixFile is a .tqs file that is being written.
type MatrixFile struct {
	atomicfile.Invitation
	Stretch
	open func() *os.File
}

// Send implements Input.
func (f *MatrixFile) Send(s Sender) {
	s.Text(matrixFileInput)
	sendInvitation(s, f.Invitation)
	sendStretch(s, f.Stretch)
}

func receiveMatrixFile(r Receiver, host *Host) *MatrixFile {
	return &MatrixFile{open: receiveInvitation(r, host), Stretch: receiveStretch(r)}
}

// write reports whether it wrote the whole blocks within each of the piece's runs.
func (f *MatrixFile) write(ctx context.Context, p *form.Piece) bool {
	file := f.open()
	for i, span := range p.Spans() {
		if file == nil || f.WriteAt(file, f.Within(f.Runs[i]), f.Runs[i].Lo, func(use func([]float64) error) error {
			for _, batch := range p.Batches(span) {
				if err := errors.Join(ctx.Err(), use(p.Read(batch))); err != nil {
					return err
				}
			}
			return nil
		}) != nil {
			return false
		}
	}
	return file.Sync() == nil
}

// VectorFile is a .npy file that is being written. A piece's rows lie all over it, so the pieces first trade rows through a scratch
// file. Each puts its own there, sorted, in its stripe. Then each gathers the rows of the same stripe of the result, and writes them at once.
type VectorFile struct {
	Result, Scratch atomicfile.Invitation
	// Start is the result's byte of the first row. Stripes has the rows of each piece's stripe, and Mine says which is this piece's.
	Start, Mine int
	Stripes     []tree.Span

	result, scratch func() *os.File
}

// Send implements Input.
func (f *VectorFile) Send(s Sender) {
	s.Text(vectorFileInput)
	sendInvitation(s, f.Result)
	sendInvitation(s, f.Scratch)
	sendNumbers(s, float64(f.Start))
	sendNumbers(s, float64(f.Mine))
	sendSpans(s, f.Stripes)
}

func receiveVectorFile(r Receiver, host *Host) *VectorFile {
	return &VectorFile{
		result: receiveInvitation(r, host), scratch: receiveInvitation(r, host),
		Start: int(receiveNumber(r)), Mine: int(receiveNumber(r)), Stripes: receiveSpans(r),
	}
}

// write takes sorted rows, and reports whether all pieces wrote their stripes.
func (f *VectorFile) write(r *sweep.Run, v *Vector) (bool, error) {
	scratch, result, mine := f.scratch(), f.result(), f.Stripes[f.Mine]
	// Each step waits for the one before it to succeed everywhere.
	for _, step := range []func() bool{
		func() bool { return scratch != nil && result != nil },
		func() bool { return writeRows(scratch, scratchAt(mine.Lo, v.rows.Cols), v.rows) },
		func() bool {
			rows := r.NewMat(mine.Len(), v.rows.Cols-1)
			scratch = f.scratch()
			return scratch != nil && f.gather(r.Ctx, scratch, rows) == nil && writeRows(result, int64(f.Start+raw.Size*mine.Lo*rows.Cols), rows)
		},
	} {
		if done, err := r.Everywhere(v.shape, step()); !done {
			return false, err
		}
	}
	return true, nil
}

func scratchAt(row, width int) int64 { return int64(atomicfile.TokenSize + raw.Size*row*width) }

func writeRows(file *os.File, at int64, rows dense.Mat) bool {
	var bytes []byte
	out := io.NewOffsetWriter(file, at)
	for _, panel := range (tree.Span{Hi: rows.Rows}).Chunks(tree.PanelRows(rows.Cols)) {
		bytes = raw.AppendFloats(bytes[:0], dense.Packed(rows.RowView(panel.Lo, panel.Len())))
		if _, err := out.Write(bytes); err != nil {
			return false
		}
	}
	return file.Sync() == nil
}

// gather sets rows to those of the piece's stripe.
func (f *VectorFile) gather(ctx context.Context, scratch io.ReaderAt, rows dense.Mat) (err error) {
	mine, width, found := f.Stripes[f.Mine], 1+rows.Cols, 0
	read := func(first, count int) dense.Mat {
		sorted, bytes := dense.New(count, width), make([]byte, raw.Size*count*width)
		if err == nil {
			_, err = scratch.ReadAt(bytes, scratchAt(first, width))
		}
		raw.Floats(sorted.Data, bytes)
		return sorted
	}
	for _, stripe := range f.Stripes {
		first := func(user int) int {
			return stripe.Lo + sort.Search(stripe.Len(), func(i int) bool { return int(read(stripe.Lo+i, 1).Data[0]) >= user })
		}
		for _, panel := range (tree.Span{Lo: first(mine.Lo), Hi: first(mine.Hi)}).Chunks(tree.PanelRows(width)) {
			sorted := read(panel.Lo, panel.Len())
			for i := 0; i < sorted.Rows && err == nil; i++ {
				if !mine.Has(int(sorted.At(i, 0))) {
					err = errStale
				}
			}
			if err = errors.Join(err, ctx.Err()); err != nil {
				return err
			}
			Place(rows, mine.Lo, sorted)
			found += sorted.Rows
		}
	}
	if found != rows.Rows {
		return errStale
	}
	return err
}

// errStale reports a file system that does not yet show what another machine has written.
var errStale = errors.New("the scratch file lacks some rows")
