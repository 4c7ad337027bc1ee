package solve

import (
	"math"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// What an elimination may find.
const (
	unsuited uint32 = 1 << iota // some Trans is not zero, or a pivot grew
	positiveMultiplier
	positivePivot
	negativePivot
)

// signOf returns the finding for a pivot.
func signOf(pivot float64) uint32 { return positivePivot << (math.Float64bits(pivot) >> 63) }

// eliminator fills an elimination. On its way up, an edge's two multipliers hold the child's S[parent,o] and
// S[o,parent] over its pivot. The parent multiplies in its own two numbers, and subtracts their product times that pivot.
type eliminator struct {
	*elimination
	a        *form.Piece
	pivots   []float64
	diagonal []float64
	findings atomic.Uint32
}

// linkRule is a rule for a run of nodes, given their numbers. It returns its findings.
type linkRule func(nodes tree.Span, links *form.Links) uint32

// newEliminator returns nil unless the matrix is exact, with ranks of at most 1 and nodes that are 1×1 or empty.
func newEliminator(r *sweep.Run, a *form.Piece) (*eliminator, error) {
	scalar := a.Error == 0 && a.IsPlain() && a.Len() < math.MaxInt32 && a.Count(tree.Row) <= a.Len() && a.HasSquareNodes()
	for k := 0; scalar && k < a.Len(); k++ {
		scalar = a.Size(tree.Row, k)|a.Up[k]|a.Down[k] <= 1
	}
	if all, err := r.Everywhere(a.Shape, scalar); !all {
		return nil, err
	}
	// Lists that started alike within a page would fight for the same lines of the cache, so each starts nine lines further on.
	const stagger = 72
	skip := 0
	list := func() []float64 {
		skip += stagger
		return r.NewMat(skip+a.Len()+1, 1).Data[skip:]
	}
	e := &eliminator{elimination: &elimination{shape: a.Shape, multiplier: [2][]float64{list(), list()}, inverse: list()}, a: a, pivots: list(), diagonal: list()}
	e.link()
	return e, nil
}

// sweep takes a rule up the tree, gives both ends of each cut edge its multipliers, and returns the findings of all pieces.
func (e *eliminator) sweep(r *sweep.Run, rule linkRule) (uint32, error) {
	lists := [][]float64{e.multiplier[0], e.multiplier[1], e.pivots}
	err := r.UpRuns(e.shape, "factor", edgeNumbers{e.elimination, lists}, func(_ *sweep.Scratch, nodes tree.Span) error {
		links := e.a.Links(nodes.Lo)
		if e.findings.Or(rule(nodes, &links)); !links.Direct() {
			e.findings.Or(unsuited)
		}
		return nil
	})
	if err == nil {
		err = r.DownRuns(e.shape, sweep.Quiet, edgeNumbers{e.elimination, lists[:2]}, func(*sweep.Scratch, tree.Span) error { return nil })
	}
	if err != nil {
		return 0, err
	}
	return r.Anywhere(e.shape, e.findings.Swap(0))
}

// eliminate is the rule pivot = diagonal − Σ lower·upper·(the child's pivot). An empty node passes that sum on as its pivot.
func (e *eliminator) eliminate(nodes tree.Span, links *form.Links) (found uint32) {
	lower, upper, pivots := e.multiplier[0], e.multiplier[1], e.pivots
	for k := nodes.Lo; k < nodes.Hi; k++ {
		kids, subtracted, size := e.shape.Children(k), 0.0, 0.0
		links.Next(len(kids))
		for port, c := range kids {
			child, link := e.slot(c), links.Child(port)
			l, u := lower[child]*link.Up, upper[child]*link.Down
			if lower[child], upper[child] = l, u; l > 0 || u > 0 {
				found |= positiveMultiplier
			}
			term := float64(l * (u * pivots[child]))
			subtracted, size = subtracted+term, size+math.Abs(term)
		}
		slot := e.slot(k)
		if slot >= e.rows {
			if lower[slot], upper[slot], pivots[slot] = -1, -1, subtracted; !(size <= 2*math.Abs(subtracted)) {
				found |= unsuited
			}
			continue
		}
		diagonal, own := links.Own()
		pivot := diagonal - subtracted
		inverse := 1 / pivot
		e.diagonal[slot], pivots[slot], e.inverse[slot], lower[slot], upper[slot] = diagonal, pivot, inverse, own.Up*inverse, own.Down*inverse
		if found |= signOf(pivot); !(size <= mostGrowth*math.Abs(diagonal) && dense.Finite(inverse*pivot)) {
			found |= unsuited
		}
	}
	return found
}

// gather is the rule that leaves the matrix's own entries in the multipliers, as if every pivot were 1.
func (e *eliminator) gather(nodes tree.Span, links *form.Links) uint32 {
	lower, upper := e.multiplier[0], e.multiplier[1]
	for k := nodes.Lo; k < nodes.Hi; k++ {
		links.Next(len(e.shape.Children(k)))
		for port, c := range e.shape.Children(k) {
			child, link := e.slot(c), links.Child(port)
			lower[child], upper[child] = lower[child]*link.Up, upper[child]*link.Down
		}
		slot := e.slot(k)
		diagonal, own := links.Own()
		if e.diagonal[slot], lower[slot], upper[slot] = diagonal, own.Up, own.Down; slot >= e.rows {
			lower[slot], upper[slot] = -1, -1
		}
	}
	return 0
}
