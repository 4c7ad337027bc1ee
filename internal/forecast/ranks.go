package forecast

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

const (
	// fewEdges is too few to go by: a sweep's first subtrees lie at the matrix's rim, where ranks are lower.
	fewEdges = 2
	// UsualRank stands in when a build has seen none. It is that of the smooth kernels of one dimension at the default tolerance.
	UsualRank = 36
	// Ranks that grow by a lower power of the size than bulkPower come from a subtree's boundary. That stops growing
	// at about 1/rimParts of the matrix, where ever more of it is the rim of the whole.
	bulkPower, rimParts = 0.75, 8
)

// rankCurve gives an edge's rank from the size of its smaller side: a power law between each two points, and beyond the last two.
type rankCurve struct{ logSizes, ranks []float64 }

func newRankCurve(seen []budget.RankTally) (c rankCurve) {
	for _, t := range seen {
		if t.Sizes > 0 && (t.Edges > fewEdges || len(c.ranks) < 2) {
			c.logSizes = append(c.logSizes, math.Log(float64(t.Sizes)/float64(t.Edges)))
			c.ranks = append(c.ranks, max(float64(t.Ranks)/float64(t.Edges), 1))
		}
	}
	return c
}

func (c rankCurve) at(size, total int) float64 {
	logSize := math.Log(float64(size))
	above, _ := slices.BinarySearch(c.logSizes, logSize)
	switch {
	case len(c.ranks) == 0:
		return UsualRank
	case above == 0 || len(c.ranks) == 1:
		return c.ranks[0]
	}
	i := min(above, len(c.ranks)-1)
	power := math.Log(c.ranks[i]/c.ranks[i-1]) / (c.logSizes[i] - c.logSizes[i-1])
	if above > i {
		if power = min(max(power, 0), 1); power < bulkPower {
			logSize = max(min(logSize, math.Log(float64(total)/rimParts)), c.logSizes[i])
		}
	}
	return c.ranks[i] * math.Exp(power*(logSize-c.logSizes[i]))
}

// subtreeSizes counts the rows or the columns below each node, whichever its nodes have more of.
func subtreeSizes(whole *tree.Shape) []int {
	sizes := make([]int, whole.Len())
	for k := range sizes {
		if sizes[k] += max(whole.Size(tree.Row, k), whole.Size(tree.Col, k)); k != whole.Top() {
			sizes[whole.Parent(k)] += sizes[k]
		}
	}
	return sizes
}

// Ranks extends to the whole tree the ranks that a build has seen.
func Ranks(whole *tree.Shape, seen []budget.RankTally, storage form.Storage) (*form.Ranks, error) {
	curve, sizes, ranks := newRankCurve(seen), subtreeSizes(whole), make([]int, whole.Len())
	total := sizes[whole.Top()]
	for k, below := range sizes {
		if size := min(below, total-below, whole.Total[tree.Row], whole.Total[tree.Col]); size > 0 {
			ranks[k] = min(int(math.Round(curve.at(size, total))), size)
		}
	}
	return form.NewRanks(whole, ranks, ranks, storage)
}
