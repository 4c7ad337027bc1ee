package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Spinner views one node's blocks. S[a,b] is the block to port a from port b. A node with d
// children has ports 0…d−1 for them, d for its own rows and columns, and d+1 for its parent;
// all but the last are inner ports. S[j,j] of a neighbour j is zero and not stored.
type Spinner struct {
	Up   dense.Mat // S[parent, inner ports]
	Down dense.Mat // S[inner ports, parent]
	// Where each inner port starts among the inner inputs and outputs, and where its row starts in inner.
	InAt, OutAt, rowAt []int
	inner              []float64
	// room and order are where the blocks that a form leaves out are spelt out. Writing to those changes nothing.
	room  []float64
	order []int32
	// lowerOnly is set while a symmetric node is written.
	lowerOnly bool
}

// spinnerAt points sp at node k and returns it.
func (p *Piece) spinnerAt(k int, sp *Spinner) *Spinner {
	up, rest := p.parts(k)
	return p.viewSpinner(k, up, rest, sp)
}

// viewSpinner points sp at the two parts of node k's numbers, and returns it.
func (p *Ranks) viewSpinner(k int, up, rest []float64, sp *Spinner) *Spinner {
	var n Node
	if p.frame(k, p.viewNode(k, up, rest, &n), sp); p.Interpolative {
		n.Bases[tree.Col].spellOut(sp.Up.Data, sp.order)
	} else {
		sp.Up = n.Bases[tree.Col].Weights
	}
	if p.Symmetric {
		dense.CopyT(sp.Down, sp.Up)
		p.unpack(k, &n, sp)
	} else if p.Interpolative {
		n.Bases[tree.Row].spellOut(sp.Down.Data, sp.order)
	}
	return sp
}

// Inner returns node k's blocks between inner ports, and not its bases, until the thread asks for another node's.
func (p *Piece) Inner(w *sweep.Scratch, k int, n *Node) *Spinner {
	sp := &viewsOf(w).spinner
	if p.frame(k, n, sp); p.Symmetric {
		p.unpack(k, n, sp)
	}
	return sp
}

// frame gives sp the shape of node k. It points at the blocks that n stores in full, and at uninitialised room for the others.
func (p *Ranks) frame(k int, n *Node, sp *Spinner) {
	kids := p.Children(k)
	sp.InAt, sp.OutAt, sp.rowAt = append(sp.InAt[:0], 0), append(sp.OutAt[:0], 0), append(sp.rowAt[:0], 0)
	in, out := 0, 0
	for _, c := range kids {
		in, out = in+p.Up[c], out+p.Down[c]
		sp.InAt, sp.OutAt = append(sp.InAt, in), append(sp.OutAt, out)
	}
	in, out = in+p.Size(tree.Col, k), out+p.Size(tree.Row, k)
	sp.InAt, sp.OutAt = append(sp.InAt, in), append(sp.OutAt, out)
	for a, c := range kids {
		sp.rowAt = append(sp.rowAt, sp.rowAt[a]+p.Down[c]*(in-p.Up[c]))
	}
	sp.Up, sp.Down, sp.inner, sp.lowerOnly = n.Bases[tree.Col].Weights, n.Bases[tree.Row].Weights, n.inner, false
	if p.IsPlain() {
		return
	}
	bases, inner := p.Up[k]*in+p.Down[k]*out, 0
	if p.Symmetric {
		inner = sp.rowAt[len(kids)] + p.Size(tree.Row, k)*in
	}
	sp.room, sp.order = slices.Grow(sp.room[:0], bases+inner)[:bases+inner], slices.Grow(sp.order[:0], in+out)[:in+out]
	room := dense.Cutter(sp.room)
	if sp.Up, sp.Down = room.Next(p.Up[k], in), room.Next(out, p.Down[k]); p.Symmetric {
		sp.inner = room
	}
}

// OwnPort returns the port of the node's own rows and columns, which is the count of its children.
func (sp *Spinner) OwnPort() int { return len(sp.rowAt) - 1 }

// ParentPort returns the last port.
func (sp *Spinner) ParentPort() int { return len(sp.rowAt) }

// InSize returns the size of what arrives at port b.
func (sp *Spinner) InSize(b int) int {
	if b == sp.ParentPort() {
		return sp.Down.Cols
	}
	return sp.InAt[b+1] - sp.InAt[b]
}

// OutSize returns the size of what leaves by port a.
func (sp *Spinner) OutSize(a int) int {
	if a == sp.ParentPort() {
		return sp.Up.Rows
	}
	return sp.OutAt[a+1] - sp.OutAt[a]
}

// Stores reports whether S[a,b] exists.
func (sp *Spinner) Stores(a, b int) bool { return a != b || a == sp.OwnPort() }

// InnerRow returns S[a, inner ports] for an inner port a, without the columns of a zero S[a,a].
func (sp *Spinner) InnerRow(a int) dense.Mat {
	cols := sp.Up.Cols
	if a != sp.OwnPort() {
		cols -= sp.InSize(a)
	}
	return dense.Wrap(sp.OutSize(a), cols, sp.inner[sp.rowAt[a]:])
}

// Block returns S[a,b], which must be stored.
func (sp *Spinner) Block(a, b int) dense.Mat {
	switch parent := sp.ParentPort(); {
	case a == parent:
		return sp.Up.ColView(sp.InAt[b], sp.InSize(b))
	case b == parent:
		return sp.Down.RowView(sp.OutAt[a], sp.OutSize(a))
	case b > a:
		return sp.InnerRow(a).ColView(sp.InAt[b]-sp.InSize(a), sp.InSize(b))
	default:
		return sp.InnerRow(a).ColView(sp.InAt[b], sp.InSize(b))
	}
}

// OwnBlock returns D.
func (sp *Spinner) OwnBlock() dense.Mat { return sp.Block(sp.OwnPort(), sp.OwnPort()) }

// Neighbours yields every port but the own one.
func (sp *Spinner) Neighbours(yield func(port int) bool) {
	for port := range sp.OwnPort() {
		if !yield(port) {
			return
		}
	}
	yield(sp.ParentPort())
}

// Blocks yields the ports (a, b) of every stored block; for a symmetric node that is being written, those with b ≤ a.
func (sp *Spinner) Blocks(yield func(a, b int) bool) {
	for a := range sp.ParentPort() + 1 {
		for b := range sp.ParentPort() + 1 {
			if sp.Stores(a, b) && (b <= a || !sp.lowerOnly) && !yield(a, b) {
				return
			}
		}
	}
}

// SetColumn sets S[·,b] from its stored blocks, stacked in the order of the ports.
func (sp *Spinner) SetColumn(b int, stacked dense.Mat) {
	parts := dense.Strips{Rest: stacked}
	for a := range sp.ParentPort() + 1 {
		if sp.Stores(a, b) {
			dense.Copy(sp.Block(a, b), parts.Rows(sp.OutSize(a)))
		}
	}
}
