package network

import "slices"

// parts are the closed parts of a system: strongly connected components with no held node, each of which keeps a total.
// Each gives A one null vector on either side.
//
// In a network of flows the columns of a closed part sum to zero, and it feeds no other node. In one of averaging, such as
// a consensus, its rows sum to zero, and no other node feeds it. An undirected component with no leak is closed both ways.
type parts struct {
	// of holds each node's part, or outside. Parts are numbered in the order of their first nodes.
	of    []int32
	count int
	// byColumns and byRows say in which ways all the parts are closed. At least one is set, if there are any.
	byColumns, byRows bool
	// linked says that some edge joins a part to a node outside it.
	linked bool
}

const outside = -1

// closedParts takes time linear in the graph, which may be nil.
func (g *graph) closedParts(held []int) parts {
	if g == nil {
		return parts{}
	}
	of, count := g.components()
	type component struct{ lossyColumns, lossyRows, linked bool }
	components := make([]component, count)
	for node, k := range of {
		c := &components[k]
		c.lossyColumns, c.lossyRows = c.lossyColumns || !g.zeroColumn[node], c.lossyRows || !g.zeroRow[node]
		for _, target := range g.fedBy(node) {
			if other := &components[of[target]]; other != c {
				c.lossyColumns, other.lossyRows, c.linked, other.linked = true, true, true, true
			}
		}
	}
	for _, node := range held {
		components[of[node]] = component{lossyColumns: true, lossyRows: true}
	}
	// In a matrix of either kind, a part that is closed the other way is closed both ways.
	columnsOnly := slices.ContainsFunc(components, func(c component) bool { return !c.lossyColumns && c.lossyRows })
	rowsOnly := slices.ContainsFunc(components, func(c component) bool { return c.lossyColumns && !c.lossyRows })
	p := parts{of: of, byColumns: columnsOnly || !rowsOnly, byRows: !columnsOnly}
	numbers := slices.Repeat([]int32{outside}, count)
	for node, k := range of {
		if c := components[k]; numbers[k] == outside && (p.byColumns && !c.lossyColumns || p.byRows && !c.lossyRows) {
			numbers[k], p.count, p.linked = int32(p.count), p.count+1, p.linked || c.linked
		}
		p.of[node] = numbers[k]
	}
	return p
}

// members yields each node that is in a part, with that part.
func (p parts) members(yield func(node, part int) bool) {
	for node, part := range p.of {
		if part != outside && !yield(node, int(part)) {
			return
		}
	}
}

// best returns the node of each part that compares highest; the first, of equals.
func (p parts) best(compare func(i, j int) int) []int {
	nodes := make([]int, 0, p.count)
	for node, part := range p.members {
		if part == len(nodes) {
			nodes = append(nodes, node)
		} else if compare(node, nodes[part]) > 0 {
			nodes[part] = node
		}
	}
	return nodes
}
