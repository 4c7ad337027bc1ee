package algebra

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// roundingNoise is the size, relative to the operands, of what rounding leaves in a sum or a product.
const roundingNoise = 8 * dense.Eps

// Term is Scale·Piece.
type Term struct {
	Scale float64
	Piece *form.Piece
}

func isSymmetric(t Term) bool { return t.Piece.Symmetric }

// Sum adds matrices of one shape, and compresses the result. A sum of sparse forms stays one, unless the user has chosen an accuracy.
func Sum(r *sweep.Run, terms []Term, want compress.Accuracy) (*form.Piece, error) {
	if !want.Strict && want.MaxRank == 0 {
		if sum, err := sparseSum(r, terms); sum != nil || err != nil {
			return sum, err
		}
	}
	operator, pieces := apply.Alternating(r, terms[0].Piece).Scaled(terms[0].Scale), []*form.Piece{terms[0].Piece}
	for _, t := range terms[1:] {
		operator, pieces = operator.Plus(t.Scale, apply.Alternating(r, t.Piece)), append(pieces, t.Piece)
	}
	exact, err := compress.TargetOf(r, terms[0].Piece.Shape, operator, want.Seed, pieces...)
	if err != nil {
		return nil, err
	}
	size, inherited, err := termSizes(r, terms)
	if err != nil {
		return nil, err
	}
	// Terms that cancel outright leave nothing for a tolerance to be relative to.
	if noise := roundingNoise * size; !want.Strict || exact.Norm <= noise {
		exact.Noise = noise
	}
	if exact.Norm == 0 {
		inherited = 0
	}
	if slices.ContainsFunc(terms, isSymmetric) {
		exact.Asymmetry = min(compress.AsymmetryNoise*size, want.Tol*exact.Norm/4)
	}
	stacked, err := stacked(r, terms)
	if err != nil {
		return nil, err
	}
	return compress.InPlace(r, stacked, exact, want, compress.Relative(inherited, exact.Norm))
}

// termSizes returns the sum of the terms' norms, and of their absolute errors.
func termSizes(r *sweep.Run, terms []Term) (size, inherited float64, err error) {
	for _, t := range terms {
		norm, err := apply.FiniteNorm(r, t.Piece, apply.QuickNorm())
		if err != nil {
			return 0, 0, err
		}
		norm *= math.Abs(t.Scale)
		size, inherited = size+norm, inherited+norm*t.Piece.Error
	}
	if !dense.Finite(size) {
		err = fault.Overflow("a term of the sum")
	}
	return size, inherited, err
}

// ExactSum adds matrices of one shape, and does not compress the result.
func ExactSum(r *sweep.Run, terms []Term) (*form.Piece, error) {
	if sum, err := sparseSum(r, terms); sum != nil || err != nil {
		return sum, err
	}
	sum, err := stacked(r, terms)
	if err != nil || !slices.ContainsFunc(terms, func(t Term) bool { return t.Piece.Error > 0 }) {
		return sum, err
	}
	_, inherited, err := termSizes(r, terms)
	if err != nil {
		return nil, err
	}
	norm, err := apply.FiniteNorm(r, sum, apply.QuickNorm())
	sum.Error = compress.Relative(inherited, norm)
	// What is added exactly to a graded matrix leaves each row's error as it was.
	if inexact := slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t.Piece.Error == 0 }); len(inexact) == 1 {
		if only := inexact[0].Piece; only.Grading != form.Ungraded {
			sum.Error, sum.Grading = max(sum.Error, only.Error), only.Grading
		}
	}
	return sum, err
}

// stacked returns the exact sum, whose states are the terms' one above the other.
func stacked(r *sweep.Run, terms []Term) (*form.Piece, error) {
	terms, err := spelledTerms(r, terms)
	if err != nil {
		return nil, err
	}
	s := terms[0].Piece.Shape
	up, down := make([]int, s.Len()), make([]int, s.Len())
	storage := form.Storage{Symmetric: slices.ContainsFunc(terms, isSymmetric)}
	for _, t := range terms {
		if up, down = tree.Added(up, t.Piece.Up), tree.Added(down, t.Piece.Down); storage.Symmetric {
			if storage.Symmetric, err = form.HasMirroredBlocks(r, t.Piece); err != nil {
				return nil, err
			}
		}
	}
	sum, err := form.Allocate(r, s, up, down, storage)
	if err != nil {
		return nil, err
	}
	return sum, r.Each(s, func(w *sweep.Scratch, k int) error {
		var f, term form.Flat
		sum.Blank(w, k, &f)
		own := f.OwnPort()
		rowAt, colAt := w.Ints(own+2), w.Ints(own+2)
		copy(rowAt, f.OutAt)
		copy(colAt, f.InAt)
		for _, t := range terms {
			mark := w.Mark()
			t.Piece.Flatten(w, k, &term)
			stackTerm(&f, rowAt, colAt, t.Scale, &term, sum.Symmetric)
			w.Release(mark)
		}
		return sum.Unflatten(k, &f)
	})
}

// stackTerm adds a term's blocks to f at each port's first free row and column, and moves those on. The own port's stay.
func stackTerm(f *form.Flat, rowAt, colAt []int, scale float64, term *form.Flat, lowerOnly bool) {
	own := f.OwnPort()
	for to, row := range rowAt {
		rows := term.OutAt[to+1] - term.OutAt[to]
		for from, col := range colAt {
			switch dst, src, cols := f.From(row, col), term.From(term.OutAt[to], term.InAt[from]), term.InAt[from+1]-term.InAt[from]; {
			case (to == from && to != own) || (lowerOnly && from > to):
			case max(to, from) <= own: // each entry's path turns once, between inner ports
				dst.Add(rows, cols, scale, src)
			default:
				dst.Set(rows, cols, dense.NoTrans, src)
			}
		}
	}
	for port := range rowAt {
		if port != own {
			rowAt[port] += term.OutAt[port+1] - term.OutAt[port]
			colAt[port] += term.InAt[port+1] - term.InAt[port]
		}
	}
}
