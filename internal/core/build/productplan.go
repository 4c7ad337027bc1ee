package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// firstRank is enough for banded and sparse matrices, and costs others little.
	firstRank = 8
	// The rank grows by a factor between these. Less would take many attempts, and more would waste products.
	leastGrowth, mostGrowth = 1.25, 2
	// fitCutoffs is how many times an edge's cutoff the tolerance is, before the nodes are counted.
	// What a node drops is noise in its ancestors' samples, so this is well above other builds' share.
	fitCutoffs = 50
	// noiseCutoffs is how many times the products' noise the cutoff is at least. Noise that is kept takes up the spare samples that would damp it.
	noiseCutoffs = 4
	// An error within nearMiss times the tolerance may be the cutoff's, which is then lowered finerCut times.
	nearMiss, finerCut = 30, 4
	// An attempt has stalled if it leaves this part of the least error so far.
	stalledPart = 0.7
	// mismatchReach is how far the fits can magnify the mismatch of the products.
	mismatchReach = 30
	// samplingPart is the most that samples may cost beside reading every entry, which may still have to follow.
	samplingPart = 1.0 / 3
)

// ProductPlan chooses how many products each attempt of a build has. It takes the whole tree.
type ProductPlan struct {
	whole  *tree.Shape
	want   compress.Accuracy
	survey Survey
	// below counts, by axis, the rows or columns in each node's subtree, which bound the rank of its edge.
	below [2][]int
	// rank is what every edge has room for, and share the relative cutoff.
	rank  int
	share float64
	// lastRank is that of the attempt before, and last its error. Best is the least error so far.
	lastRank   int
	last, Best float64
}

// NewProductPlan plans the first attempt.
func NewProductPlan(whole *tree.Shape, want compress.Accuracy, survey Survey) *ProductPlan {
	p := &ProductPlan{whole: whole, want: want, survey: survey, rank: firstRank, Best: math.Inf(1)}
	// The check adds the nodes' errors up in the fourth power.
	p.share = want.Tol / (fitCutoffs * math.Sqrt(math.Sqrt(float64(whole.Len()))))
	for axis := range p.below {
		p.below[axis] = make([]int, whole.Len())
		for k := range whole.Len() {
			if p.below[axis][k] += whole.Size(tree.Axis(axis), k); k != whole.Top() {
				p.below[axis][whole.Parent(k)] += p.below[axis][k]
			}
		}
	}
	return p
}

// Samples returns how many products with each of A and Aᵀ the attempt needs: at every node
// its stacked columns, and then the rank of its rows and the oversampling; and the same transposed.
func (p *ProductPlan) Samples() (samples int) {
	for _, axis := range []tree.Axis{tree.Row, tree.Col} {
		for k := range p.whole.Len() {
			need := p.whole.Size(axis, k) + oversampling
			for _, c := range p.whole.Children(k) {
				need += min(p.rank, p.below[axis][c])
			}
			if k != p.whole.Top() {
				need += min(p.rank, p.below[axis.Other()][k])
			}
			samples = max(samples, need)
		}
	}
	return samples
}

// Pays reports whether the attempt's products are few beside those that would give every entry.
func (p *ProductPlan) Pays() bool {
	return !p.want.Exact && float64(2*p.Samples()) <= samplingPart*float64(min(p.whole.Total[tree.Row], p.whole.Total[tree.Col]))
}

// Attempt returns a piece's input, given all the products. The plan may move on without changing what it gives.
func (p *ProductPlan) Attempt(all Products) func(piece *tree.Shape) *Attempt {
	whole, rank, samples := p.whole, p.rank, all.Samples()
	cutoff := max(p.share, noiseCutoffs*max(p.survey.Noise, dense.Eps)) * p.survey.Norm
	ample := p.want.MaxRank > 0 && (rank-firstRank)/2 >= p.want.MaxRank
	return func(piece *tree.Shape) *Attempt {
		caps := make([]int, piece.Len())
		for k := range caps {
			// A parent that needs fewer samples than there are shares them out among its edges.
			if parent := whole.Parent(piece.Position(k)); parent >= 0 {
				own := max(whole.Size(tree.Row, parent), whole.Size(tree.Col, parent))
				caps[k] = max(rank, (samples-oversampling-own)/(len(whole.Children(parent))+1))
			}
		}
		return &Attempt{all.Cut(piece), caps, cutoff, ample}
	}
}

// Missed plans the next attempt after one that reached too large an error. It reports false if none would do better.
func (p *ProductPlan) Missed(reached float64) bool {
	stalled := reached > stalledPart*p.Best
	if p.Best = min(p.Best, reached); p.IsNoise(p.Best) && (stalled || p.survey.Noise > p.want.Tol) {
		return false
	}
	next := mostGrowth * float64(p.rank)
	if p.lastRank > 0 && !stalled {
		// Errors mostly fall geometrically with the rank. This aims at half of what would pass.
		perRank := math.Log(p.last/reached) / float64(p.rank-p.lastRank)
		next = min(next, float64(p.rank)+math.Log(2*fitShares*reached/p.want.Tol)/perRank)
	}
	if reached < nearMiss*p.want.Tol {
		p.share /= finerCut
	}
	p.lastRank, p.last, p.rank = p.rank, reached, int(max(next, leastGrowth*float64(p.rank)))
	return true
}

// IsNoise reports whether rounding, or the mismatch of the products, can account for an error.
func (p *ProductPlan) IsNoise(reached float64) bool {
	return reached <= max(mismatchReach*p.survey.Mismatch, compress.NoiseReach*dense.Eps)
}
