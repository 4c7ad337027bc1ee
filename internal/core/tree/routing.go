package tree

import "context"

// Routing reports whether an entry of a sparse matrix travels as a partial sum of its row. The others
// travel as their columns' entries of x. A nil Routing sends all as x.
type Routing func(i, j int) bool

// BestRouting returns the cheapest of a few ways to send a checked sparse matrix's entries
// along t. Where each goes no farther than to a neighbour that is no smaller, there is nothing to choose.
func (t *Tree) BestRouting(ctx context.Context, a Sparse) (Routing, error) {
	rowNode, colNode, parent := t.owners(Row), t.owners(Col), t.whole.Parents
	direct := true
	a.DoNonZero(func(i, j int, v float64) {
		p, q := rowNode[i], colNode[j]
		direct = direct && (v == 0 || p == q || ((parent[p] == q || parent[q] == p) && t.whole.Size(Col, q) <= t.whole.Size(Row, p)))
	})
	if direct {
		return nil, nil
	}
	best, _, err := t.cheapestRouting(ctx, a)
	return best, err
}

// cheapestRouting also returns roughly the numbers that it stores.
func (t *Tree) cheapestRouting(ctx context.Context, a Sparse) (best Routing, cost float64, err error) {
	rowNode, colNode := t.owners(Row), t.owners(Col)
	inRow, inCol := make([]int, len(rowNode)), make([]int, len(colNode))
	a.DoNonZero(func(i, j int, _ float64) {
		inRow[i]++
		inCol[j]++
	})
	depth := t.depths()
	for i, routing := range []Routing{
		nil,
		// A full row would otherwise draw every entry of x along the tree.
		func(i, j int) bool { return inRow[i] > max(hubChildren, inCol[j]) },
		// On a tree of separators, the states then speak only of separators above.
		func(i, j int) bool { return depth[rowNode[i]] < depth[colNode[j]] },
	} {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		if c := t.routingCost(a, routing, rowNode, colNode); i == 0 || c < cost {
			best, cost = routing, c
		}
	}
	return best, cost, nil
}

// owners returns the position of the node that owns each of the user's rows or columns.
func (t *Tree) owners(axis Axis) []int {
	owner := make([]int, t.whole.Total[axis])
	for k := range t.Len() {
		for _, i := range t.Index(axis, k) {
			owner[i] = k
		}
	}
	return owner
}

// depths returns each position's distance from the user's root.
func (t *Tree) depths() []int {
	upward, _ := peel(t.parent)
	depth := make([]int, t.Len())
	for i := len(upward) - 2; i >= 0; i-- {
		depth[t.position[upward[i]]] = depth[t.position[t.parent[upward[i]]]] + 1
	}
	return depth
}

// routingCost counts the states on each edge. A column's x, or a row's sum, crosses the edges of the least
// subtree that joins its nodes. In post-order, each of those nodes adds one to the edges above it, and
// takes one away from where it meets the one before; the last meeting ends the subtree.
func (t *Tree) routingCost(a Sparse, byRow Routing, rowNode, colNode []int) (cost float64) {
	s, cols := t.whole, len(colNode)
	at, carriers := group(s.Len(), func(add func(position, carrier int)) {
		a.DoNonZero(func(i, j int, v float64) {
			if v != 0 && rowNode[i] != colNode[j] {
				if byRow != nil && byRow(i, j) {
					add(rowNode[i], cols+i)
					add(colNode[j], cols+i)
				} else {
					add(rowNode[i], j)
					add(colNode[j], j)
				}
			}
		})
	})
	last, top := filled(cols+len(rowNode), -1), filled(cols+len(rowNode), -1)
	// Following open from a passed node leads to its lowest ancestor that is not yet passed.
	states, open := make([]int, s.Len()), make([]int, s.Len())
	for k := range s.Len() {
		for _, carrier := range carriers[at[k]:at[k+1]] {
			states[k]++
			if meet := last[carrier]; meet >= 0 {
				for meet < k {
					if next := open[meet]; next < k {
						open[meet] = open[next]
					}
					meet = open[meet]
				}
				states[meet]--
				top[carrier] = max(top[carrier], meet)
			}
			last[carrier] = k
		}
		open[k] = s.Parents[k]
	}
	for _, k := range top {
		if k >= 0 {
			states[k]--
		}
	}
	for k := range s.Len() {
		var ranks, squares float64
		add := func(edge int) {
			rank := float64(states[edge]) / 2
			ranks, squares = ranks+rank, squares+rank*rank
		}
		for _, c := range s.Children(k) {
			states[k] += states[c]
			add(c)
		}
		add(k)
		cost += (float64(s.Size(Row, k))+ranks)*(float64(s.Size(Col, k))+ranks) - squares
	}
	return cost
}
