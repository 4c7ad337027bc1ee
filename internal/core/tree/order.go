package tree

import (
	"cmp"
	"slices"
)

// sweepOrder roots the tree at its centre, which halves the longest chain of messages, and
// lists it in post-order. Larger subtrees go first, so few messages wait at any time.
func sweepOrder(userParent []int, centre int) (node, position, sweepParent []int) {
	n := len(userParent)
	parent := slices.Clone(userParent)
	reroot(parent, centre)
	upward, size := peel(parent)
	for _, k := range upward {
		size[k]++
		if p := parent[k]; p >= 0 {
			size[p] += size[k]
		}
	}
	childAt, children := childLists(parent)
	largerFirst := func(a, b int) int { return cmp.Compare(size[b], size[a]) }
	node, position, sweepParent = make([]int, n), make([]int, n), filled(n, -1)
	position[upward[n-1]] = n - 1
	for _, k := range slices.Backward(upward) {
		node[position[k]] = k
		kids := children[childAt[k]:childAt[k+1]]
		slices.SortStableFunc(kids, largerFirst)
		last := position[k] - size[k]
		for _, c := range kids {
			last += size[c]
			position[c], sweepParent[last] = last, position[k]
		}
	}
	return node, position, sweepParent
}

// centre returns the node whose farthest node is nearest; of two, the one with the higher number.
// upward lists the nodes with children before parents.
func centre(parent, upward []int) int {
	n := len(parent)
	height, second, tallest := make([]int, n), make([]int, n), make([]int, n)
	for _, k := range upward[:n-1] {
		p, h := parent[k], height[k]+1
		if h > height[p] {
			height[p], second[p], tallest[p] = h, height[p], k
		} else {
			second[p] = max(second[p], h)
		}
	}
	k, behind := upward[n-1], 0
	for {
		behind = max(behind, second[k]) + 1
		if behind > height[k] {
			return k
		}
		if behind == height[k] {
			return max(k, tallest[k])
		}
		k = tallest[k]
	}
}

// reroot turns the parents on the path from root to the old root.
func reroot(parent []int, root int) {
	for k, below := root, -1; k >= 0; {
		k, below, parent[k] = parent[k], k, below
	}
}

// peel lists nodes with children before parents. Nodes on a cycle are left out,
// and have a positive count in waiting; all other counts end at zero.
func peel(parent []int) (order, waiting []int) {
	order, waiting = make([]int, 0, len(parent)), make([]int, len(parent))
	for _, p := range parent {
		if p >= 0 {
			waiting[p]++
		}
	}
	for k, children := range waiting {
		if children == 0 {
			order = append(order, k)
		}
	}
	for i := 0; i < len(order); i++ {
		if p := parent[order[i]]; p >= 0 {
			if waiting[p]--; waiting[p] == 0 {
				order = append(order, p)
			}
		}
	}
	return order, waiting
}

// childLists returns the children of node k, in rising order, as children[at[k]:at[k+1]].
func childLists(parent []int) (at, children []int) {
	return Group(len(parent), func(add func(key, child int)) {
		for k, p := range parent {
			if p >= 0 {
				add(p, k)
			}
		}
	})
}
