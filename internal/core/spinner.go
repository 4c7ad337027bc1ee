package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// spinner views one node's blocks. S[a,b] is the block to port a from port b. A node with d
// children has ports 0…d−1 for them, d for its own rows and columns, and d+1 for its parent;
// all but the last are inner ports. S[j,j] of a neighbour j is zero and not stored.
type spinner struct {
	up   dense.Mat // S[parent, inner ports]
	down dense.Mat // S[inner ports, parent]
	// Where each inner port starts among the inner inputs and outputs, and where its row starts in inner.
	inAt, outAt, rowAt []int
	inner              []float64
	// room and order are where an interpolative form's bases are spelt out. Writing to those changes nothing.
	room  []float64
	order []int32
}

// spinnerAt points sp at node k and returns it.
func (p *Piece) spinnerAt(k int, sp *spinner) *spinner {
	up, rest := p.parts(k)
	return p.viewSpinner(k, up, rest, sp)
}

// viewSpinner points sp at the two parts of node k's numbers, and returns it.
func (p *Profile) viewSpinner(k int, up, rest []float64, sp *spinner) *spinner {
	kids := p.Children(k)
	sp.inAt, sp.outAt, sp.rowAt = append(sp.inAt[:0], 0), append(sp.outAt[:0], 0), append(sp.rowAt[:0], 0)
	in, out := 0, 0
	for _, c := range kids {
		in, out = in+p.Up[c], out+p.Down[c]
		sp.inAt, sp.outAt = append(sp.inAt, in), append(sp.outAt, out)
	}
	in, out = in+p.Size(Col, k), out+p.Size(Row, k)
	sp.inAt, sp.outAt = append(sp.inAt, in), append(sp.outAt, out)
	for a, c := range kids {
		sp.rowAt = append(sp.rowAt, sp.rowAt[a]+p.Down[c]*(in-p.Up[c]))
	}
	var n node
	p.viewNode(k, up, rest, &n)
	sp.up, sp.down, sp.inner = n.bases[Col].weights, n.bases[Row].weights, n.inner
	if p.Interpolative {
		first, size := p.Up[k]*in, p.Up[k]*in+p.Down[k]*out
		sp.room, sp.order = slices.Grow(sp.room[:0], size)[:size], slices.Grow(sp.order[:0], in+out)[:in+out]
		sp.up, sp.down = n.bases[Col].spellOut(sp.room, sp.order), n.bases[Row].spellOut(sp.room[first:], sp.order)
	}
	return sp
}

func (sp *spinner) ownPort() int    { return len(sp.rowAt) - 1 }
func (sp *spinner) parentPort() int { return len(sp.rowAt) }

// inSize returns the size of what arrives at port b.
func (sp *spinner) inSize(b int) int {
	if b == sp.parentPort() {
		return sp.down.Cols
	}
	return sp.inAt[b+1] - sp.inAt[b]
}

// outSize returns the size of what leaves by port a.
func (sp *spinner) outSize(a int) int {
	if a == sp.parentPort() {
		return sp.up.Rows
	}
	return sp.outAt[a+1] - sp.outAt[a]
}

// stores reports whether S[a,b] exists.
func (sp *spinner) stores(a, b int) bool { return a != b || a == sp.ownPort() }

// innerRow returns S[a, inner ports] for an inner port a, without the columns of a zero S[a,a].
func (sp *spinner) innerRow(a int) dense.Mat {
	cols := sp.up.Cols
	if a != sp.ownPort() {
		cols -= sp.inSize(a)
	}
	return dense.Wrap(sp.outSize(a), cols, sp.inner[sp.rowAt[a]:])
}

// block returns S[a,b], which must be stored.
func (sp *spinner) block(a, b int) dense.Mat {
	switch parent := sp.parentPort(); {
	case a == parent:
		return sp.up.ColView(sp.inAt[b], sp.inSize(b))
	case b == parent:
		return sp.down.RowView(sp.outAt[a], sp.outSize(a))
	case b > a:
		return sp.innerRow(a).ColView(sp.inAt[b]-sp.inSize(a), sp.inSize(b))
	default:
		return sp.innerRow(a).ColView(sp.inAt[b], sp.inSize(b))
	}
}

// neighbours yields every port but the own one.
func (sp *spinner) neighbours(yield func(port int) bool) {
	for port := range sp.ownPort() {
		if !yield(port) {
			return
		}
	}
	yield(sp.parentPort())
}

// blocks yields the ports (a, b) of every stored block.
func (sp *spinner) blocks(yield func(a, b int) bool) {
	for a := range sp.parentPort() + 1 {
		for b := range sp.parentPort() + 1 {
			if sp.stores(a, b) && !yield(a, b) {
				return
			}
		}
	}
}

// setColumn sets S[·,b] from its stored blocks, stacked in the order of the ports.
func (sp *spinner) setColumn(b int, stacked dense.Mat) {
	parts := strips{stacked}
	for a := range sp.parentPort() + 1 {
		if sp.stores(a, b) {
			dense.Copy(sp.block(a, b), parts.rows(sp.outSize(a)))
		}
	}
}

// setRow sets S[a,·] from its stored blocks, side by side in the order of the ports.
func (sp *spinner) setRow(a int, joined dense.Mat) {
	parts := strips{joined}
	for b := range sp.parentPort() + 1 {
		if sp.stores(a, b) {
			dense.Copy(sp.block(a, b), parts.cols(sp.inSize(b)))
		}
	}
}
