package testkit

import "github.com/tqscluster/tqs-cluster/tqs"

// TreeWorkload returns the matrix of a binary tree of n nodes that is as complete as n allows,
// in post-order: the degree plus 0.01 on the diagonal, and −1 on the edges.
func TreeWorkload(n int) *tqs.Triplets {
	a := &tqs.Triplets{Rows: n, Cols: n, I: make([]int, 0, 3*n), J: make([]int, 0, 3*n), V: make([]float64, 0, 3*n)}
	var add func(first, size int, degree float64)
	add = func(first, size int, degree float64) {
		top, left := first+size-1, size/2
		for _, child := range [][2]int{{first, left}, {first + left, size - 1 - left}} {
			if below := child[0] + child[1] - 1; child[1] > 0 {
				add(child[0], child[1], 1)
				a.Add(top, below, -1)
				a.Add(below, top, -1)
				degree++
			}
		}
		a.Add(top, top, degree+0.01)
	}
	add(0, n, 0)
	return a
}
