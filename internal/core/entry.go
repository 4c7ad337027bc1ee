package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Own stands for a node's own port where a neighbour's position is expected.
const Own = -1

// Spinners returns the numbers of the node at a position, wherever they are kept.
type Spinners func(position int) ([]float64, error)

// Port returns the port of node k that faces a neighbour or Own, or -1 if there is none.
func (s *Shape) Port(k, neighbour int) int {
	kids := s.Children(k)
	if neighbour == Own {
		return len(kids)
	}
	if neighbour == s.parent[k] {
		return len(kids) + 1
	}
	if port, found := slices.BinarySearch(kids, neighbour); found {
		return port
	}
	return -1
}

// Rank returns the rank of the edge from a node to its neighbour.
func (p *Profile) Rank(from, to int) int {
	if p.parent[from] == to {
		return p.Up[from]
	}
	return p.Down[to]
}

// EachBlock calls visit with every block that has entries in numbers, the spinner of node k. Ports go by
// the neighbour that they face, or Own.
func (p *Profile) EachBlock(k int, numbers []float64, visit func(to, from int, block dense.Mat) error) error {
	sp := p.viewSpinner(k, numbers, new(spinner))
	faces := append(slices.Clone(p.Children(k)), Own, p.parent[k])
	for a, b := range sp.blocks {
		if block := sp.block(a, b); !block.Empty() {
			if err := visit(faces[a], faces[b], block); err != nil {
				return err
			}
		}
	}
	return nil
}

// Block returns S[to,from] in numbers, the spinner of node k. The block must be stored.
func (p *Profile) Block(k int, numbers []float64, to, from int) dense.Mat {
	return p.viewSpinner(k, numbers, new(spinner)).block(p.Port(k, to), p.Port(k, from))
}

// Entry returns entry (i, j), in the user's order, of the matrix with the whole profile p:
// Out·Trans⋯Trans·Inp along the path from the column's node to the row's.
func (t *Tree) Entry(p *Profile, spinners Spinners, i, j int) (float64, error) {
	target, i := t.locate(Row, i)
	source, j := t.locate(Col, j)
	path := t.whole.path(source, target)
	var w dense.Work
	state := dense.New(t.whole.Size(Col, source), 1)
	state.Set(j, 0, 1)
	from := Own
	for step, k := range path {
		numbers, err := spinners(k)
		if err != nil {
			return 0, err
		}
		to := Own
		if step+1 < len(path) {
			to = path[step+1]
		}
		block := p.Block(k, numbers, to, from)
		next := dense.New(block.Rows, 1)
		w.Gemm(dense.NoTrans, dense.NoTrans, 1, block, state, 0, next)
		state, from = next, k
	}
	return state.At(i, 0), nil
}

// locate returns the position of the node that owns a user's row or column, and its place in the node.
func (t *Tree) locate(axis Axis, user int) (position, place int) {
	at, i := t.whole.at[axis], t.places()[axis][user]
	next, _ := slices.BinarySearch(at, i+1)
	return next - 1, i - at[next-1]
}

// path lists the nodes from one node to another. In post-order the earlier of two nodes is never the other's ancestor.
func (s *Shape) path(from, to int) []int {
	var rising, falling []int
	for from != to {
		if from < to {
			rising, from = append(rising, from), s.parent[from]
		} else {
			falling, to = append(falling, to), s.parent[to]
		}
	}
	slices.Reverse(falling)
	return slices.Concat(rising, []int{from}, falling)
}
