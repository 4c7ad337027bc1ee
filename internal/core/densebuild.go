package core

import (
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// denseBuild is the paper's Algorithm 1 on the transpose, so that a node's block is contiguous.
//
// The message Y(k→j) is the right factor of the Hankel block with k's side's rows and j's
// side's columns. Node k stacks F = [Y(w→k)…; T{k,:}] on those columns, takes F's leading left
// singular vectors U, and sends Y = Uᵀ·F. U is the column S[·,j] of k's spinner, and the
// columns of Y that belong to j are j's S[k,o]. Low in the tree, Y may go as pickedRows.
type denseBuild struct {
	run *Run
	*DenseRows
	truncation
	signs   []float64 // of the sketches; nil for exact singular vectors
	inOrder bool      // sweep order is the user's order of columns
	spares  spares
	// tooLarge is set when an exact build meets a rank above maxRank. What it goes on to make is of no use.
	tooLarge atomic.Bool
	// All go by edge. A child's message keeps only its parent's subtree once the parent has sent its own.
	fromChild, fromParent   parcels
	inpToChild, inpToParent parcels // S[child,o] of the upper node, S[parent,o] of the lower
	childBasis, parentBasis parcels // S[·,child] of the upper node, S[·,parent] of the lower
	diagonal                parcels // D, by node
}

// buildDense returns nil if the truncation keeps everything, and that takes a rank above its limit.
func (r *Run) buildDense(d *DenseRows, t truncation, signs []float64) (*Piece, error) {
	n := d.Len()
	b := &denseBuild{run: r, DenseRows: d, truncation: t, signs: signs, inOrder: slices.IsSorted(d.Column)}
	for _, list := range []*parcels{&b.fromChild, &b.fromParent, &b.inpToChild, &b.inpToParent, &b.childBasis, &b.parentBasis, &b.diagonal} {
		*list = make(parcels, n)
	}
	if err := r.up(d.Shape, "compress upward", b.fromChild, b.visitUp); err != nil {
		return nil, err
	}
	b.spares.buffers = nil
	if err := r.down(d.Shape, "compress downward", b.fromParent, b.visitDown); err != nil {
		return nil, err
	}
	if t.none {
		if fits, err := r.everywhere(d.Shape, !b.tooLarge.Load()); !fits {
			return nil, err
		}
	}
	up, down := make([]int, n), make([]int, n)
	for e := range n {
		up[e], down[e] = b.childBasis.get(e).Cols, b.parentBasis.get(e).Cols
		if d.ghost[e] {
			down[e] = b.inpToChild.get(e).Rows
		}
	}
	up[d.Top()] = b.inpToParent.get(d.Top()).Rows
	return r.assemble(d.Shape, up, down, b.fill)
}

// stackAt returns the children's factors, which have the columns of span, and then node k's own rows there.
func (b *denseBuild) stackAt(w *scratch, k int, span Span) (stack, error) {
	var f stack
	for _, c := range b.Children(k) {
		f = append(f, factor{b.fromChild.get(c), span, b.Subtree[c]})
	}
	rows, err := b.rows(w, k)
	own := rows.ColView(span.Lo, span.Len())
	if !b.inOrder && err == nil {
		own = w.temp(rows.Rows, span.Len())
		b.copyColumns(own, rows, span)
	}
	return append(f, factor{own, span, noGap(span)}), err
}

func (b *denseBuild) visitUp(w *scratch, k int) error {
	all, subtree := Span{0, len(b.Column)}, b.Subtree[k]
	f, err := b.stackAt(w, k, all)
	if err != nil {
		return err
	}
	y := factor{span: all, gap: subtree}
	basis, err := b.splitUp(w, k, f, &y)
	if err != nil {
		return err
	}
	b.parentBasis.set(k, basis)
	b.fromChild.set(k, y.Mat)
	b.diagonal.set(k, f[len(f)-1].columns(b.ownColumns(k, subtree)).Clone())
	for i, c := range b.Children(k) {
		kept := factor{w.lasting(f[i].Rows, subtree.Len()-b.Subtree[c].Len()), subtree, b.Subtree[c]}
		for _, side := range kept.sides() {
			f[i].apply(w, factor.fromPicks, dense.NoTrans, f[i].columns(side), kept.columns(side))
		}
		if !b.none {
			b.spares.give(f[i].Mat)
		}
		b.fromChild.set(c, kept.Mat)
		b.inpToChild.set(c, kept.columns(b.ownColumns(k, subtree)).Clone())
	}
	return b.run.foresee(basis.Cols, max(subtree.Len(), basis.Cols), b.Count(Col))
}

// splitUp returns U and sets Y, for the edge to the parent.
func (b *denseBuild) splitUp(w *scratch, k int, f stack, y *factor) (dense.Mat, error) {
	if b.none {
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
func (b *denseBuild) splitDown(w *scratch, f stack, y *factor) (dense.Mat, error) {
	if b.none {
		return b.splitExactly(w, f, y), nil
	}
	basis, err := b.basis(w, b.shorten(w, f, y.sides()))
	if err == nil {
		y.Mat = w.lasting(basis.Cols, y.span.Len())
		f.project(w, basis, *y)
	}
	return basis, err
}

func (b *denseBuild) visitDown(w *scratch, k int) error {
	subtree := b.Subtree[k]
	above := factor{b.fromParent.get(k), subtree, noGap(subtree)}
	b.inpToParent.set(k, above.columns(b.ownColumns(k, subtree)).Clone())
	if b.fromParent.set(k, dense.Mat{}); len(b.Children(k)) == 0 {
		return nil
	}
	all, err := b.stackAt(w, k, subtree)
	if err != nil {
		return err
	}
	keepOwn := w.mark()
	for i, c := range b.Children(k) {
		w.release(keepOwn)
		f, y := slices.Concat(all[:i], all[i+1:], stack{above}), factor{span: b.Subtree[c], gap: noGap(b.Subtree[c])}
		basis, err := b.splitDown(w, f, &y)
		if err != nil {
			return err
		}
		b.childBasis.set(c, basis)
		b.fromParent.set(c, y.Mat)
		b.fromChild.set(c, dense.Mat{})
	}
	return nil
}

// shorten returns a few columns that have the left singular vectors and values of a stack on some runs, or nearly.
func (b *denseBuild) shorten(w *scratch, f stack, runs []Span) dense.Mat {
	total := 0
	for _, run := range runs {
		total += run.Len()
	}
	if b.signs != nil && total > 8*sketchWidth(f.rows()) {
		return f.sketch(w, runs, b.signs)
	}
	return f.triangle(w, runs)
}

// basis returns the leading left singular vectors of short, which it overwrites.
func (b *denseBuild) basis(w *scratch, short dense.Mat) (dense.Mat, error) {
	rows := short.Rows
	sigma, u, err := w.leftSingular(short, b.cutoff/4)
	if err != nil {
		return u, err
	}
	basis := w.lasting(rows, b.rank(sigma))
	if basis.Cols < rows {
		dense.Copy(basis, u.ColView(0, basis.Cols))
	} else {
		setIdentity(basis) // as good a basis, and free of rounding
	}
	return basis, nil
}

func (b *denseBuild) fill(_ *scratch, k int, sp *spinner) error {
	own := sp.ownPort()
	dense.Copy(sp.block(own, own), b.diagonal.get(k))
	dense.Copy(sp.down, b.parentBasis.get(k))
	dense.Copy(sp.block(sp.parentPort(), own), b.inpToParent.get(k))
	for port, c := range b.Children(k) {
		dense.Copy(sp.block(port, own), b.inpToChild.get(c))
		sp.setColumn(port, b.childBasis.get(c))
	}
	return nil
}
