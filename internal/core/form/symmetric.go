package form

import (
	"iter"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// In symmetric form S[a,b] = S[b,a]ᵀ. One basis serves both directions, and the blocks between inner ports are kept as strips
// of rows: each child's, left of its own place, and then the node's own rows, a few at a time, as far as their last diagonal entry.

// StripRows is the height of a strip of own rows: one vector register, so that a leaf of 64 keeps 9/16 of its block.
const StripRows = 8

// ownStripsSize counts the numbers in the strips of so many own rows, within the own columns.
func ownStripsSize(rows int) float64 {
	whole := float64(rows / StripRows)
	return StripRows*StripRows*whole*(whole+1)/2 + float64(rows%StripRows)*float64(rows)
}

// StoredWithBothHalves returns what Stored would if the form were not symmetric.
func (p *Ranks) StoredWithBothHalves() (stored int) {
	if !p.Symmetric {
		return p.Stored()
	}
	both := Ranks{Shape: p.Shape, Up: p.Up, Down: p.Down, Storage: Storage{Interpolative: p.Interpolative}}
	for k := range p.Len() {
		size, _ := both.spinnerSize(k)
		stored += int(size)
	}
	return stored
}

// Strips yields those of a symmetric node, each with the place of its first row among the inner ports.
// The columns from that place on, which only own rows have, are a symmetric square.
func (p *Ranks) Strips(k int, n *Node) iter.Seq2[int, dense.Mat] {
	return func(yield func(int, dense.Mat) bool) {
		numbers, at := dense.Cutter(n.inner), 0
		for _, c := range p.Children(k) {
			if at > 0 && p.Up[c] > 0 && !yield(at, numbers.Next(p.Up[c], at)) {
				return
			}
			at += p.Up[c]
		}
		for size := n.Bases[tree.Col].Size; at < size; at += StripRows {
			rows := min(StripRows, size-at)
			if !yield(at, numbers.Next(rows, at+rows)) {
				return
			}
		}
	}
}

// OwnDiagonal yields the entries on the diagonal of node k's own block, in symmetric form.
func (p *Piece) OwnDiagonal(k int) iter.Seq[*float64] {
	return func(yield func(*float64) bool) {
		var n Node
		if p.Size(tree.Row, k) == 0 { // as a ghost's is
			return
		}
		for at, strip := range p.Strips(k, p.NodeAt(k, &n)) {
			for i := range strip.Cols - at {
				if !yield(&strip.Data[i*strip.Stride+at+i]) {
					return
				}
			}
		}
	}
}

// addStrips is AddInner for a symmetric node.
func (p *Ranks) addStrips(w *sweep.Scratch, k int, n *Node, src, dst []float64, cols int) {
	for at, strip := range p.Strips(k, n) {
		if w.Apply(dense.NoTrans, 1, &strip, src, 1, dst[at*cols:], cols); at > 0 {
			strip.Cols = at
			w.Apply(dense.Trans, 1, &strip, src[at*cols:], 1, dst, cols)
		}
	}
}

// eachStrip visits the parts of a symmetric node's strips that lie in S[a,b], from its row i on.
func (p *Ranks) eachStrip(k int, n *Node, sp *Spinner, visit func(a, b, i int, part dense.Mat)) {
	a := 0
	for at, strip := range p.Strips(k, n) {
		for sp.InAt[a+1] <= at {
			a++
		}
		for b := 0; b <= a; b++ {
			if width := min(sp.InAt[b+1], strip.Cols) - sp.InAt[b]; width > 0 {
				visit(a, b, at-sp.InAt[a], strip.ColView(sp.InAt[b], width))
			}
		}
	}
}

// unpack sets all blocks between the inner ports of sp from a symmetric node.
func (p *Ranks) unpack(k int, n *Node, sp *Spinner) {
	p.eachStrip(k, n, sp, func(a, b, i int, part dense.Mat) {
		dense.CopyT(sp.Block(b, a).View(0, i, part.Cols, part.Rows), part)
		dense.Copy(sp.Block(a, b).View(i, 0, part.Rows, part.Cols), part)
	})
}

// pack is the reverse of unpack, and reads nothing above the diagonal.
func (p *Ranks) pack(k int, n *Node, sp *Spinner) {
	p.eachStrip(k, n, sp, func(a, b, i int, part dense.Mat) {
		if dense.Copy(part, sp.Block(a, b).View(i, 0, part.Rows, part.Cols)); a == b {
			dense.MirrorLower(part.ColView(i, part.Rows))
		}
	})
}

// HasMirroredBlocks reports whether S[a,b] = S[b,a]ᵀ to the bit, on all pieces.
func HasMirroredBlocks(r *sweep.Run, a *Piece) (bool, error) {
	if a.Symmetric {
		return true, nil
	}
	mirrored := a.HasSquareNodes()
	var sp Spinner
	for k := 0; mirrored && k < a.Len(); k++ {
		mirrored = a.Up[k] == a.Down[k]
		if !mirrored || a.IsGhost[k] {
			continue
		}
		for to, from := range a.spinnerAt(k, &sp).Blocks {
			mirrored = mirrored && (from > to || dense.IsTranspose(sp.Block(to, from), sp.Block(from, to)))
		}
	}
	return r.Everywhere(a.Shape, mirrored)
}
