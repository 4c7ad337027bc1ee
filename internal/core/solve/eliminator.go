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

// eliminator is the rule that fills an elimination. On its way up, an edge's two multipliers
// hold the child's Inp and Out over its pivot; the parent multiplies in its own Out and Inp.
type eliminator struct {
	*elimination
	a        *form.Piece
	pivots   []float64
	diagonal []float64
	findings atomic.Uint32
	// entriesOnly takes every pivot for 1, which leaves the matrix's own entries in the multipliers.
	entriesOnly bool
}

func (e *eliminator) visit(_ *sweep.Scratch, nodes tree.Span) error {
	a, lower, upper, suited := e.a, e.multiplier[0], e.multiplier[1], true
	var found uint32
	for k := nodes.Lo; k < nodes.Hi; k++ {
		if !e.entriesOnly {
			if k += e.visitFull(tree.Span{Lo: k, Hi: nodes.Hi}); k == nodes.Hi {
				break
			}
		}
		kids, slot, own := a.Children(k), e.slot(k), a.Size(tree.Row, k)
		in, out := own, own
		for _, c := range kids {
			in, out = in+a.Up[c], out+a.Down[c]
		}
		up, rest := a.Parts(k)
		down, inner := rest[:a.Down[k]*out], rest[a.Down[k]*out:]
		// A child meets its parent's own port, or at an empty node the port that leads on up.
		reads := up
		if own > 0 {
			reads = rest[len(rest)-in:]
		}
		subtracted, size, inPort, outPort := 0.0, 0.0, 0, 0
		for _, c := range kids {
			child, read, written := e.slot(c), 0.0, 0.0
			if a.Up[c] > 0 && len(reads) > 0 {
				read = reads[inPort]
			}
			if a.Down[c] > 0 {
				row := inner[:in-a.Up[c]]
				if inner = inner[len(row):]; own > 0 {
					written = row[len(row)-1]
				} else if len(down) > 0 {
					written = down[outPort]
				}
				suited = suited && dense.AllZero(row[:len(row)-own])
			}
			if lower[child], upper[child] = lower[child]*read, upper[child]*written; lower[child] > 0 || upper[child] > 0 {
				found |= positiveMultiplier
			}
			term := float64(lower[child] * (upper[child] * e.pivots[child]))
			subtracted, size, inPort, outPort = subtracted+term, size+math.Abs(term), inPort+a.Up[c], outPort+a.Down[c]
		}
		if e.entriesOnly {
			subtracted, size = 0, 0
		}
		if own == 0 {
			lower[slot], upper[slot], e.pivots[slot] = -1, -1, subtracted
			suited = suited && size <= 2*math.Abs(subtracted)
			continue
		}
		diagonal := reads[in-1]
		pivot := diagonal - subtracted
		if e.entriesOnly {
			pivot = 1
		}
		inverse := 1 / pivot
		found |= positivePivot << (math.Float64bits(pivot) >> 63)
		if e.diagonal[slot], e.pivots[slot], e.inverse[slot] = diagonal, pivot, inverse; len(up) > 0 {
			lower[slot], suited = up[in-1]*inverse, suited && dense.AllZero(up[:in-1])
		}
		if len(down) > 0 {
			upper[slot], suited = down[out-1]*inverse, suited && dense.AllZero(down[:out-1])
		}
		suited = suited && size <= mostGrowth*math.Abs(diagonal) && dense.Finite(inverse) && dense.Finite(pivot)
	}
	if !suited {
		found |= unsuited
	}
	e.findings.Or(found)
	return nil
}

// visitFull is visit for the usual nodes, whose blocks are all 1×1. It returns how many of them start a run.
// Such a node has the most numbers that its children allow: up and down of d+1 each, d rows of d, and the own row.
func (e *eliminator) visitFull(nodes tree.Span) int {
	a, lower, upper, pivots := e.a, e.multiplier[0], e.multiplier[1], e.pivots
	ups, rests := a.Data[a.UpAt[nodes.Lo]:], a.Data[:a.RestEnd(nodes.Lo)]
	var found uint32
	var transits uint64 // the bits of every Trans, but their signs
	k := nodes.Lo
	for ; k < nodes.Hi; k++ {
		kids := a.Children(k)
		d := len(kids)
		if a.Start[k+1]-a.Start[k] != d*d+3*(d+1) {
			break
		}
		up, rest := ups[:d+1], rests[len(rests)-d*d-2*(d+1):]
		ups, rests = ups[d+1:], rests[:len(rests)-len(rest)]
		subtracted, size, reads := 0.0, 0.0, rest[len(rest)-d-1:]
		for port, c := range kids {
			row, child := rest[d+1+port*d:][:d], e.slot(c)
			for _, v := range row[:d-1] {
				transits |= math.Float64bits(v)
			}
			transits |= math.Float64bits(up[port]) | math.Float64bits(rest[port])
			l, u := lower[child]*reads[port], upper[child]*row[d-1]
			if lower[child], upper[child] = l, u; l > 0 || u > 0 {
				found |= positiveMultiplier
			}
			term := float64(l * (u * pivots[child]))
			subtracted, size = subtracted+term, size+math.Abs(term)
		}
		slot, diagonal := e.slot(k), reads[d]
		pivot := diagonal - subtracted
		inverse := 1 / pivot
		e.diagonal[slot], pivots[slot], e.inverse[slot], lower[slot], upper[slot] = diagonal, pivot, inverse, up[d]*inverse, rest[d]*inverse
		if found |= positivePivot << (math.Float64bits(pivot) >> 63); !(size <= mostGrowth*math.Abs(diagonal) && dense.Finite(inverse*pivot)) {
			found |= unsuited
		}
	}
	if transits<<1 != 0 {
		found |= unsuited
	}
	if found != 0 {
		e.findings.Or(found)
	}
	return k - nodes.Lo
}
