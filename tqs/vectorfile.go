package tqs

import (
	"context"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Save writes a .npy file, which appears whole or not at all. It is 1-D if the vector came from a 1-D file or a [mat.VecDense].
// If all workers see the file's folder under their data folder, they write it. Otherwise it passes through this process, a megabyte at a time.
func (v *Vector) Save(ctx context.Context, path string) error {
	preamble := npy.Preamble(&array.Array{Rows: v.rows(), Cols: v.cols, Vector: v.flat})
	return v.withSorted(ctx, func(sorted job.Handle) error {
		stream := func(out io.Writer) error {
			bytes := slices.Clone(preamble)
			if _, err := out.Write(bytes); err != nil {
				return err
			}
			return v.eachPanel(ctx, sorted, func(_ int, panel dense.Mat) error {
				bytes = raw.AppendFloats(bytes[:0], dense.Packed(panel))
				_, err := out.Write(bytes)
				return err
			})
		}
		if !v.location.mayShare(path) {
			return atomicfile.Write(ctx, path, stream)
		}
		return atomicfile.WriteShared(ctx, path, func(file *atomicfile.Shared) error {
			wrote, err := v.writeOnWorkers(ctx, sorted, file, len(preamble))
			switch {
			case err != nil:
			case wrote:
				_, err = file.WriteAt(preamble, 0)
			default:
				err = stream(io.NewOffsetWriter(file, 0))
			}
			return err
		})
	})
}

func (v *Vector) writeOnWorkers(ctx context.Context, sorted job.Handle, file *atomicfile.Shared, start int) (wrote bool, err error) {
	pieces := v.location.placement.Pieces()
	stripes, end := make([]tree.Span, len(pieces)), 0
	for i, piece := range pieces {
		stripes[i], end = tree.Span{Lo: end, Hi: end + piece.Count(v.axis)}, end+piece.Count(v.axis)
	}
	err = file.WithScratch(ctx, func(scratch *atomicfile.Shared) error {
		res, err := v.location.do(ctx, job.Request{Op: job.WriteSorted}, func(piece *tree.Shape) (job.Input, error) {
			return &job.VectorFile{Result: file.Invitation, Scratch: scratch.Invitation, Start: start, Mine: slices.Index(pieces, piece), Stripes: stripes}, nil
		}, sorted)
		wrote = err == nil && res.outputs[0].Wrote
		return err
	})
	return wrote, err
}

// withSorted lends use a copy of the vector in which each piece has its rows in the user's order.
func (v *Vector) withSorted(ctx context.Context, use func(sorted job.Handle) error) error {
	res, err := v.location.do(ctx, job.Request{Op: job.SortVector}, v.location.rowsOf(v.axis, nil), v.handle)
	if err != nil {
		return err
	}
	defer res.handle.Close() //nolint:errcheck // a cluster that cannot be told has lost it already
	return use(res.handle)
}

// eachPanel passes all the rows to use, in order and a megabyte at a time.
func (v *Vector) eachPanel(ctx context.Context, sorted job.Handle, use panelUser) error {
	height := tree.PanelRows(1 + v.cols)
	room := dense.New(min(height, v.rows()), v.cols)
	for _, rows := range (tree.Span{Hi: v.rows()}).Chunks(height) {
		res, err := v.location.do(ctx, job.Request{Op: job.ReadSorted, Positions: rows}, nil, sorted)
		if err != nil {
			return err
		}
		panel := room.RowView(0, rows.Len())
		for _, out := range res.outputs {
			job.Place(panel, rows.Lo, out.Vectors)
		}
		if err := use(rows.Lo, panel); err != nil {
			return err
		}
	}
	return nil
}
