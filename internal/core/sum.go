package core

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// roundingNoise is the size, relative to the operands, of what rounding leaves in a sum or a product.
const roundingNoise = 8 * eps

// Term is Scale·Piece.
type Term struct {
	Scale float64
	Piece *Piece
}

// Sum adds matrices of one shape, and compresses the result.
func (r *Run) Sum(terms []Term, want Accuracy) (*Piece, error) {
	operator := r.operator(terms[0].Piece).scaled(terms[0].Scale)
	for _, t := range terms[1:] {
		operator = operator.plus(t.Scale, r.operator(t.Piece))
	}
	exact, err := r.newTarget(terms[0].Piece.Shape, operator, want.Seed)
	if err != nil {
		return nil, err
	}
	size, inherited, err := r.termSizes(terms)
	if err != nil {
		return nil, err
	}
	// Terms that cancel outright leave nothing for a tolerance to be relative to.
	if noise := roundingNoise * size; !want.Strict || exact.norm <= noise {
		exact.noise = noise
	}
	if exact.norm == 0 {
		inherited = 0
	}
	stacked, err := r.stacked(terms)
	if err != nil {
		return nil, err
	}
	return r.compressTo(stacked, exact, want, relative(inherited, exact.norm))
}

// termSizes returns the sum of the terms' norms, and of their absolute errors.
func (r *Run) termSizes(terms []Term) (size, inherited float64, err error) {
	for _, t := range terms {
		norm, err := r.finiteNorm(t.Piece, quickNorm())
		if err != nil {
			return 0, 0, err
		}
		norm *= math.Abs(t.Scale)
		size, inherited = size+norm, inherited+norm*t.Piece.Error
	}
	if !finite(size) {
		err = Overflow("a term of the sum")
	}
	return size, inherited, err
}

// ExactSum adds matrices of one shape, and does not compress the result.
func (r *Run) ExactSum(terms []Term) (*Piece, error) {
	sum, err := r.stacked(terms)
	if err != nil || !slices.ContainsFunc(terms, func(t Term) bool { return t.Piece.Error > 0 }) {
		return sum, err
	}
	_, inherited, err := r.termSizes(terms)
	if err != nil {
		return nil, err
	}
	norm, err := r.finiteNorm(sum, quickNorm())
	sum.Error = relative(inherited, norm)
	// What is added exactly to a graded matrix leaves each row's error as it was.
	if inexact := slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t.Piece.Error == 0 }); len(inexact) == 1 {
		if only := inexact[0].Piece; only.Grading != Ungraded {
			sum.Error, sum.Grading = max(sum.Error, only.Error), only.Grading
		}
	}
	return sum, err
}

// stacked returns the exact sum, whose states are the terms' one above the other.
func (r *Run) stacked(terms []Term) (*Piece, error) {
	s := terms[0].Piece.Shape
	up, down := make([]int, s.Len()), make([]int, s.Len())
	for _, t := range terms {
		up, down = added(up, t.Piece.Up), added(down, t.Piece.Down)
	}
	return r.assemble(s, up, down, func(w *scratch, k int, sp *spinner) error {
		own, ports := sp.ownPort(), sp.parentPort()+1
		rowAt, colAt := w.zeroInts(ports), w.zeroInts(ports)
		for _, t := range terms {
			term := t.Piece.operandIn(w, k, 0)
			for to, from := range sp.blocks {
				block, scale := term.block(to, from), 1.0
				if to == own {
					scale = t.Scale
				}
				dense.AddScaled(sp.block(to, from).View(rowAt[to], colAt[from], block.Rows, block.Cols), scale, block)
			}
			for port := range sp.neighbours {
				rowAt[port], colAt[port] = rowAt[port]+term.outSize(port), colAt[port]+term.inSize(port)
			}
		}
		return nil
	})
}
