package tqs

import (
	"context"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// DefaultPointLeaf is the leaf size of the trees that [FromEntries] and [FromKernel] use when they are given none.
const DefaultPointLeaf = 64

// Entries is a matrix that can compute any block of itself.
type Entries interface {
	Dims() (rows, cols int)
	// Fill sets entry (i, j) of dst to the matrix's entry (rows[i], cols[j]). It is called
	// from many goroutines at once, and must keep none of its arguments.
	Fill(dst *mat.Dense, rows, cols []int)
}

// Located is [Entries] whose rows and columns have places in space, which guide the tree and the samples.
type Located interface {
	Entries
	// Points returns a row of coordinates for each row, and one for each column.
	Points() (targets, sources mat.Matrix)
}

// FromEntries builds a TQS form from some hundreds of entries a row, in linear time. A nil tree means
// [PointTree] for a [Located] matrix, and otherwise [HSS].
//
// It samples the rest of the matrix from each subtree: densely nearby, in space or along the tree, and thinly
// far away. It then checks the result on some exact rows and columns, and samples more until the tolerance holds.
// That is evidence, not proof: a few large entries far from their neighbours can escape both.
//
// The entries are evaluated in this process, even for a matrix that is placed on a cluster.
// Workers evaluate those of [FromKernel] themselves.
func FromEntries(ctx context.Context, entries Entries, t *Tree, options ...Option) (*Matrix, error) {
	if entries == nil {
		return nil, fault.Inputf("the matrix is nil")
	}
	rows, cols := entries.Dims()
	var (
		points [2]dense.Mat
		err    error
	)
	if located, ok := entries.(Located); ok {
		if points, err = viewPoints(located.Points()); err == nil && (points[tree.Row].Rows != rows || points[tree.Col].Rows != cols) {
			err = fault.Inputf("the matrix is %d×%d but has %d targets and %d sources", rows, cols, points[tree.Row].Rows, points[tree.Col].Rows)
		}
		if err == nil {
			t, err = pointTree(ctx, t, points, DefaultPointLeaf, options)
		}
	} else if t == nil {
		t, err = HSS(rows, cols, DefaultPointLeaf)
	} else {
		err = t.checkFits(rows, cols)
	}
	if err != nil {
		return nil, err
	}
	swept := t.core()
	here, err := newLocation(ctx, swept, append(withComplex(options, false), option(func(s *job.Settings) { s.Site = nil })))
	if err != nil {
		return nil, err
	}
	source, geometry := userEntries{entries, swept.Layout(tree.Row).Users(), swept.Layout(tree.Col).Users()}, build.NewGeometry(swept, points, here.settings.Threads)
	a, err := here.matrix(ctx, job.Request{Op: job.FromEntries, Accuracy: here.settings.Accuracy}, func(piece *tree.Shape) (job.Input, error) {
		return job.Sampled{Sampled: build.NewSampled(swept, piece, geometry, source, false)}, nil
	})
	if err == nil && here.settings.KeepInput {
		a.source = sampledSource(a, source, 0)
	}
	if settings, _ := newSettings(options); err != nil || settings.Site == nil {
		return a, err
	}
	return a.Copy(ctx, options...)
}

// userEntries turns places in sweep order into the user's rows and columns.
type userEntries struct {
	entries  Entries
	row, col []int
}

func (u userEntries) Fill(dst dense.Mat, rows, cols []int) {
	users := make([]int, 0, len(rows)+len(cols))
	for _, place := range rows {
		users = append(users, u.row[place])
	}
	for _, place := range cols {
		users = append(users, u.col[place])
	}
	var block mat.Dense
	dst.Zero()
	block.SetRawMatrix(blas64.General{Rows: dst.Rows, Cols: dst.Cols, Stride: dst.Stride, Data: dst.Data[:(dst.Rows-1)*dst.Stride+dst.Cols]})
	u.entries.Fill(&block, users[:len(rows):len(rows)], users[len(rows):])
}
