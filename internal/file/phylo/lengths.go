package phylo

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// roundingShare is the part of a tree's height below which a length is taken for the rounding of
// a difference of two heights. Programs write those with as few as eight digits.
const roundingShare = 1e-8

// measure finds each node's distance from the root, whose own edge does not count. A negative length counts as 0.
func (t *Tree) measure(s *scanner, fallback *float64) {
	t.depth = make([]float64, len(t.clades))
	var unmeasured []string
	var first place
	for k := 1; k < len(t.clades); k++ {
		c := t.clades[k]
		if !c.hasLength && fallback != nil {
			c.length = *fallback
		} else if !c.hasLength {
			if unmeasured = append(unmeasured, c.label); len(unmeasured) == 1 {
				first = c.at
			}
		}
		if t.depth[k] = t.depth[c.parent] + max(c.length, 0); math.IsInf(t.depth[k], 0) {
			s.fail(c.at, "the branch lengths add up beyond the range of float64; scale them down")
			return
		}
	}
	if unmeasured != nil {
		s.fail(first, "branch lengths are missing above %d of the nodes (%s); add them, or set a default, as in --branch-length 1",
			len(unmeasured), text.QuoteList(unmeasured))
	}
}

// checkSigns refuses a length that is negative beyond rounding, unless the user allows it.
func (t *Tree) checkSigns(s *scanner, allowed bool) {
	if s.err != nil {
		return
	}
	rounding, count, least := roundingShare*slices.Max(t.depth), 0, 0.0
	for _, c := range t.clades[1:] {
		if c.length < -rounding && !allowed {
			s.fail(c.at, "the branch length %g is negative, so it cannot be a variance; correct it, or give --zero-negative to count such lengths as 0", c.length)
			return
		}
		if c.length < 0 {
			count, least = count+1, min(least, c.length)
		}
	}
	if count > 0 {
		s.note("negative branch lengths, down to %g, count as 0: %d", least, count)
	}
}
