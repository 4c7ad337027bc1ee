package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A node is small if it has a few rows and columns of its own and low ranks, as on a network. Its share of a product
// with a few columns then takes less time than viewing its blocks does, so these rules go straight to its numbers.
const (
	// SmallSize is the most rows or columns that a small node owns. It is at most StripRows.
	SmallSize = 4
	// SmallColumns is the most columns of a product that takes these rules.
	SmallColumns = 4
	smallRank    = 24
)

// smallNodes says which nodes are small. It returns nil if none is, or the form is interpolative.
func (p *Ranks) smallNodes() []bool {
	small := make([]bool, p.Len())
	for k := range small {
		size := max(p.Size(tree.Row, k), p.Size(tree.Col, k))
		small[k] = 0 < size && size <= SmallSize && max(p.Up[k], p.Down[k]) <= smallRank
	}
	if p.Interpolative || !slices.Contains(small, true) {
		return nil
	}
	return small
}

// RiseSmall is the upward rule of y = op(A)·x at a run of small nodes. x has no padding.
func (p *Piece) RiseSmall(w *sweep.Scratch, op dense.Op, nodes tree.Span, in *States, x []float64) {
	cols := in.Data.Cols
	n := dense.Narrow{Work: &w.Work, A: p.Data, B: in.Data.Data, C: in.Data.Data, Cols: cols}
	for k := nodes.Lo; k < nodes.Hi; k++ {
		first, end, rank, own := in.NodeAt[k], in.NodeAt[k+1], in.Size[k], x[in.OwnAt[k]*cols:in.OwnAt[k+1]*cols]
		copy(n.B[end*cols-len(own):], own)
		if op == dense.Trans && !p.Symmetric {
			n.Multiply(rank, end-first, p.restEnd(k+1), 1, rank, first, in.EdgeAt[k], false)
		} else {
			n.Multiply(rank, end-first, p.upAt[k], end-first, 1, first, in.EdgeAt[k], false)
		}
	}
}

// FallSmall is the downward rule. y has no padding.
func (p *Piece) FallSmall(w *sweep.Scratch, op dense.Op, nodes tree.Span, in, out *States, y []float64) {
	cols := in.Data.Cols
	bases := dense.Narrow{Work: &w.Work, A: p.Data, B: out.Data.Data, C: out.Data.Data, Cols: cols}
	inner := dense.Narrow{Work: &w.Work, A: p.Data, B: in.Data.Data, C: out.Data.Data, Cols: cols}
	for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
		src, dst, rank, at := in.NodeAt[k], out.NodeAt[k], out.Size[k], p.restEnd(k+1)
		inputs, outputs := in.NodeAt[k+1]-src, out.NodeAt[k+1]-dst
		switch {
		case p.Symmetric:
			bases.Multiply(outputs, rank, p.upAt[k], 1, outputs, out.EdgeAt[k], dst, false)
			p.addSmallStrips(&inner, k, at, src, inputs)
		case op == dense.Trans:
			bases.Multiply(outputs, rank, p.upAt[k], 1, outputs, out.EdgeAt[k], dst, false)
			p.addSmallColumns(&inner, k, at+inputs*p.Down[k], src, dst, outputs)
		default:
			bases.Multiply(outputs, rank, at, rank, 1, out.EdgeAt[k], dst, false)
			p.addSmallRows(&inner, k, at+outputs*rank, src, dst, inputs)
		}
		own := y[out.OwnAt[k]*cols : out.OwnAt[k+1]*cols]
		copy(own, inner.C[(dst+outputs)*cols-len(own):])
	}
}

// addSmallRows is AddInner for blocks that start at some place in the data, and are so many columns wide. The bundles start at rows src and dst.
func (p *Piece) addSmallRows(n *dense.Narrow, k, at, src, dst, width int) {
	before := 0
	for _, c := range p.Children(k) {
		rows, stride := p.Down[c], width-p.Up[c]
		if before > 0 {
			n.Multiply(rows, before, at, stride, 1, src, dst, true)
		}
		n.Multiply(rows, stride-before, at+before, stride, 1, src+before+p.Up[c], dst, true)
		at, dst, before = at+rows*stride, dst+rows, before+p.Up[c]
	}
	n.Multiply(p.Size(tree.Row, k), width, at, width, 1, src, dst, true)
}

// addSmallColumns is addSmallRows for the transpose.
func (p *Piece) addSmallColumns(n *dense.Narrow, k, at, src, dst, width int) {
	before := 0
	for _, c := range p.Children(k) {
		rows, stride := p.Down[c], width-p.Up[c]
		if before > 0 {
			n.Multiply(before, rows, at, 1, stride, src, dst, true)
		}
		n.Multiply(stride-before, rows, at+before, 1, stride, src, dst+before+p.Up[c], true)
		at, src, before = at+rows*stride, src+rows, before+p.Up[c]
	}
	n.Multiply(width, p.Size(tree.Row, k), at, 1, width, src, dst, true)
}

// addSmallStrips is addSmallRows for a symmetric node, whose two bundles start at the same row.
func (p *Piece) addSmallStrips(n *dense.Narrow, k, at, bundle, width int) {
	before := 0
	for _, c := range p.Children(k) {
		if before > 0 {
			n.Multiply(p.Up[c], before, at, before, 1, bundle, bundle+before, true)
			n.Multiply(before, p.Up[c], at, 1, before, bundle+before, bundle, true)
		}
		at, before = at+p.Up[c]*before, before+p.Up[c]
	}
	n.Multiply(width-before, width, at, width, 1, bundle, bundle+before, true)
	n.Multiply(before, width-before, at, 1, width, bundle+before, bundle, true)
}
