// Package testkit makes random trees and matrices, and the plain dense answers to test them against.
package testkit

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// Rand is a seeded source of test cases.
type Rand struct{ *rand.Rand }

// NewRand returns the source for a seed.
func NewRand(seed int) Rand { return Rand{rand.New(rand.NewPCG(uint64(seed), 0x7175))} }

// Gaussian returns a matrix of standard normal numbers.
func (r Rand) Gaussian(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return r.NormFloat64() }, m)
	return m
}

// Nodes returns a random tree of n nodes, numbered in no order, each with up to size rows and columns.
// It is bushy, stringy or has hubs, and owns at least one row and column. With square set, it owns as
// many rows as columns, though a node need not.
func (r Rand) Nodes(n, size int, square bool) []tqs.Node {
	nodes, order, style := make([]tqs.Node, n), r.Perm(n), r.IntN(3)
	rows, cols := 0, 0
	for i, k := range order {
		node := tqs.Node{Parent: -1}
		if i > 0 {
			node.Parent = order[[]int{r.IntN(i), max(0, i-1-r.IntN(2)), r.IntN(1 + i/6)}[style]]
		}
		if i == 0 || r.IntN(5) > 0 {
			node.Rows = 1 + r.IntN(size)
			if node.Cols = node.Rows; i > 0 && r.IntN(3) == 0 {
				node.Cols = r.IntN(size + 1)
			}
		}
		nodes[k], rows, cols = node, rows+node.Rows, cols+node.Cols
	}
	for ; square && rows < cols; rows++ {
		nodes[r.IntN(n)].Rows++
	}
	for ; square && cols < rows; cols++ {
		nodes[r.IntN(n)].Cols++
	}
	return nodes
}

// Spinners is a TQS matrix as the paper defines it.
type Spinners struct {
	Nodes []tqs.Node
	// Ranks go by from and to, and Blocks by node, to and from. A missing block is zero.
	Ranks  map[[2]int]int
	Blocks map[[3]int]*mat.Dense
}

// Spinners returns random spinners on a tree, with the ranks that rank gives.
// Trans blocks are scaled so that entries neither grow nor fade much along a path.
func (r Rand) Spinners(nodes []tqs.Node, rank func(from, to int) int) *Spinners {
	s := &Spinners{nodes, map[[2]int]int{}, map[[3]int]*mat.Dense{}}
	for k, node := range nodes {
		if p := node.Parent; p >= 0 {
			s.Ranks[[2]int{k, p}] = rank(k, p)
			s.Ranks[[2]int{p, k}] = rank(p, k)
		}
	}
	for k, node := range nodes {
		ports := append(Neighbours(nodes, k), tqs.Own)
		for _, to := range ports {
			for _, from := range ports {
				rows, cols := s.Ranks[[2]int{k, to}], s.Ranks[[2]int{from, k}]
				if to == tqs.Own {
					rows = node.Rows
				}
				if from == tqs.Own {
					cols = node.Cols
				}
				if rows*cols == 0 || (to == from && to != tqs.Own) {
					continue
				}
				block := r.Gaussian(rows, cols)
				if to != tqs.Own && from != tqs.Own {
					block.Scale(1/Norm2(block), block)
				}
				s.Blocks[[3]int{k, to, from}] = block
			}
		}
	}
	return s
}

// Neighbours lists a node's parent and children.
func Neighbours(nodes []tqs.Node, k int) []int {
	var neighbours []int
	for j, node := range nodes {
		if node.Parent == k || nodes[k].Parent == j {
			neighbours = append(neighbours, j)
		}
	}
	return neighbours
}

// Matrix hands the spinners to package tqs.
func (s *Spinners) Matrix(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
	tree, err := tqs.NewTree(s.Nodes)
	if err != nil {
		return nil, err
	}
	return tqs.FromSpinners(ctx, tree,
		func(from, to int) int { return s.Ranks[[2]int{from, to}] },
		func(node, to, from int) mat.Matrix { return s.Blocks[[3]int{node, to, from}] }, options...)
}

// Dense multiplies out Out·Trans⋯Trans·Inp along every path, with gonum alone.
func (s *Spinners) Dense() *mat.Dense {
	rowAt, colAt := Offsets(s.Nodes)
	all := mat.NewDense(rowAt[len(s.Nodes)], colAt[len(s.Nodes)], nil)
	for source, node := range s.Nodes {
		var spread func(k, from int, state mat.Matrix)
		spread = func(k, from int, state mat.Matrix) {
			for _, to := range append(Neighbours(s.Nodes, k), tqs.Own) {
				switch block := s.Blocks[[3]int{k, to, from}]; {
				case block == nil:
				case to == tqs.Own:
					all.Slice(rowAt[k], rowAt[k+1], colAt[source], colAt[source+1]).(*mat.Dense).Mul(block, state)
				default:
					spread(to, k, Product(block, state))
				}
			}
		}
		if node.Cols > 0 {
			spread(source, tqs.Own, Identity(node.Cols))
		}
	}
	return all
}
