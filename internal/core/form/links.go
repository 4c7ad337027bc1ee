package form

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Link is a node's two numbers on one edge, in a piece whose nodes have at most one row and column and whose ranks are at most 1.
// Unless some block passes a state on, the matrix's two entries on an edge are the products of the child's with the parent's.
type Link struct{ Up, Down float64 }

// Links reads such a piece's nodes in sweep order. Each looks like a scalar node: an edge of rank 0 has zeros, and an empty
// node has its blocks to and from its parent in the place of its own port's.
type Links struct {
	p          *Piece
	next       int
	ups, rests []float64 // the numbers of the nodes that are left
	up, rest   []float64 // those of the node at hand
	room       []float64 // for pad, as spinner is
	spinner    Spinner
	passed     uint64 // the bits of every block so far that passes a state on
}

// Links returns a reader whose first node is k.
func (p *Piece) Links(k int) Links {
	return Links{p: p, next: k, ups: p.Data[p.upAt[k]:], rests: p.Data[:p.restEnd(k)]}
}

// Next moves to the next node, which has d children.
func (l *Links) Next(d int) {
	k := l.next
	ups, size := l.p.upAt[k+1]-l.p.upAt[k], l.p.start[k+1]-l.p.start[k]
	rests := len(l.rests) - (size - ups)
	l.next, l.up, l.rest, l.ups, l.rests = k+1, l.ups[:ups], l.rests[rests:], l.ups[ups:], l.rests[:rests]
	if size != d*d+3*(d+1) { // only a scalar node has as many
		l.pad(k, d)
	}
}

// pad copies node k to the layout of a scalar one.
func (l *Links) pad(k, d int) {
	l.room = append(l.room[:0], make([]float64, d*d+3*(d+1))...)
	l.up, l.rest = l.room[:d+1], l.room[d+1:]
	sp := l.p.spinnerAt(k, &l.spinner)
	hub := sp.OwnPort()
	if l.p.Size(tree.Row, k) == 0 {
		hub = sp.ParentPort()
	}
	for to, from := range sp.Blocks {
		block := sp.Block(to, from)
		if block.Empty() {
			continue
		}
		switch v := block.At(0, 0); {
		case to == hub && from <= d:
			l.rest[len(l.rest)-d-1+from] = v
		case from == hub && to < d:
			l.rest[d+(to+1)*d] = v
		case from == hub:
			l.up[d] = v
		case to == hub:
			l.rest[d] = v
		default:
			l.passed |= math.Float64bits(v)
		}
	}
}

// Child returns S[o,c] and S[c,o] for the child c at a port.
func (l *Links) Child(port int) Link {
	d := len(l.up) - 1
	row := l.rest[d+1+port*d:][:d]
	for _, v := range row[:d-1] {
		l.passed |= math.Float64bits(v)
	}
	l.passed |= math.Float64bits(l.up[port]) | math.Float64bits(l.rest[port])
	return Link{l.rest[d+1+d*d+port], row[d-1]}
}

// Own returns the diagonal entry, with S[parent,o] and S[o,parent].
func (l *Links) Own() (diagonal float64, toParent Link) {
	d := len(l.up) - 1
	return l.rest[len(l.rest)-1], Link{l.up[d], l.rest[d]}
}

// Direct reports whether no block passed a state on, among those that Child has been asked about. The sign of a zero does not count.
func (l *Links) Direct() bool { return l.passed<<1 == 0 }
