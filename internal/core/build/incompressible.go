package build

import (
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
)

func needsNearlyAll(picks, candidates int) bool {
	return candidates >= leastDense && float64(picks) >= denseShare*float64(candidates)
}

// isUncompressed reports whether node k's candidates are nearly all the points of its subtree.
func (s *skeletons) isUncompressed(k int, candidates draw) bool {
	return needsNearlyAll(candidates.len(), s.m.Subtree[s.axis][k].Len())
}

// isHopeless reports whether node k is kept dense without a try.
func (s *skeletons) isHopeless(k int, candidates draw) bool {
	outside := s.m.Total[s.axis.Other()] - s.m.Subtree[s.axis.Other()][k].Len()
	return s.isUncompressed(k, candidates) && candidates.len() > 2*max(s.m.Size(s.axis, k), leastDense) &&
		float64(candidates.len()) >= hopelessPart*float64(s.m.Total[s.axis]) && needsNearlyAll(outside, candidates.len())
}

// failsQuickTry reports whether a few of the samples already need nearly all of node k's candidates. On a line or a curve that is too rare to ask.
func (s *skeletons) failsQuickTry(w *sweep.Scratch, k int, candidates, samples draw) (bool, error) {
	const solid = 3
	count := int(quickSamples * float64(candidates.len()))
	if !s.isUncompressed(k, candidates) || samples.len() < 2*count || (len(s.m.Children(k)) == 0 && s.width()-Tags < solid) ||
		candidates.len() < s.m.Subtree[s.axis][k].Len() {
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
	rank, _ := w.PivotedLQ(block, cutoff, w.ZeroInts(block.Rows))
	return needsNearlyAll(rank, candidates.len()), nil
}

// keepAll is keep for a node that is kept dense.
func (s *skeletons) keepAll(w *sweep.Scratch, k int, candidates draw) error {
	count, width := candidates.len(), s.width()
	picks, at := w.Lasting(count, width+1+count), 0
	dense.Copy(picks.ColView(0, width), candidates.points())
	dense.Copy(picks.ColView(width, 1), dense.Wrap(count, 1, candidates.weights))
	for _, c := range s.m.Children(k) {
		child := s.picks.Get(c)
		dense.Copy(picks.View(at, width+1+at, child.Rows, child.Rows), gramian(child, width))
		at += child.Rows
	}
	dense.SetIdentity(picks.View(at, width+1+at, count-at, count-at))
	s.weights.Set(k, dense.Mat{Rows: count})
	return s.finish(w, k, picks, tree.Counting(count))
}
