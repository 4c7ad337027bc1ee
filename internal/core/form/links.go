package form

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Link is what joins a node to its parent, on a tree whose nodes have at most one row and column and whose ranks are at most 1.
// If no block passes a state on, but for those of empty nodes, the entries of the matrix on the edge are the products of the
// child's two numbers with the parent's.
type Link struct{ Up, Down float64 }

// Links are the numbers of a run of such nodes.
type Links struct {
	// By node, from the run's first: its diagonal entry, and its own S[parent,o] and S[o,parent]. An empty node has zeros.
	Diagonal []float64
	Own      []Link
	// Children has S[o,c] and S[c,o] for each child c of each node in turn. An empty node has its parent's port in place of its own.
	Children []Link
}

// ReadLinks fills dst. It reports false if a node that has a row passes a state on, or an empty one passes it from child to child.
func (p *Piece) ReadLinks(nodes tree.Span, dst *Links) (direct bool) {
	dst.Diagonal, dst.Own = slices.Grow(dst.Diagonal[:0], nodes.Len())[:nodes.Len()], slices.Grow(dst.Own[:0], nodes.Len())[:nodes.Len()]
	dst.Children, direct = dst.Children[:0], true
	var passed uint64 // the bits of every block that passes a state on
	for k := nodes.Lo; k < nodes.Hi; k++ {
		up, rest := p.parts(k)
		// Only a scalar node has this many numbers. Reading those by the general rule would make a factorisation take half as long again.
		d := len(p.Children(k))
		if len(up)+len(rest) != d*d+3*(d+1) {
			direct = p.readLink(k, k-nodes.Lo, dst) && direct
			continue
		}
		down, rows, own := rest[:d+1], rest[d+1:], rest[len(rest)-d-1:]
		for port := range d {
			row := rows[port*d:][:d]
			for _, v := range row[:d-1] {
				passed |= math.Float64bits(v)
			}
			passed |= math.Float64bits(up[port]) | math.Float64bits(down[port])
			dst.Children = append(dst.Children, Link{own[port], row[d-1]})
		}
		dst.Diagonal[k-nodes.Lo], dst.Own[k-nodes.Lo] = own[d], Link{up[d], down[d]}
	}
	return direct && passed<<1 == 0 // the sign of a zero does not count
}

// readLink is ReadLinks for any one node, which is the run's i-th.
func (p *Piece) readLink(k, i int, dst *Links) (direct bool) {
	kids, own := p.Children(k), p.Size(tree.Row, k)
	var n Node
	p.NodeAt(k, &n)
	up, down := n.Bases[tree.Col].Weights.Data, n.Bases[tree.Row].Weights.Data
	reads := up
	if dst.Diagonal[i], dst.Own[i], direct = 0, (Link{}), true; own > 0 {
		reads = n.inner[len(n.inner)-n.Bases[tree.Col].Size:]
		dst.Diagonal[i] = reads[len(reads)-1]
		if last := len(up) - 1; last >= 0 {
			dst.Own[i].Up, direct = up[last], dense.AllZero(up[:last])
		}
		if last := len(down) - 1; last >= 0 {
			dst.Own[i].Down, direct = down[last], direct && dense.AllZero(down[:last])
		}
	}
	for port, row := range p.InnerRows(k, &n) {
		if port == len(kids) {
			break
		}
		var link Link
		if p.Up[kids[port]] > 0 && len(reads) > 0 {
			link.Up, reads = reads[0], reads[1:]
		}
		if row.Rows > 0 {
			if direct = direct && dense.AllZero(row.Data[:row.Cols-own]); own > 0 {
				link.Down = row.Data[row.Cols-1]
			} else if len(down) > 0 {
				link.Down, down = down[0], down[1:]
			}
		}
		dst.Children = append(dst.Children, link)
	}
	return direct
}
