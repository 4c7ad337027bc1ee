package tree

import (
	"fmt"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// MemoryCure is what to tell a user whose matrix does not fit.
const MemoryCure = "allow more memory, use more workers, ask for a larger tolerance, or use a tree on which the ranks are smaller"

// checkRoom checks an allocation that no job's budget covers.
func checkRoom(what string, numbers float64) error { return budget.Check(what, numbers, MemoryCure) }

// What making a tree takes for each node, garbage aside: from nothing, and from lists that are in sweep order already.
const numbersPerNode, numbersPerSweptNode = 20, 6

// Fits checks that there is room to make a tree of so many nodes for a rows×cols matrix.
func Fits(memory budget.Limit, nodes, rows, cols int) error {
	return treeFits(memory, numbersPerNode*float64(nodes), rows, cols)
}

func treeFits(memory budget.Limit, nodeNumbers float64, rows, cols int) error {
	what := fmt.Sprintf("the tree of a %d×%d matrix", rows, cols)
	return memory.Check(what, nodeNumbers+float64(rows)+float64(cols), "allow more memory, or use a smaller problem or a tree of larger leaves")
}

// SumSizes adds up the sizes that nodes claim, which are not negative. It stops at the largest int.
func SumSizes(sizes []int) (total int) {
	for _, size := range sizes {
		total += min(size, math.MaxInt-total)
	}
	return total
}
