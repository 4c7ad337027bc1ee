package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Spinners returns the numbers of the node at a position, wherever they are kept.
type Spinners func(position int) ([]float64, error)

// Rank returns the rank of the edge from a node to its neighbour.
func (p *Profile) Rank(from, to int) int {
	if p.Parent(from) == to {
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
	column, err := p.transfer(spinners, slices.Concat([]int{Own}, t.Whole().path(source, target), []int{Own}), j)
	if err != nil {
		return 0, err
	}
	return column.At(i, 0), nil
}

// UserBlock returns the block of a user's node between two different ports, or from Own to Own.
func (t *Tree) UserBlock(p *Profile, spinners Spinners, node, to, from int) (dense.Mat, error) {
	before, first, last, after := Own, t.Position(node), t.Position(node), Own
	if from != Own {
		before, first, _ = t.UserEdge(from, node)
	}
	if to != Own {
		last, after, _ = t.UserEdge(node, to)
	}
	return p.transfer(spinners, slices.Concat([]int{before}, t.Whole().path(first, last), []int{after}), -1)
}
