package tqs

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// panelEntries is how many entries of an input are held at a time: they stay in cache.
const panelEntries = 1 << 16

// source is the matrix T that a form was built from. It is held by pointer, since a function would make its holders unfit for ==.
type source struct {
	// times returns some rows of op(T)·x, and their numbers; nil for all.
	times func(ctx context.Context, op dense.Op, x dense.Mat) (y dense.Mat, rows []int, err error)
}

func (s *source) transposed() *source {
	if s == nil {
		return nil
	}
	return &source{func(ctx context.Context, op dense.Op, x dense.Mat) (dense.Mat, []int, error) {
		return s.times(ctx, !op, x)
	}}
}

// denseSource reads every entry, once.
func denseSource(t *tree.Tree, entries build.RowReader) *source {
	return &source{func(ctx context.Context, op dense.Op, x dense.Mat) (dense.Mat, []int, error) {
		var w dense.Work
		rows, cols := t.Dims()
		_, out := tree.Axes(op)
		height := max(panelEntries/max(cols, 1), 8)
		y, room := dense.New(t.Whole().Count(out), x.Cols), make([]float64, min(height, rows)*cols)
		for _, panel := range (tree.Span{Hi: rows}).Chunks(height) {
			block := dense.Wrap(panel.Len(), cols, room)
			if err := cmp.Or(ctx.Err(), entries.ReadBlock(block, panel.Lo, 0)); err != nil {
				return y, nil, err
			}
			if op == dense.Trans {
				w.Gemm(op, dense.NoTrans, 1, block, x.RowView(panel.Lo, panel.Len()), 1, y)
			} else {
				w.Gemm(op, dense.NoTrans, 1, block, x, 1, y.RowView(panel.Lo, panel.Len()))
			}
		}
		return y, nil, nil
	}}
}

// sampledSource evaluates as many rows of T + shift·I as cost little beside a's build: one at random from each of equal runs in sweep order.
func sampledSource(a *Matrix, entries build.Entries, shift float64) *source {
	// The first two bound the cost at about a twentieth of a second, or of the build. Fewer rows would be no estimate.
	const fewEntries, entriesPerStored, fewestRows, height = 1 << 24, 4, 64, 64
	t, affordable := a.location.tree, max(fewEntries, entriesPerStored*a.Stored())
	return &source{func(ctx context.Context, op dense.Op, x dense.Mat) (dense.Mat, []int, error) {
		var w dense.Work
		in, out := tree.Axes(op)
		users, random := t.Layout(out).Users(), rand.New(rand.NewPCG(1, 1))
		places := make([]int, min(max(affordable/max(x.Rows, 1), fewestRows), len(users)))
		rows, y := make([]int, len(places)), dense.New(len(places), x.Cols)
		for i := range places {
			lo, hi := i*len(users)/len(places), (i+1)*len(users)/len(places)
			places[i] = lo + random.IntN(hi-lo)
			if rows[i] = users[places[i]]; shift != 0 && rows[i] < x.Rows {
				dense.AddScaled(y.RowView(i, 1), shift, x.RowView(rows[i], 1))
			}
		}
		x = t.Gather(t.Whole(), in, x)
		room := make([]float64, panelEntries)
		for _, run := range (tree.Span{Hi: x.Rows}).Chunks(panelEntries / height) {
			across := make([]int, run.Len())
			for j := range across {
				across[j] = run.Lo + j
			}
			for _, panel := range (tree.Span{Hi: len(places)}).Chunks(height) {
				if err := ctx.Err(); err != nil {
					return y, rows, err
				}
				sides := [2][]int{}
				sides[in], sides[out] = across, places[panel.Lo:panel.Hi]
				block := dense.Wrap(len(sides[tree.Row]), len(sides[tree.Col]), room)
				entries.Fill(block, sides[tree.Row], sides[tree.Col])
				w.Gemm(op, dense.NoTrans, 1, block, x.RowView(run.Lo, run.Len()), 1, y.RowView(panel.Lo, panel.Len()))
			}
		}
		return y, rows, nil
	}}
}

// residual returns the largest ‖op(T)·x − b‖/‖b‖ of a column, scaled up from the rows that were evaluated, and their count.
func (s *source) residual(ctx context.Context, op dense.Op, x, b dense.Mat) (worst float64, count int, err error) {
	y, rows, err := s.times(ctx, op, x)
	if err != nil || y.Rows == 0 {
		return 0, 0, err
	}
	if rows == nil {
		dense.AddScaled(y, -1, b)
	}
	for i, row := range rows {
		dense.AddScaled(y.RowView(i, 1), -1, b.RowView(row, 1))
	}
	var w dense.Work
	for j := range b.Cols {
		if rest, size := w.Norm(y.ColView(j, 1).Clone().Data), w.Norm(b.ColView(j, 1).Clone().Data); rest != 0 {
			worst = max(worst, rest/size*math.Sqrt(float64(b.Rows)/float64(y.Rows)))
		}
	}
	if !(worst <= math.MaxFloat64) {
		return 0, 0, nil // the input's own product overflows, so there is no figure
	}
	return worst, y.Rows, nil
}
