package tree

import "slices"

const (
	// hubChildren is the most children that a node keeps, since a spinner has a block for each pair of them.
	hubChildren = 16
	// helperChildren balances the helpers' count against the size of their spinners.
	helperChildren = 4
)

// splitHubs returns parent with empty helper nodes appended, which stand as a small tree between each hub and its children.
// A child on the way to the centre stays with its hub, so that in sweep order too every helper lies below its hub.
func splitHubs(parent []int, centre int) []int {
	at, children := childLists(parent)
	onTheWay := make([]bool, len(parent))
	for k := centre; k >= 0; k = parent[k] {
		onTheWay[k] = true
	}
	split := slices.Clip(parent)
	for hub := range parent {
		level := children[at[hub]:at[hub+1]]
		if len(level) <= hubChildren {
			continue
		}
		if len(split) == len(parent) {
			split = slices.Clone(parent)
		}
		level = slices.DeleteFunc(level, func(k int) bool { return onTheWay[k] })
		for len(level) > helperChildren {
			var helpers []int
			for group := range slices.Chunk(level, helperChildren) {
				for _, k := range group {
					split[k] = len(split)
				}
				helpers, split = append(helpers, len(split)), append(split, hub)
			}
			level = helpers
		}
	}
	return split
}

// Users returns the number of the user's nodes. Helpers have the numbers from there on.
func (t *Tree) Users() int { return t.users }

// Owner returns the user's node itself, or for a helper the hub that it serves.
func (t *Tree) Owner(node int) int {
	for node >= t.users {
		node = t.parent[node]
	}
	return node
}

// UserParent returns the parent of a user's node in the user's tree, or -1.
func (t *Tree) UserParent(node int) int { return t.Owner(t.parent[node]) }

// UserEdge returns the positions at the ends of the edge that stands for the one between two of the user's
// nodes. It lies next to the child. It reports false if the two are not neighbours.
func (t *Tree) UserEdge(from, to int) (start, end int, ok bool) {
	switch {
	case t.UserParent(from) == to:
		return t.position[from], t.position[t.parent[from]], true
	case t.UserParent(to) == from:
		return t.position[t.parent[to]], t.position[to], true
	default:
		return 0, 0, false
	}
}
