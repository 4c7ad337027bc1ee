package build

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// skeleton is a node's candidates, some that are picked, and the basis for which all of them ≈ basisᵀ·those at the samples.
type skeleton struct {
	draw
	picked          []int
	basis           dense.Mat
	cutoff, dropped float64
}

func (s *skeletons) fit(w *sweep.Scratch, candidates, samples draw) (skeleton, error) {
	block, cutoff, err := s.block(w, candidates, samples)
	fit := skeleton{draw: candidates, cutoff: cutoff}
	if err == nil {
		fit.picked, fit.basis, fit.dropped = interpolation(w, block, cutoff)
	}
	return fit, err
}

// block returns the weighted entries between the candidates and some samples, and what a row of them may miss.
func (s *skeletons) block(w *sweep.Scratch, candidates, samples draw) (block dense.Mat, cutoff float64, err error) {
	block = w.Temp(candidates.len(), samples.len())
	if err := s.weighted(w, block, candidates, samples); err != nil {
		return block, 0, err
	}
	size := w.Norm(dense.Packed(block))
	if !dense.Finite(size) {
		return block, 0, fault.Overflow("the matrix's norm")
	}
	// Below the rounding of the entries themselves, everything has full rank.
	return block, max(s.cutoff, dense.Eps*size/2), nil
}

// gramian returns that part of a message of picks whose points have some width. It is left out where it is the identity.
func gramian(picks dense.Mat, width int) dense.Mat {
	if picks.Cols <= width+1 {
		return dense.Mat{}
	}
	return picks.ColView(width+1, picks.Rows)
}

// keep takes the weights out of the basis. A pick now weighs as much as all that it stands for: the norm of its row in the
// whole subtree's basis. That needs the children's Gramians, or the weights would grow without bound along a path.
func (s *skeletons) keep(w *sweep.Scratch, k int, fit skeleton) error {
	picked, weights, basis, width := fit.picked, fit.weights, fit.basis, s.width()
	picks, plain := w.Lasting(len(picked), width+1+len(picked)), w.Temp(basis.Rows, basis.Cols)
	for i, p := range picked {
		copy(picks.Row(i), fit.points().Row(p))
		row := plain.Row(i)
		for j, v := range basis.Row(i) {
			row[j] = v * weights[p] / weights[j]
		}
	}
	weighted, gram := basis, gramian(picks, width)
	from, to := dense.Strips{Rest: plain}, dense.Strips{Rest: weighted}
	for _, c := range s.m.Children(k) {
		if child := s.picks.Get(c); gramian(child, width).Empty() {
			dense.Copy(to.Cols(child.Rows), from.Cols(child.Rows))
		} else {
			w.Mul(dense.NoTrans, from.Cols(child.Rows), gramian(child, width), to.Cols(child.Rows))
		}
	}
	dense.Copy(to.Rest, from.Rest)
	w.Gemm(dense.NoTrans, dense.Trans, 1, weighted, plain, 0, gram)
	for i := range picked {
		picks.Set(i, width, math.Sqrt(max(gram.At(i, i), 1)))
	}
	if err := s.finish(w, k, picks, picked); err != nil {
		return err
	}
	s.weights.Set(k, w.Lasting(len(picked), basis.Cols-len(picked)))
	dense.GatherColumns(s.weights.Get(k), plain, s.orders[k][len(picked):])
	return nil
}

// finish sends node k's picks, notes its basis's order, and frees its children's Gramians.
func (s *skeletons) finish(w *sweep.Scratch, k int, picks dense.Mat, picked []int) error {
	size := s.m.Size(s.axis, k)
	for _, c := range s.m.Children(k) {
		if child := s.picks.Get(c); child.Rows > 0 {
			if size += child.Rows; !gramian(child, s.width()).Empty() {
				s.picks.Set(c, child.ColView(0, s.width()+1).Clone())
			}
		}
	}
	order, next := w.LastingPlaces(size), 0
	for j := range size {
		if next < len(picked) && picked[next] == j {
			order[next], next = int32(j), next+1
		} else {
			order[len(picked)+j-next] = int32(j)
		}
	}
	s.orders[k] = order
	s.picks.Set(k, picks)
	return s.Foresee(len(picked), s.m.Subtree[s.axis][k].Len(), s.m.Count(s.axis))
}

// interpolation picks rows of m, which it overwrites, and returns their numbers, rising, and the
// basis for which m ≈ basisᵀ·m[picked], to within dropped ≤ cutoff in each row.
func interpolation(w *sweep.Scratch, m dense.Mat, cutoff float64) (picked []int, basis dense.Mat, dropped float64) {
	order := w.ZeroInts(m.Rows)
	rank, dropped := w.PivotedLQ(m, cutoff, order)
	rest := w.Temp(rank, m.Rows-rank)
	dense.CopyT(rest, m.View(rank, 0, rest.Cols, rank))
	w.SolveLower(dense.Trans, m.View(0, 0, rank, rank), rest)
	basis = w.Temp(rank, m.Rows)
	basis.Zero()
	picked = w.ZeroInts(rank)
	copy(picked, order)
	slices.Sort(picked)
	for i := range rank {
		place, _ := slices.BinarySearch(picked, order[i])
		row := basis.Row(place)
		row[order[i]] = 1
		for j, v := range rest.Row(i) {
			row[order[rank+j]] = v
		}
	}
	return picked, basis, dropped
}
