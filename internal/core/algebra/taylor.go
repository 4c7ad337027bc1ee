package algebra

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// taylorReach is the estimated norm up to which the Taylor polynomial of taylorDegree is exact to rounding.
	// Its true reach is 0.8, which leaves room for an estimate that is low.
	taylorReach, trueReach, taylorDegree = 0.6, 0.8, 16
	// hornerRanks is how much exact steps may add to the ranks, since a compression costs as much as several of them.
	hornerRanks = 4
)

func inverseFactorial(k int) float64 { return 1 / math.Gamma(float64(k+1)) }

func scaledIdentity(r *sweep.Run, s *tree.Shape, scale float64) (*form.Piece, error) {
	none := make([]int, s.Len())
	return form.Assemble(r, s, none, none, func(_ *sweep.Scratch, _ int, sp *form.Spinner) error {
		dense.SetIdentity(sp.OwnBlock())
		sp.OwnBlock().Scale(scale)
		return nil
	})
}

// leastDegree returns the degree at which the series of e^X, for ‖X‖ ≤ reach, leaves out no more than allowed, and what it leaves out.
func leastDegree(reach, allowed float64) (degree int, rest float64) {
	for degree = 1; ; degree++ {
		// The terms left out fall faster than a geometric series of this ratio.
		ratio := reach / float64(degree+2)
		rest = math.Pow(reach, float64(degree+1)) * inverseFactorial(degree+1) / (1 - ratio)
		if rest <= allowed || degree == taylorDegree {
			return degree, rest
		}
	}
}

// treeTaylor takes Horner's steps P ← X·P + I/k!, each of which adds only the ranks of X. What a compression of P drops
// is later multiplied by X^k, and ‖P‖ is about 1/k!. So the early ones can be coarse, and keep the ranks low.
func treeTaylor(r *sweep.Run, x *form.Piece, norm float64, want compress.Accuracy) (*form.Piece, error) {
	// The terms left out get a share of the tolerance, and the compressions before the last share another. None is so coarse as to spoil the norm.
	const restShare, earlyShare, coarsest = 0.05, 0.1 / taylorDegree, 1e-3
	rank, err := r.Largest(x.Shape, float64(x.MaxRank()))
	if err != nil {
		return nil, err
	}
	steps, reach := max(hornerRanks/max(int(rank), 1), 1), norm*trueReach/taylorReach
	degree, dropped := leastDegree(reach, restShare*want.Tol)
	p, err := scaledIdentity(r, x.Shape, inverseFactorial(degree))
	for k := degree - 1; err == nil && k >= 0; k-- {
		if p, err = exactProduct(r, x, p, inverseFactorial(k)); err != nil || k%steps != 0 {
			continue
		}
		exact, err := compress.NewTarget(r, p.Shape, apply.Alternating(r, p), want.Seed)
		if err != nil {
			return nil, err
		}
		stage, weight := want, math.Pow(reach, float64(k))*exact.Norm
		if exact.Noise = roundingNoise * exact.Norm; k > 0 {
			stage.Tol = min(earlyShare*want.Tol/weight, coarsest)
		}
		if p, err = compress.Beside(r, p, exact, stage, 0); err != nil {
			return nil, err
		}
		dropped += p.Error * weight
		p.Error = compress.Relative(dropped, exact.Norm)
	}
	return p, err
}

// blockTaylor is Horner's rule in X⁴, for a tree of one node, where only the products count. It also returns the diagonal of e^X − I.
func blockTaylor(r *sweep.Run, x *form.Piece) (result *form.Piece, change []float64, err error) {
	// Blocks of four take the fewest products for this degree, which is six.
	const block = 4
	// Each of these does nothing after a failure.
	sum := func(terms ...Term) (p *form.Piece) {
		if err == nil {
			p, err = ExactSum(r, terms)
		}
		return p
	}
	times := func(a, b *form.Piece) (p *form.Piece) {
		if err == nil {
			p, err = exactProduct(r, a, b, 0)
		}
		return p
	}
	powers := [block + 1]*form.Piece{1: x}
	powers[0], err = scaledIdentity(r, x.Shape, 1)
	for k := 2; k <= block; k++ {
		powers[k] = times(powers[k-1], x)
	}
	// result is Σ X^(k−from)/k! over from < k ≤ degree.
	for from := taylorDegree - block; from >= 0; from -= block {
		var terms []Term
		if result != nil {
			terms = append(terms, Term{1, times(powers[block], result)})
		}
		for k := 1; k <= block; k++ {
			terms = append(terms, Term{inverseFactorial(from + k), powers[k]})
		}
		result = sum(terms...)
	}
	for i := 0; err == nil && i < x.Count(tree.Row); i++ {
		change = append(change, onlyBlock(result).At(i, i))
	}
	result = sum(Term{1, powers[0]}, Term{1, result})
	return result, change, err
}
