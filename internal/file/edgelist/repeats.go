package edgelist

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// sameWeight is the relative difference up to which the two ways of an edge agree, as a matrix that is symmetric to rounding gives them.
const sameWeight = 1e-12

// tally counts the cases of something, and keeps the line of the first.
type tally struct{ count, line int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 || line < t.line {
		t.line = line
	}
}

// settleRepeats notes the rows that do not stand for one edge each. Under CountOnce, an edge's way back loses its weight.
func (l *edgeList) settleRepeats(o Options) error {
	var loops, repeats, twoWay tally
	var ways [2][]*edge // as first listed, and back
	for rows := range l.byPair() {
		first := &l.edges[rows[0]]
		if first.from == first.to {
			loops.add(first.line)
			continue
		}
		ways[0], ways[1] = ways[0][:0], ways[1][:0]
		for _, k := range rows {
			e, way := &l.edges[k], &ways[0]
			if e.from != first.from {
				way = &ways[1]
			}
			if *way = append(*way, e); len(*way) > 1 {
				repeats.add(e.line)
			}
		}
		switch {
		case len(ways[1]) == 0 || o.Directed:
		case !o.CountOnce:
			twoWay.add(ways[1][0].line)
		default:
			if err := l.dropWayBack(ways[0], ways[1]); err != nil {
				return err
			}
		}
	}
	if twoWay.count > 0 {
		l.note("edges listed both ways count twice: %d, first on line %d; give --count-once to count them once, or --directed", twoWay.count, twoWay.line)
	}
	if repeats.count > 0 {
		l.note("rows that repeat an edge add to its weight: %d, first on line %d", repeats.count, repeats.line)
	}
	if loops.count > 0 && o.Values != nil {
		l.note("edges from a node to itself count once in W, and do nothing in L: %d, first on line %d", loops.count, loops.line)
	} else if loops.count > 0 {
		l.note("edges from a node to itself do nothing: %d, first on line %d; a leak goes in --nodes", loops.count, loops.line)
	}
	return nil
}

func (l *edgeList) dropWayBack(forth, back []*edge) error {
	var there, home float64
	for _, e := range forth {
		there += e.weight
	}
	for _, e := range back {
		home, e.weight = home+e.weight, 0
	}
	if e := forth[0]; math.Abs(there-home) > sameWeight*max(there, home) {
		return l.src.Errorf("the edge from %s to %s weighs %v on line %d but %v back on line %d, so it cannot count once; make the two agree, or give --directed",
			text.Quote(l.model.Names[e.from]), text.Quote(l.model.Names[e.to]), there, e.line, home, back[0].line)
	}
	return nil
}

// byPair yields the positions of the edges between each two nodes, in the file's order.
func (l *edgeList) byPair() iter.Seq[[]int32] {
	// Nodes are numbered as they appear, so by its later node a list is often sorted already.
	comparePairs := func(i, j int32) int {
		a, b := &l.edges[i], &l.edges[j]
		return int(cmp.Or(max(a.from, a.to)-max(b.from, b.to), min(a.from, a.to)-min(b.from, b.to)))
	}
	order := make([]int32, len(l.edges))
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(comparePairs(i, j), int(i-j)) })
	return func(yield func([]int32) bool) {
		for start, end := 0, 1; start < len(order); start, end = end, end+1 {
			for end < len(order) && comparePairs(order[start], order[end]) == 0 {
				end++
			}
			if !yield(order[start:end]) {
				return
			}
		}
	}
}
