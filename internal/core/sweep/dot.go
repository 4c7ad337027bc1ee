package sweep

import (
	"math"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

const (
	fractionBits, limbBits = 52, 32
	// A sum is a whole multiple of 2^leastPower, held in limbs. The last counts the terms that were not finite.
	leastPower = -1075
	sumLimbs   = (2048+64)/limbBits + 3
)

// exactSum adds numbers with no rounding, and so alike in any order. It keeps a total of mantissas for each sign and exponent.
type exactSum struct {
	totals [1 << (64 - fractionBits)]uint64
	limbs  [sumLimbs]int64
}

func (s *exactSum) addProducts(x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		term := math.Float64bits(v * y[i])
		kind := term >> fractionBits
		total := s.totals[kind] + (term&(1<<fractionBits-1) | 1<<fractionBits)
		if s.totals[kind] = total; total >= 1<<63 {
			s.carry(int(kind))
		}
	}
}

// carry moves one total to the limbs. Terms below the normal range count as 0.
func (s *exactSum) carry(kind int) {
	const infinite = 2047
	total, exponent, sign := s.totals[kind], kind&infinite, int64(1-kind>>11*2)
	s.totals[kind] = 0
	switch exponent {
	case 0:
	case infinite:
		s.limbs[sumLimbs-1]++
	default:
		for i, half := range [...]uint64{total % (1 << limbBits), total >> limbBits} {
			half <<= exponent % limbBits
			s.limbs[exponent/limbBits+i] += sign * int64(half%(1<<limbBits))
			s.limbs[exponent/limbBits+i+1] += sign * int64(half>>limbBits)
		}
	}
}

// normalise leaves every limb but the highest in [−2³¹, 2³¹). There is one such form for each sum.
func normalise(limbs []int64) {
	for i := range sumLimbs - 2 {
		over := (limbs[i] + 1<<(limbBits-1)) >> limbBits
		limbs[i], limbs[i+1] = limbs[i]-over<<limbBits, limbs[i+1]+over
	}
}

// Dot returns the inner product of two whole vectors, given the piece's rows of them; NaN if a term is not finite.
// Each term is rounded and their sum is exact, so the bits do not depend on the cuts.
func (r *Run) Dot(s *tree.Shape, x, y []float64) (float64, error) {
	var merging sync.Mutex
	all := make([]float64, sumLimbs)
	r.EachRange(len(x), len(x), func(rows tree.Span) {
		var sum exactSum
		sum.addProducts(x[rows.Lo:rows.Hi], y[rows.Lo:rows.Hi])
		for kind := range sum.totals {
			if sum.totals[kind] != 0 {
				sum.carry(kind)
			}
		}
		normalise(sum.limbs[:])
		merging.Lock()
		defer merging.Unlock()
		for i, limb := range sum.limbs {
			all[i] += float64(limb)
		}
	})
	if err := r.AllReduce(s, all, Plus); err != nil || all[sumLimbs-1] > 0 {
		return math.NaN(), err
	}
	var limbs [sumLimbs]int64
	for i, limb := range all {
		limbs[i] = int64(limb)
	}
	normalise(limbs[:])
	dot := 0.0
	for i, limb := range limbs {
		dot += math.Ldexp(float64(limb), leastPower+i*limbBits)
	}
	return dot, r.Ctx.Err()
}
