package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// PickBits is how many picks one number holds, as a whole number.
const PickBits = 48

// Basis is the block between the state on a node's own edge and its inner ports, seen as rank×size:
// S[parent, inner ports] along Col, and the transpose of S[inner ports, parent] along Row.
//
// In interpolative form, rank of its columns, the picks, make up the identity and are not stored.
type Basis struct {
	Rank, Size int
	// Picks has a bit for each column. It is empty in plain form, and when the rank is 0.
	Picks []float64
	// op(weights) is the columns that are not picks.
	Op      dense.Op
	Weights dense.Mat
}

func pickWords(rank, size int) int {
	if rank == 0 {
		return 0
	}
	return (size + PickBits - 1) / PickBits
}

// Node views a spinner's numbers as they are stored.
type Node struct {
	Bases [2]Basis // by axis
	inner []float64
}

// viewNode points n at the two parts of node k's numbers.
func (p *Ranks) viewNode(k int, up, rest []float64, n *Node) *Node {
	in, out := p.Size(tree.Col, k), p.Size(tree.Row, k)
	for _, c := range p.Children(k) {
		in, out = in+p.Up[c], out+p.Down[c]
	}
	n.Bases[tree.Col].view(dense.NoTrans, p.Up[k], in, p.Interpolative, up)
	if p.Symmetric {
		n.Bases[tree.Row], n.inner = n.Bases[tree.Col], rest
		return n
	}
	n.inner = n.Bases[tree.Row].view(dense.Trans, p.Down[k], out, p.Interpolative, rest)
	return n
}

// NodeAt points n at node k and returns it.
func (p *Piece) NodeAt(k int, n *Node) *Node {
	up, rest := p.parts(k)
	return p.viewNode(k, up, rest, n)
}

// view points b at the start of data, and returns the rest.
func (b *Basis) view(op dense.Op, rank, size int, interpolative bool, data []float64) []float64 {
	words, rows, cols := 0, rank, size
	if interpolative {
		words, cols = pickWords(rank, size), size-rank
	}
	if op == dense.Trans {
		rows, cols = cols, rows
	}
	b.Rank, b.Size, b.Op, b.Picks = rank, size, op, data[:words]
	b.Weights.Rows, b.Weights.Cols, b.Weights.Stride, b.Weights.Data = rows, cols, cols, data[words:words+rows*cols]
	return data[words+rows*cols:]
}

// Split copies the rows of all, which has so many columns, to picked and others.
func (b *Basis) Split(w *sweep.Scratch, all, picked, others []float64, cols int) {
	if len(b.Picks) == 0 {
		copy(others, all[:b.Size*cols])
	}
	for i, word := range b.Picks {
		n := min(b.Size-i*PickBits, PickBits)
		count := w.Split(uint64(int64(word)), n, all[i*PickBits*cols:], picked, others, cols)
		picked, others = picked[count*cols:], others[(n-count)*cols:]
	}
}

// Merge is the reverse of Split.
func (b *Basis) Merge(w *sweep.Scratch, all, picked, others []float64, cols int) {
	if len(b.Picks) == 0 {
		copy(all[:b.Size*cols], others)
	}
	for i, word := range b.Picks {
		n := min(b.Size-i*PickBits, PickBits)
		count := w.Merge(uint64(int64(word)), n, all[i*PickBits*cols:], picked, others, cols)
		picked, others = picked[count*cols:], others[(n-count)*cols:]
	}
}

// Order lists the picks and then the other columns, each rising.
func (b *Basis) Order(dst []int32) []int32 {
	next := [2]int{b.Rank, 0} // by a column's bit
	for first := 0; first < b.Size; first += PickBits {
		var marks uint64
		if len(b.Picks) > 0 {
			marks = uint64(int64(b.Picks[first/PickBits]))
		}
		for j := first; j < min(first+PickBits, b.Size); j, marks = j+1, marks>>1 {
			dst[next[marks&1]] = int32(j)
			next[marks&1]++
		}
	}
	return dst[:b.Size]
}

// Reduce sets state = basis·all.
func (b *Basis) Reduce(w *sweep.Scratch, all, state []float64, cols int) {
	if len(b.Picks) == 0 {
		w.Apply(b.Op, 1, &b.Weights, all, 0, state, cols)
		return
	}
	others := w.Numbers((b.Size - b.Rank) * cols)
	b.Split(w, all, state, others, cols)
	w.Apply(b.Op, 1, &b.Weights, others, 1, state, cols)
}

// Expand sets all = basisᵀ·state.
func (b *Basis) Expand(w *sweep.Scratch, state, all []float64, cols int) {
	if len(b.Picks) == 0 {
		w.Apply(!b.Op, 1, &b.Weights, state, 0, all, cols)
		return
	}
	others := w.Numbers((b.Size - b.Rank) * cols)
	w.Apply(!b.Op, 1, &b.Weights, state, 0, others, cols)
	b.Merge(w, all, state, others, cols)
}

// Whole returns the block as a spinner has it, perhaps as a temporary.
func (b *Basis) Whole(w *sweep.Scratch) dense.Mat {
	if len(b.Picks) == 0 {
		return b.Weights
	}
	return b.spellOut(w.Numbers(b.Rank*b.Size), w.Places(b.Size))
}

// SetPicks marks the picks of an interpolative basis, and returns its Order as a temporary.
func (b *Basis) SetPicks(w *sweep.Scratch, picks []int32) []int32 {
	clear(b.Picks)
	for _, j := range picks {
		b.Picks[j/PickBits] += float64(uint64(1) << (j % PickBits))
	}
	return b.Order(w.Places(b.Size))
}

// SetWeights sets the columns that are not picks.
func (b *Basis) SetWeights(columns dense.Mat) {
	if b.Op == dense.Trans {
		dense.CopyT(b.Weights, columns)
	} else {
		dense.Copy(b.Weights, columns)
	}
}

// spellOut writes an interpolative block in full to room. It overwrites order.
func (b *Basis) spellOut(room []float64, order []int32) dense.Mat {
	block := dense.Wrap(b.Rank, b.Size, room)
	picks, others := b.Order(order)[:b.Rank], order[b.Rank:b.Size]
	if clear(block.Data); b.Op == dense.Trans {
		block = dense.Wrap(b.Size, b.Rank, room)
		for i, pick := range picks {
			block.Set(int(pick), i, 1)
		}
		for i, other := range others {
			copy(block.Row(int(other)), b.Weights.Row(i))
		}
		return block
	}
	for i, pick := range picks {
		row, weights := room[i*b.Size:][:b.Size], b.Weights.Data[i*len(others):][:len(others)]
		for j, other := range others {
			row[other] = weights[j]
		}
		row[pick] = 1
	}
	return block
}

// AddInner sets dst += op(S[inner ports, inner ports])·src at node k.
func (p *Ranks) AddInner(w *sweep.Scratch, op dense.Op, k int, n *Node, src, dst []float64, cols int) {
	if p.Symmetric {
		p.addStrips(w, k, n, src, dst, cols)
		return
	}
	width, inAt, outAt, row := n.Bases[tree.Col].Size, 0, 0, n.inner
	add := func(rows, stride, first, count, in int) {
		if rows == 0 || count == 0 {
			return
		}
		block := dense.Mat{Rows: rows, Cols: count, Stride: stride, Data: row[first:]}
		if op == dense.Trans {
			w.Apply(op, 1, &block, src[outAt*cols:], 1, dst[in*cols:], cols)
		} else {
			w.Apply(op, 1, &block, src[in*cols:], 1, dst[outAt*cols:], cols)
		}
	}
	for _, c := range p.Children(k) {
		rows, stride := p.Down[c], width-p.Up[c]
		add(rows, stride, 0, inAt, 0)
		add(rows, stride, inAt, stride-inAt, inAt+p.Up[c])
		inAt, outAt, row = inAt+p.Up[c], outAt+rows, row[rows*stride:]
	}
	add(p.Size(tree.Row, k), width, 0, width, 0)
}

// LeafBlock returns the D of a node with no children, unless it is symmetric.
func (n *Node) LeafBlock() dense.Mat {
	return dense.Wrap(n.Bases[tree.Row].Size, n.Bases[tree.Col].Size, n.inner)
}
