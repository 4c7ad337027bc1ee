package build

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A subtree that does not compress is kept dense: all its candidates are picks. Its basis then has no numbers, and a
// factorisation passes its rows on with no work. So a matrix of full rank costs little more than a dense one.
const (
	// A node of at least leastDense candidates is kept dense if it needs denseShare of them.
	leastDense, denseShare = 48, 0.9
	// A subtree with this part of all the points, in which nothing has compressed, is not tried: that would cost more than factoring all densely.
	hopelessPart = 0.24
	// The quick try takes so many samples for each candidate. More could only raise the rank.
	quickSamples = 1.2
	// It does not pivot, and so counts only rows that are well above the cutoff.
	unpivotedMargin = 10
)

func needsNearlyAll(picks, candidates int) bool {
	return candidates >= leastDense && float64(picks) >= denseShare*float64(candidates)
}

// isHopeless reports whether node k is kept dense without a try.
func (s *skeletons) isHopeless(k int, candidates draw) bool {
	outside := s.m.Total[s.axis.Other()] - s.m.Subtree[s.axis.Other()][k].Len()
	return needsNearlyAll(candidates.len(), s.m.Subtree[s.axis][k].Len()) && candidates.len() > 2*max(s.m.Size(s.axis, k), leastDense) &&
		float64(candidates.len()) >= hopelessPart*float64(s.m.Total[s.axis]) && needsNearlyAll(outside, candidates.len())
}

// failsQuickTry reports whether a few of the samples already need nearly all of node k's candidates. It asks only where no subtree
// has compressed yet, and a leaf only in three dimensions or more.
func (s *skeletons) failsQuickTry(w *sweep.Scratch, k int, candidates, samples draw) (bool, error) {
	const solid = 3
	count := int(quickSamples * float64(candidates.len()))
	if candidates.len() < max(s.m.Subtree[s.axis][k].Len(), leastDense) || samples.len() < 2*count || (len(s.m.Children(k)) == 0 && s.width()-Tags < solid) {
		return false, nil
	}
	few := newDraw(w, count, s.width())
	for i := range count {
		few.join(samples.part(i*samples.len()/count, 1))
	}
	block, cutoff, err := s.block(w, candidates, few)
	if err != nil {
		return false, err
	}
	w.LQ(block, w.Numbers(block.Rows))
	rank := 0
	for i := range block.Rows {
		if math.Abs(block.At(i, i)) > unpivotedMargin*cutoff {
			rank++
		}
	}
	return needsNearlyAll(rank, candidates.len()), nil
}

// keepAll is keep for a node that is kept dense.
func (s *skeletons) keepAll(w *sweep.Scratch, k int, candidates draw) error {
	count, width, kids, order := candidates.len(), s.width(), s.m.Children(k), 0
	if slices.ContainsFunc(kids, func(c int) bool { return !gramian(s.picks.Get(c), width).Empty() }) {
		order = count
	}
	picks := w.Lasting(count, width+1+order)
	dense.Copy(picks.ColView(0, width), candidates.points())
	dense.Copy(picks.ColView(width, 1), dense.Wrap(count, 1, candidates.weights))
	if gram, at := gramian(picks, width), 0; order > 0 {
		dense.SetIdentity(gram)
		for _, c := range kids {
			child := gramian(s.picks.Get(c), width)
			dense.Copy(gram.View(at, at, child.Rows, child.Cols), child)
			at += s.picks.Get(c).Rows
		}
	}
	s.weights.Set(k, dense.Mat{Rows: count})
	return s.finish(w, k, picks, tree.Counting(count))
}

// keepsEveryEntry reports whether a piece of the skeletons' matrix has several nodes, all kept dense, so that there is nothing to check.
func keepsEveryEntry(a *form.Piece) bool {
	for k := range a.Len() {
		if !a.IsGhost[k] && (k != a.Top() || !a.HasRoot()) && a.Up[k] < a.NodeAt(k, new(form.Node)).Bases[tree.Col].Size {
			return false
		}
	}
	return a.AllNodes > 1
}
