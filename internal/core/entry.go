package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Spinners returns the numbers of the node at a position, wherever they are kept.
type Spinners func(position int) ([]float64, error)

// port returns the port of node k that faces a neighbour or Own.
func (s *Shape) port(k, neighbour int) int {
	kids := s.Children(k)
	if neighbour == Own {
		return len(kids)
	}
	if port, found := slices.BinarySearch(kids, neighbour); found {
		return port
	}
	return len(kids) + 1
}

// neighbour is the reverse of port.
func (s *Shape) neighbour(k, port int) int {
	switch kids := s.Children(k); {
	case port < len(kids):
		return kids[port]
	case port == len(kids):
		return Own
	default:
		return s.parent[k]
	}
}

// Rank returns the rank of the edge from a node to its neighbour.
func (p *Profile) Rank(from, to int) int {
	if p.parent[from] == to {
		return p.Up[from]
	}
	return p.Down[to]
}

// transfer multiplies the blocks along a path, whose first and last places name only the ports by
// which it enters and leaves. It keeps one column if column is not negative.
func (p *Profile) transfer(spinners Spinners, path []int, column int) (state dense.Mat, err error) {
	var w dense.Work
	for i, k := range path[1 : len(path)-1] {
		numbers, err := spinners(k)
		if err != nil {
			return state, err
		}
		up, rest := p.partsOf(k, numbers)
		block := p.viewSpinner(k, up, rest, new(spinner)).block(p.port(k, path[i+2]), p.port(k, path[i]))
		switch {
		case i > 0:
			next := dense.New(block.Rows, state.Cols)
			w.Gemm(dense.NoTrans, dense.NoTrans, 1, block, state, 0, next)
			state = next
		case column >= 0:
			state = block.ColView(column, 1)
		default:
			state = block.Clone()
		}
	}
	return state, nil
}

// Entry returns entry (i, j), in the user's order, of the matrix with the whole profile p:
// Out·Trans⋯Trans·Inp along the path from the column's node to the row's.
func (t *Tree) Entry(p *Profile, spinners Spinners, i, j int) (float64, error) {
	target, i := t.locate(Row, i)
	source, j := t.locate(Col, j)
	column, err := p.transfer(spinners, slices.Concat([]int{Own}, t.whole.path(source, target), []int{Own}), j)
	if err != nil {
		return 0, err
	}
	return column.At(i, 0), nil
}

// UserBlock returns the block of a user's node between two different ports, or from Own to Own.
func (t *Tree) UserBlock(p *Profile, spinners Spinners, node, to, from int) (dense.Mat, error) {
	before, first, last, after := Own, t.position[node], t.position[node], Own
	if from != Own {
		before, first, _ = t.UserEdge(from, node)
	}
	if to != Own {
		last, after, _ = t.UserEdge(node, to)
	}
	return p.transfer(spinners, slices.Concat([]int{before}, t.whole.path(first, last), []int{after}), -1)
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
