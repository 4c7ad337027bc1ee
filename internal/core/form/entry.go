package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Spinners returns the numbers of the node at a position, wherever they are kept.
type Spinners func(position int) ([]float64, error)

// Rank returns the rank of the edge from a node to its neighbour.
func (p *Ranks) Rank(from, to int) int {
	if p.Parent(from) == to {
		return p.Up[from]
	}
	return p.Down[to]
}

// transfer multiplies the blocks along a path, whose first and last places name only the ports by
// which it enters and leaves. It keeps one column if column is not negative.
func (p *Ranks) transfer(spinners Spinners, path []int, column int) (state dense.Mat, err error) {
	var w dense.Work
	for i, k := range path[1 : len(path)-1] {
		numbers, err := spinners(k)
		if err != nil {
			return state, err
		}
		up, rest := p.partsOf(k, numbers)
		block := p.viewSpinner(k, up, rest, new(Spinner)).Block(p.Port(k, path[i+2]), p.Port(k, path[i]))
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

// Entry returns entry (i, j), in the user's order, of the matrix with the whole tree's ranks p:
// Out·Trans⋯Trans·Inp along the path from the column's node to the row's.
func Entry(t *tree.Tree, p *Ranks, spinners Spinners, i, j int) (float64, error) {
	target, i := t.Locate(tree.Row, i)
	source, j := t.Locate(tree.Col, j)
	if p.Pattern != nil {
		numbers, err := spinners(target)
		if err != nil {
			return 0, err
		}
		return sparseEntry(numbers, i, p.Starts[tree.Col][source]+j), nil
	}
	column, err := p.transfer(spinners, slices.Concat([]int{tree.Own}, t.Whole().Path(source, target), []int{tree.Own}), j)
	if err != nil {
		return 0, err
	}
	return column.At(i, 0), nil
}

// UserBlock returns the block of a user's node between two different ports, or from Own to Own.
func UserBlock(t *tree.Tree, p *Ranks, spinners Spinners, node, to, from int) (dense.Mat, error) {
	before, first, last, after := tree.Own, t.Position(node), t.Position(node), tree.Own
	if from != tree.Own {
		before, first, _ = t.UserEdge(from, node)
	}
	if to != tree.Own {
		last, after, _ = t.UserEdge(node, to)
	}
	return p.transfer(spinners, slices.Concat([]int{before}, t.Whole().Path(first, last), []int{after}), -1)
}
