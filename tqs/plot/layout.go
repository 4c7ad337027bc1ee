package plot

import (
	"iter"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// layout places each node of a tree in a column of its own, between the two halves
// of its children. A subtree is then as wide as it is large, and a path is a diagonal.
type layout struct {
	parent, depth, column []int
	// up and down are the ranks of the edge above each node.
	up, down         []int
	deepest, maxRank int
}

func newLayout(tree *tqs.Tree, ranks iter.Seq[tqs.Edge]) *layout {
	n := tree.Len()
	l := &layout{parent: make([]int, n), depth: make([]int, n), column: make([]int, n), up: make([]int, n), down: make([]int, n)}
	for k := range n {
		l.parent[k] = tree.Node(k).Parent
	}
	for e := range ranks {
		if l.maxRank = max(l.maxRank, e.Rank); l.parent[e.From] == e.To {
			l.up[e.From] = e.Rank
		} else {
			l.down[e.To] = e.Rank
		}
	}
	l.place()
	return l
}

func (l *layout) place() {
	n, node := len(l.parent), 0
	firstChild, nextSibling, children, passed := make([]int, n), make([]int, n), make([]int, n), make([]int, n)
	for k := n - 1; k >= 0; k-- {
		if p := l.parent[k]; p < 0 {
			node = k
		} else {
			nextSibling[k], firstChild[p] = firstChild[p], k
			children[p]++
		}
	}
	for column := 0; node >= 0; {
		if passed[node] == children[node]/2 {
			l.column[node] = column
			column++
		}
		if passed[node] == children[node] {
			node = l.parent[node]
			continue
		}
		child := firstChild[node]
		firstChild[node] = nextSibling[child]
		passed[node]++
		l.depth[child] = l.depth[node] + 1
		l.deepest, node = max(l.deepest, l.depth[child]), child
	}
}

// spot is a place in the plot: a column and a depth.
type spot struct{ x, y float64 }

// bundle is the edges that fall together on the page. It has the largest of their ranks.
type bundle struct {
	top, bottom  spot
	rank, worker int
}

// snap moves one of count places to the middle of its cell of the grid.
func snap(place, count int) float64 {
	if count <= gridSize {
		return float64(place)
	}
	return (float64(place*gridSize/count)+0.5)*float64(count)/gridSize - 0.5
}

func (l *layout) spot(node int) spot {
	return spot{snap(l.column[node], len(l.column)), snap(l.depth[node], l.deepest+1)}
}

// bundles returns the edges as the grid shows them, and the middles of those between two workers.
func (l *layout) bundles(worker func(node int) int) (bundles []bundle, cuts []spot) {
	index, isCut := map[[2]spot]int{}, map[spot]bool{}
	for k, p := range l.parent {
		if p < 0 {
			continue
		}
		b := bundle{top: l.spot(p), bottom: l.spot(k), rank: max(l.up[k], l.down[k]), worker: worker(k)}
		if middle := (spot{(b.top.x + b.bottom.x) / 2, (b.top.y + b.bottom.y) / 2}); b.worker != worker(p) && !isCut[middle] {
			isCut[middle], cuts = true, append(cuts, middle)
		}
		if b.top == b.bottom {
			continue
		}
		at, known := index[[2]spot{b.top, b.bottom}]
		if !known {
			index[[2]spot{b.top, b.bottom}], bundles = len(bundles), append(bundles, b)
		} else if b.rank > bundles[at].rank {
			bundles[at] = b
		}
	}
	return bundles, cuts
}

// level sums up the ranks of the edges at a depth, or in a run of depths.
type level struct {
	depth      float64
	up, down   int // the largest
	sum, count int // the total of the ranks, and their count
}

func (l *layout) levels() []level {
	levels := make([]level, min(gridSize, l.deepest))
	for k, depth := range l.depth {
		if depth > 0 {
			v := &levels[(depth-1)*len(levels)/l.deepest]
			*v = level{snap(depth-1, l.deepest) + 0.5, max(v.up, l.up[k]), max(v.down, l.down[k]), v.sum + l.up[k] + l.down[k], v.count + 2}
		}
	}
	return levels
}
