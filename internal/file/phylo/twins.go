package phylo

import (
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// twinShare is the part of a tree's height below which a branch leaves its covariance too few digits to factor.
const twinShare = 1e-12

// WhySingular names the tips that make the covariance singular, and the cure. It is empty if there are none.
//
// The covariance is singular exactly when branches of no length join a tip to another, or to the root.
func (t *Tree) WhySingular() string {
	negligible := twinShare * slices.Max(t.depth)
	// top is the highest node that such branches lead to, and tips counts those that lead to each.
	top, tips := make([]int, len(t.clades)), make([]int, len(t.clades))
	for k, c := range t.clades {
		if top[k] = k; c.parent >= 0 && t.depth[k]-t.depth[c.parent] <= negligible {
			top[k] = top[c.parent]
		}
		if c.isTip {
			tips[top[k]]++
		}
	}
	var names []string
	first, others := -1, 0
	for k, c := range t.clades {
		switch group := top[k]; {
		case !c.isTip || group != 0 && tips[group] < 2:
		case first < 0 || first == group:
			first, names = group, append(names, c.label)
		default:
			others++
		}
	}
	if names == nil {
		return ""
	}
	why := "there is no distance between the tips " + text.QuoteList(names)
	if first == 0 {
		why = "there is no distance from the root to " + text.QuoteList(names)
	}
	if others > 0 {
		why += fmt.Sprintf(", and %d more tips have such twins", others)
	}
	return why + "; lengthen their branches or remove the spare tips, or add to the diagonal with 'tqs-coord shift'"
}
