package tqs

import (
	"context"
	"io"
	"slices"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Save writes the matrix to a .tqs file. The file's bytes do not depend on where the matrix
// lives. If Save fails it leaves nothing behind, and an earlier file of that name stays whole.
// Workers that see the file's folder under their data folder write their own parts.
func (a *Matrix) Save(ctx context.Context, path string) error {
	if !a.location.mayShare(path) {
		return atomicfile.Write(ctx, path, func(out io.Writer) error { return a.SaveTo(ctx, out) })
	}
	return atomicfile.WriteShared(ctx, path, func(file *atomicfile.Shared) error {
		blocks := a.index().Blocks()
		written, err := a.writeOnWorkers(ctx, file, blocks)
		// What is left are the blocks that two pieces share, and those of workers that could not write.
		for next, i := 0, 0; err == nil && next < blocks.Numbers; next, i = written[i].Hi, i+1 {
			err = a.writeHere(ctx, file, blocks, tree.Span{Lo: next, Hi: written[i].Lo})
		}
		if err == nil {
			_, err = tqsfile.NewWriter(io.NewOffsetWriter(file, 0), a.index())
		}
		return err
	})
}

// mayShare reports whether workers might write a part of an output.
func (loc *location) mayShare(path string) bool {
	return loc.settings.Site != nil && atomicfile.CanShare(path)
}

func (a *Matrix) index() tqsfile.Index {
	return tqsfile.Index{Tree: a.location.tree, Ranks: a.ranks, Error: a.estimate, Grading: a.grading, Complex: a.location.settings.Complex}
}

// writeOnWorkers returns the runs of numbers that were written, in order, and last an empty one at the end.
func (a *Matrix) writeOnWorkers(ctx context.Context, file *atomicfile.Shared, blocks tqsfile.Blocks) (written []tree.Span, err error) {
	res, err := a.location.do(ctx, job.Request{Op: job.Write}, func(piece *tree.Shape) (job.Input, error) {
		return &job.MatrixFile{Invitation: file.Invitation, Stretch: job.NewStretch(blocks, a.ranks, piece)}, nil
	}, a.handle)
	for i, out := range res.outputs {
		for _, run := range job.NewStretch(blocks, a.ranks, a.location.placement.Pieces()[i]).Runs {
			if whole := blocks.Within(run); out.Wrote && whole.Len() > 0 {
				written = append(written, whole)
			}
		}
	}
	slices.SortFunc(written, func(s, t tree.Span) int { return s.Lo - t.Lo })
	return append(written, tree.Span{Lo: blocks.Numbers, Hi: blocks.Numbers}), err
}

// writeHere writes a run of whole blocks from this process.
func (a *Matrix) writeHere(ctx context.Context, file io.WriterAt, blocks tqsfile.Blocks, run tree.Span) error {
	// reaching returns how many nodes it takes to have so many numbers.
	reaching := func(count int) int {
		return sort.Search(a.location.tree.Len(), func(nodes int) bool { return a.ranks.Numbers(tree.Span{Hi: nodes}).Hi >= count })
	}
	if run.Len() == 0 {
		return nil
	}
	positions := tree.Span{Lo: reaching(run.Lo+1) - 1, Hi: reaching(run.Hi)}
	return blocks.WriteAt(file, run, a.ranks.Numbers(positions).Lo, func(use func([]float64) error) error { return a.eachBatch(ctx, positions, use) })
}

// SaveTo writes the bytes of [Matrix.Save] to out, a few megabytes at a time. After an error, out may hold a part of them.
func (a *Matrix) SaveTo(ctx context.Context, out io.Writer) error {
	if out == nil {
		return fault.Inputf("the writer is nil")
	}
	w, err := tqsfile.NewWriter(out, a.index())
	if err != nil {
		return err
	}
	if err := a.eachBatch(ctx, tree.Span{Hi: a.location.tree.Len()}, w.Write); err != nil {
		return err
	}
	return w.Finish()
}

// SaveTo writes the bytes of [CMatrix.Save] to out.
func (a *CMatrix) SaveTo(ctx context.Context, out io.Writer) error { return a.form.SaveTo(ctx, out) }
