package core

import (
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FromDense builds the minimal TQS form of a dense matrix, to a checked tolerance.
func (r *Run) FromDense(d *DenseRows, want Accuracy) (*Piece, error) {
	exact, err := r.newTarget(d.Shape, r.denseOperator(d), want.Seed)
	if err != nil {
		return nil, err
	}
	return r.approximate(exact, want, func(t truncation) (*Piece, error) {
		n := d.Len()
		b := &denseBuild{
			run: r, DenseRows: d, truncation: t,
			fromChild: make(parcels, n), fromParent: make(parcels, n),
			inpToChild: make(parcels, n), inpToParent: make(parcels, n),
			childBasis: make(parcels, n), parentBasis: make(parcels, n),
		}
		if err := r.up(d.Shape, "compress upward", b.fromChild, b.visitUp); err != nil {
			return nil, err
		}
		if err := r.down(d.Shape, "compress downward", b.fromParent, b.visitDown); err != nil {
			return nil, err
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
	})
}

// denseBuild is the paper's Algorithm 1 on the transpose, so that a node's block is contiguous.
//
// The message Y(k→j) is the right factor of the Hankel block with k's side's rows and j's
// side's columns. Node k stacks F = [Y(w→k)…; T{k,:}] on those columns, takes F's leading left
// singular vectors U, and sends Y = Uᵀ·F. U is the column S[·,j] of k's spinner, and the
// columns of Y that belong to j are j's S[k,o].
type denseBuild struct {
	run *Run
	*DenseRows
	truncation
	// All go by edge. A child's message keeps only its parent's subtree once the parent has sent its own.
	fromChild, fromParent   parcels
	inpToChild, inpToParent parcels // S[child,o] of the upper node, S[parent,o] of the lower
	childBasis, parentBasis parcels // S[·,child] of the upper node, S[·,parent] of the lower
}

// factor is a Hankel factor whose columns are those of span, without those of gap.
type factor struct {
	dense.Mat
	span, gap Span
}

// columns returns a run of columns, by their places in sweep order, from one side of the gap.
func (f factor) columns(run Span) dense.Mat {
	at := run.Lo - f.span.Lo
	if run.Lo >= f.gap.Hi {
		at -= f.gap.Len()
	}
	return f.ColView(at, run.Len())
}

// sides returns the two runs of the factor's columns.
func (f factor) sides() [2]Span { return [2]Span{{f.span.Lo, f.gap.Lo}, {f.gap.Hi, f.span.Hi}} }

func (w *scratch) newFactor(rows int, span, gap Span) factor {
	return factor{w.lasting(rows, span.Len()-gap.Len()), span, gap}
}

// noGap returns an empty gap at the end of span.
func noGap(span Span) Span { return Span{span.Hi, span.Hi} }

// stack is F: factors, one above the other, with a node's own rows after the first `before` of them.
type stack struct {
	source  *DenseRows
	own     dense.Mat
	factors []factor
	before  int
}

func (s stack) rows() int {
	rows := s.own.Rows
	for _, f := range s.factors {
		rows += f.Rows
	}
	return rows
}

func (s stack) copyColumns(dst dense.Mat, run Span) {
	parts := strips{dst}
	for _, f := range s.factors[:s.before] {
		dense.Copy(parts.rows(f.Rows), f.columns(run))
	}
	s.source.copyColumns(parts.rows(s.own.Rows), s.own, run)
	for _, f := range s.factors[s.before:] {
		dense.Copy(parts.rows(f.Rows), f.columns(run))
	}
}

func (b *denseBuild) childFactors(k int, span Span) []factor {
	var factors []factor
	for _, c := range b.Children(k) {
		factors = append(factors, factor{b.fromChild.get(c), span, b.Subtree[c]})
	}
	return factors
}

func (b *denseBuild) visitUp(w *scratch, k int) error {
	all, subtree := Span{0, len(b.Column)}, b.Subtree[k]
	received := b.childFactors(k, all)
	own, err := b.rows(w, k)
	if err != nil {
		return err
	}
	basis, y, err := b.compress(w, stack{b.DenseRows, own, received, len(received)}, all, subtree)
	if err != nil {
		return err
	}
	b.parentBasis.set(k, basis)
	b.fromChild.set(k, y)
	for i, c := range b.Children(k) {
		kept := w.newFactor(received[i].Rows, subtree, b.Subtree[c])
		for _, side := range kept.sides() {
			dense.Copy(kept.columns(side), received[i].columns(side))
		}
		b.fromChild.set(c, kept.Mat)
		b.inpToChild.set(c, kept.columns(b.ownColumns(k, subtree)).Clone())
	}
	return b.run.foresee(basis.Cols, max(subtree.Len(), basis.Cols), b.Count(Col))
}

func (b *denseBuild) visitDown(w *scratch, k int) error {
	subtree := b.Subtree[k]
	above := factor{b.fromParent.get(k), subtree, noGap(subtree)}
	b.inpToParent.set(k, above.columns(b.ownColumns(k, subtree)).Clone())
	received := b.childFactors(k, subtree)
	others := make([]factor, 0, len(received))
	var own dense.Mat
	if len(received) > 0 {
		var err error
		if own, err = b.rows(w, k); err != nil {
			return err
		}
	}
	keepOwn := w.used
	for i, c := range b.Children(k) {
		others = append(append(append(others[:0], received[:i]...), received[i+1:]...), above)
		w.used = keepOwn
		basis, y, err := b.compress(w, stack{b.DenseRows, own, others, len(others) - 1}, b.Subtree[c], noGap(b.Subtree[c]))
		if err != nil {
			return err
		}
		b.childBasis.set(c, basis)
		b.fromParent.set(c, y)
		b.fromChild.set(c, dense.Mat{})
	}
	b.fromParent.set(k, dense.Mat{})
	return nil
}

// chunkColumns is the width of F that is worked on at once, so that it stays in cache.
const chunkColumns = 448

// compress returns U and Y = Uᵀ·F for F on the columns of span without those of gap.
func (b *denseBuild) compress(w *scratch, f stack, span, gap Span) (basis, y dense.Mat, err error) {
	rows := f.rows()
	width := min(max(chunkColumns, 2*rows), span.Len()-gap.Len())
	var chunks []Span
	for _, side := range (factor{span: span, gap: gap}).sides() {
		chunks = append(chunks, side.Chunks(width)...)
	}
	// F·Fᵀ = L·Lᵀ, so the triangle L has F's left singular vectors. Fold each chunk into it.
	buffer, held := w.temp(rows, min(rows+width, span.Len()-gap.Len())), 0
	for _, chunk := range chunks {
		f.copyColumns(buffer.ColView(held, chunk.Len()), chunk)
		held = w.triangle(buffer.ColView(0, held+chunk.Len())).Cols
	}
	u, sigma := w.temp(rows, held), w.temp(1, held).Data
	if err := w.leftSingular(buffer.ColView(0, held), sigma, u); err != nil {
		return basis, y, err
	}
	if basis = w.lasting(rows, b.rank(sigma)); basis.Cols < rows {
		dense.Copy(basis, u.ColView(0, basis.Cols))
	} else {
		setIdentity(basis) // as good a basis, and free of rounding
	}
	out := w.newFactor(basis.Cols, span, gap)
	for _, chunk := range chunks {
		f.copyColumns(buffer.ColView(0, chunk.Len()), chunk)
		w.mul(dense.Trans, basis, buffer.ColView(0, chunk.Len()), out.columns(chunk))
	}
	return basis, out.Mat, nil
}

func (b *denseBuild) fill(w *scratch, k int, sp *spinner) error {
	rows, err := b.rows(w, k)
	if err != nil {
		return err
	}
	own := sp.ownPort()
	b.copyColumns(sp.block(own, own), rows, b.ownColumns(k, b.Subtree[k]))
	dense.Copy(sp.down, b.parentBasis.get(k))
	dense.Copy(sp.block(sp.parentPort(), own), b.inpToParent.get(k))
	for port, c := range b.Children(k) {
		dense.Copy(sp.block(port, own), b.inpToChild.get(c))
		sp.setColumn(port, b.childBasis.get(c))
	}
	return nil
}
