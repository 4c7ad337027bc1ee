package build

import (
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// denseBuild is the paper's Algorithm 1 on the transpose, so that a node's block is contiguous.
//
// The message Y(k→j) is the right factor of the Hankel block with k's side's rows and j's
// side's columns. Node k stacks F = [Y(w→k)…; T{k,:}] on those columns, takes F's leading left
// singular vectors U, and sends Y = Uᵀ·F. U is the column S[·,j] of k's spinner, and the
// columns of Y that belong to j are j's S[k,o]. Low in the tree, Y may go as pickedRows.
type denseBuild struct {
	run *sweep.Run
	*DenseRows
	compress.Truncation
	signs   []float64 // of the sketches; nil for exact singular vectors
	inOrder bool      // sweep order is the user's order of columns
	spares  sparePool
	// tooLarge is set when an exact build meets a rank above maxRank. What it goes on to make is of no use.
	tooLarge atomic.Bool
	// All go by edge. A child's message keeps only its parent's subtree once the parent has sent its own.
	fromChild, fromParent   sweep.Parcels
	inpToChild, inpToParent sweep.Parcels // S[child,o] of the upper node, S[parent,o] of the lower
	childBasis, parentBasis sweep.Parcels // S[·,child] of the upper node, S[·,parent] of the lower
	diagonal                sweep.Parcels // D, by node
}

// buildDense returns nil if the truncation keeps everything, and that takes a rank above its limit.
func buildDense(r *sweep.Run, d *DenseRows, t compress.Truncation, signs []float64) (*form.Piece, error) {
	n := d.Len()
	b := &denseBuild{run: r, DenseRows: d, Truncation: t, signs: signs, inOrder: slices.IsSorted(d.Column)}
	for _, list := range []*sweep.Parcels{&b.fromChild, &b.fromParent, &b.inpToChild, &b.inpToParent, &b.childBasis, &b.parentBasis, &b.diagonal} {
		*list = make(sweep.Parcels, n)
	}
	if err := r.Up(d.Shape, "compress upward", b.fromChild, b.visitUp); err != nil {
		return nil, err
	}
	b.spares.buffers = nil
	if err := r.Down(d.Shape, "compress downward", b.fromParent, b.visitDown); err != nil {
		return nil, err
	}
	if t.None {
		if fits, err := r.Everywhere(d.Shape, !b.tooLarge.Load()); !fits {
			return nil, err
		}
	}
	up, down := make([]int, n), make([]int, n)
	for e := range n {
		up[e], down[e] = b.childBasis.Get(e).Cols, b.parentBasis.Get(e).Cols
		if d.IsGhost[e] {
			down[e] = b.inpToChild.Get(e).Rows
		}
	}
	up[d.Top()] = b.inpToParent.Get(d.Top()).Rows
	return form.Assemble(r, d.Shape, up, down, b.fill)
}

// stackAt returns the children's factors, which have the columns of span, and then node k's own rows there.
func (b *denseBuild) stackAt(w *sweep.Scratch, k int, span tree.Span) (stack, error) {
	var f stack
	for _, c := range b.Children(k) {
		f = append(f, factor{b.fromChild.Get(c), span, b.Subtree[c]})
	}
	rows, err := b.rows(w, k)
	own := rows.ColView(span.Lo, span.Len())
	if !b.inOrder && err == nil {
		own = w.Temp(rows.Rows, span.Len())
		b.copyColumns(own, rows, span)
	}
	return append(f, factor{own, span, noGap(span)}), err
}

func (b *denseBuild) visitUp(w *sweep.Scratch, k int) error {
	all, subtree := tree.Span{Hi: len(b.Column)}, b.Subtree[k]
	f, err := b.stackAt(w, k, all)
	if err != nil {
		return err
	}
	y := factor{span: all, gap: subtree}
	basis, err := b.splitUp(w, k, f, &y)
	if err != nil {
		return err
	}
	b.parentBasis.Set(k, basis)
	b.fromChild.Set(k, y.Mat)
	b.diagonal.Set(k, f[len(f)-1].columns(b.OwnColumns(k, subtree)).Clone())
	for i, c := range b.Children(k) {
		kept := factor{w.Lasting(f[i].Rows, subtree.Len()-b.Subtree[c].Len()), subtree, b.Subtree[c]}
		for _, side := range kept.sides() {
			f[i].apply(w, factor.fromPicks, dense.NoTrans, f[i].columns(side), kept.columns(side))
		}
		if !b.None {
			b.spares.give(f[i].Mat)
		}
		b.fromChild.Set(c, kept.Mat)
		b.inpToChild.Set(c, kept.columns(b.OwnColumns(k, subtree)).Clone())
	}
	return b.run.Foresee(basis.Cols, max(subtree.Len(), basis.Cols), b.Count(tree.Col))
}

// splitUp returns U and sets Y, for the edge to the parent.
func (b *denseBuild) splitUp(w *sweep.Scratch, k int, f stack, y *factor) (dense.Mat, error) {
	if b.None {
		return b.splitExactly(w, f, y), nil
	}
	short := b.shorten(w, f, y.sides())
	basis, err := b.basis(w, f.times(w, factor.fromPicks, dense.NoTrans, short))
	if err != nil {
		return basis, err
	}
	weights, widest := f.times(w, factor.fromPicks, dense.Trans, basis), y.span.Len()+2*basis.Cols
	if p, ok := b.pick(w, k, f, basis, weights, short); ok {
		y.Mat = b.spares.take(w, basis.Cols, y.width()+2*basis.Cols, widest)
		p.send(f, *y)
	} else {
		y.Mat = b.spares.take(w, basis.Cols, y.width(), widest)
		f.project(w, weights, *y)
	}
	return basis, nil
}

// splitDown is splitUp for the edge to a child.
func (b *denseBuild) splitDown(w *sweep.Scratch, f stack, y *factor) (dense.Mat, error) {
	if b.None {
		return b.splitExactly(w, f, y), nil
	}
	basis, err := b.basis(w, b.shorten(w, f, y.sides()))
	if err == nil {
		y.Mat = w.Lasting(basis.Cols, y.span.Len())
		f.project(w, basis, *y)
	}
	return basis, err
}

func (b *denseBuild) visitDown(w *sweep.Scratch, k int) error {
	subtree := b.Subtree[k]
	above := factor{b.fromParent.Get(k), subtree, noGap(subtree)}
	b.inpToParent.Set(k, above.columns(b.OwnColumns(k, subtree)).Clone())
	if b.fromParent.Set(k, dense.Mat{}); len(b.Children(k)) == 0 {
		return nil
	}
	all, err := b.stackAt(w, k, subtree)
	if err != nil {
		return err
	}
	keepOwn := w.Mark()
	for i, c := range b.Children(k) {
		w.Release(keepOwn)
		f, y := slices.Concat(all[:i], all[i+1:], stack{above}), factor{span: b.Subtree[c], gap: noGap(b.Subtree[c])}
		basis, err := b.splitDown(w, f, &y)
		if err != nil {
			return err
		}
		b.childBasis.Set(c, basis)
		b.fromParent.Set(c, y.Mat)
		b.fromChild.Set(c, dense.Mat{})
	}
	return nil
}

// shorten returns a few columns that have the left singular vectors and values of a stack on some runs, or nearly.
func (b *denseBuild) shorten(w *sweep.Scratch, f stack, runs []tree.Span) dense.Mat {
	total := 0
	for _, run := range runs {
		total += run.Len()
	}
	// A sketch has four times sketchWidth in all, and is worth making only if it halves the columns.
	if b.signs != nil && total > 8*sketchWidth(f.rows()) {
		return f.sketch(w, runs, b.signs)
	}
	return f.triangle(w, runs)
}

// basis returns the leading left singular vectors of short, which it overwrites.
func (b *denseBuild) basis(w *sweep.Scratch, short dense.Mat) (dense.Mat, error) {
	rows := short.Rows
	// Values near the cutoff must be resolved, to be judged by it.
	sigma, u, err := w.LeadingSingular(short, b.Cutoff/4)
	if err != nil {
		return u, err
	}
	basis := w.Lasting(rows, b.Rank(sigma))
	if basis.Cols < rows {
		dense.Copy(basis, u.ColView(0, basis.Cols))
	} else {
		dense.SetIdentity(basis) // as good a basis, and free of rounding
	}
	return basis, nil
}

func (b *denseBuild) fill(_ *sweep.Scratch, k int, sp *form.Spinner) error {
	own := sp.OwnPort()
	dense.Copy(sp.Block(own, own), b.diagonal.Get(k))
	dense.Copy(sp.Down, b.parentBasis.Get(k))
	dense.Copy(sp.Block(sp.ParentPort(), own), b.inpToParent.Get(k))
	for port, c := range b.Children(k) {
		dense.Copy(sp.Block(port, own), b.inpToChild.Get(c))
		sp.SetColumn(port, b.childBasis.Get(c))
	}
	return nil
}
