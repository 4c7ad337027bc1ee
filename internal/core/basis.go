package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// pickBits is how many picks one number holds, as a whole number.
const pickBits = 48

// basis is the block between the state on a node's own edge and its inner ports, seen as rank×size:
// S[parent, inner ports] along Col, and the transpose of S[inner ports, parent] along Row.
//
// In interpolative form, rank of its columns, the picks, make up the identity and are not stored.
type basis struct {
	rank, size int
	// picks has a bit for each column. It is empty in plain form, and when the rank is 0.
	picks []float64
	// op(weights) is the columns that are not picks.
	op      dense.Op
	weights dense.Mat
}

func pickWords(rank, size int) int {
	if rank == 0 {
		return 0
	}
	return (size + pickBits - 1) / pickBits
}

// node views a spinner's numbers as they are stored.
type node struct {
	bases [2]basis // by axis
	inner []float64
}

// viewNode points n at the two parts of node k's numbers.
func (p *Profile) viewNode(k int, up, rest []float64, n *node) *node {
	in, out := p.Size(Col, k), p.Size(Row, k)
	for _, c := range p.Children(k) {
		in, out = in+p.Up[c], out+p.Down[c]
	}
	n.bases[Col].view(dense.NoTrans, p.Up[k], in, p.Interpolative, up)
	n.inner = n.bases[Row].view(dense.Trans, p.Down[k], out, p.Interpolative, rest)
	return n
}

// nodeAt points n at node k and returns it.
func (p *Piece) nodeAt(k int, n *node) *node {
	up, rest := p.parts(k)
	return p.viewNode(k, up, rest, n)
}

// view points b at the start of data, and returns the rest.
func (b *basis) view(op dense.Op, rank, size int, interpolative bool, data []float64) []float64 {
	words, rows, cols := 0, rank, size
	if interpolative {
		words, cols = pickWords(rank, size), size-rank
	}
	if op == dense.Trans {
		rows, cols = cols, rows
	}
	b.rank, b.size, b.op, b.picks = rank, size, op, data[:words]
	b.weights.Rows, b.weights.Cols, b.weights.Stride, b.weights.Data = rows, cols, cols, data[words:words+rows*cols]
	return data[words+rows*cols:]
}

// split copies the rows of all, which has so many columns, to picked and others.
func (b *basis) split(w *scratch, all, picked, others []float64, cols int) {
	if len(b.picks) == 0 {
		copy(others, all[:b.size*cols])
	}
	for i, word := range b.picks {
		n := min(b.size-i*pickBits, pickBits)
		count := w.Split(uint64(int64(word)), n, all[i*pickBits*cols:], picked, others, cols)
		picked, others = picked[count*cols:], others[(n-count)*cols:]
	}
}

// merge is the reverse of split.
func (b *basis) merge(w *scratch, all, picked, others []float64, cols int) {
	if len(b.picks) == 0 {
		copy(all[:b.size*cols], others)
	}
	for i, word := range b.picks {
		n := min(b.size-i*pickBits, pickBits)
		count := w.Merge(uint64(int64(word)), n, all[i*pickBits*cols:], picked, others, cols)
		picked, others = picked[count*cols:], others[(n-count)*cols:]
	}
}

// order lists the picks and then the other columns, each rising.
func (b *basis) order(dst []int32) []int32 {
	next := [2]int{b.rank, 0} // by a column's bit
	for first := 0; first < b.size; first += pickBits {
		var marks uint64
		if len(b.picks) > 0 {
			marks = uint64(int64(b.picks[first/pickBits]))
		}
		for j := first; j < min(first+pickBits, b.size); j, marks = j+1, marks>>1 {
			dst[next[marks&1]] = int32(j)
			next[marks&1]++
		}
	}
	return dst[:b.size]
}

// reduce sets state = basis·all.
func (b *basis) reduce(w *scratch, all, state []float64, cols int) {
	if len(b.picks) == 0 {
		w.Apply(b.op, 1, &b.weights, all, 0, state, cols)
		return
	}
	others := w.numbers((b.size - b.rank) * cols)
	b.split(w, all, state, others, cols)
	w.Apply(b.op, 1, &b.weights, others, 1, state, cols)
}

// expand sets all = basisᵀ·state.
func (b *basis) expand(w *scratch, state, all []float64, cols int) {
	if len(b.picks) == 0 {
		w.Apply(!b.op, 1, &b.weights, state, 0, all, cols)
		return
	}
	others := w.numbers((b.size - b.rank) * cols)
	w.Apply(!b.op, 1, &b.weights, state, 0, others, cols)
	b.merge(w, all, state, others, cols)
}

// whole returns the block as a spinner has it, perhaps as a temporary.
func (b *basis) whole(w *scratch) dense.Mat {
	if len(b.picks) == 0 {
		return b.weights
	}
	return b.spellOut(w.numbers(b.rank*b.size), w.places(b.size))
}

// spellOut writes an interpolative block in full to room. It overwrites order.
func (b *basis) spellOut(room []float64, order []int32) dense.Mat {
	block := dense.Wrap(b.rank, b.size, room)
	picks, others := b.order(order)[:b.rank], order[b.rank:b.size]
	if clear(block.Data); b.op == dense.Trans {
		block = dense.Wrap(b.size, b.rank, room)
		for i, pick := range picks {
			block.Set(int(pick), i, 1)
		}
		for i, other := range others {
			copy(block.Row(int(other)), b.weights.Row(i))
		}
		return block
	}
	for i, pick := range picks {
		row, weights := room[i*b.size:][:b.size], b.weights.Data[i*len(others):][:len(others)]
		for j, other := range others {
			row[other] = weights[j]
		}
		row[pick] = 1
	}
	return block
}

// addInner sets dst += op(S[inner ports, inner ports])·src at node k.
func (p *Profile) addInner(w *scratch, op dense.Op, k int, n *node, src, dst []float64, cols int) {
	width, inAt, outAt, row := n.bases[Col].size, 0, 0, n.inner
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
	add(p.Size(Row, k), width, 0, width, 0)
}
