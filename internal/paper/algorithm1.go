package paper

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Construct is Algorithm 1: it finds a minimal TQS form of a dense matrix. Singular values up to cutoff count as zero.
//
// Each unit Hankel block is H = F·G, where G has the earlier Y on its diagonal. Those have orthonormal
// rows, so F has the singular values of H, and neither G nor Y need be formed.
func Construct(g Graph, dense mat.Matrix, cutoff float64) *TQS {
	t := newTQS(g)
	T := func(i, j int) block { return part(dense, offset(g.M, i), offset(g.N, j), g.M[i], g.N[j]) }
	X := map[index]block{} // X(i,j){k} is at {i, j, k}

	// compress does steps a and b for the edge (i,j), whose Hankel block has the rows of the nodes ahead:
	// F = [X(w,i){ahead} for each w in behind, T{ahead,i}] = X(i,j)·Z. It returns Z's columns by w, and last by i.
	compress := func(i, j int, behind, ahead []int) (Z map[int]block) {
		var F block
		for _, k := range ahead {
			row := block{rows: g.M[k]}
			for _, w := range behind {
				row = beside(row, X[index{w, i, k}])
			}
			F = above(F, beside(row, T(k, i)))
		}
		x, z := lowRank(F, cutoff)
		t.Rho[[2]int{i, j}] = z.rows
		row, col, Z := 0, 0, map[int]block{}
		for _, k := range ahead {
			X[index{i, j, k}] = part(x, row, 0, g.M[k], x.cols)
			row += g.M[k]
		}
		for _, w := range behind {
			Z[w] = part(z, 0, col, z.rows, t.Rho[[2]int{w, i}])
			col += Z[w].cols
		}
		Z[i] = part(z, 0, col, z.rows, g.N[i])
		return Z
	}

	// 1. The diagonal.
	for i := range g.Parent {
		t.d[index{i}] = T(i, i)
	}

	// 2. The upsweep.
	for _, i := range slices.Backward(g.byLevel()) {
		j := g.Parent[i]
		Z := compress(i, j, g.children(i), g.complement(g.descendants(i)))
		t.b[index{i, j}], t.c[index{j, i}] = Z[i], X[index{i, j, j}]
		for _, w := range g.children(i) {
			t.u[index{i, j, w}] = Z[w]
		}
	}

	// 3. The downsweep.
	for _, i := range g.byLevel() {
		j := g.Parent[i]
		k, behind := g.Parent[j], g.siblings(i)
		if k >= 0 {
			behind = append([]int{k}, behind...)
		}
		Z := compress(j, i, behind, g.descendants(i))
		t.p[index{j, i}], t.q[index{i, j}] = Z[j], X[index{j, i, i}]
		if k >= 0 {
			t.w[index{j, i, k}] = Z[k]
		}
		for _, v := range g.siblings(i) {
			t.v[index{j, i, v}] = Z[v]
		}
	}
	return t
}
