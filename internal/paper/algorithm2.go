package paper

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Mul is Algorithm 2: it returns T·X, for all the columns of X at once.
func (t *TQS) Mul(vectors mat.Matrix) *mat.Dense {
	_, cols := vectors.Dims()
	x, b := make([]block, len(t.Parent)), make([]block, len(t.Parent))
	h := map[[2]int]block{} // the states, by the edge's start and end

	// 1. The diagonal.
	for i := range t.Parent {
		x[i] = part(vectors, offset(t.N, i), 0, t.N[i], cols)
		b[i] = times(t.d[index{i}], x[i])
	}

	// 2. The upsweep: h(i,j) = Σ U·h(w,i) + B·x_i, and b_j += C·h(i,j).
	for _, i := range slices.Backward(t.byLevel()) {
		j := t.Parent[i]
		state := times(t.b[index{i, j}], x[i])
		for _, w := range t.children(i) {
			state = plus(state, times(t.u[index{i, j, w}], h[[2]int{w, i}]))
		}
		h[[2]int{i, j}] = state
		b[j] = plus(b[j], times(t.c[index{j, i}], state))
	}

	// 3. The downsweep: h(j,i) = W·h(k,j) + Σ V·h(v,j) + P·x_j, and b_i += Q·h(j,i).
	for _, i := range t.byLevel() {
		j := t.Parent[i]
		state := times(t.p[index{j, i}], x[j])
		if k := t.Parent[j]; k >= 0 {
			state = plus(state, times(t.w[index{j, i, k}], h[[2]int{k, j}]))
		}
		for _, v := range t.siblings(i) {
			state = plus(state, times(t.v[index{j, i, v}], h[[2]int{v, j}]))
		}
		h[[2]int{j, i}] = state
		b[i] = plus(b[i], times(t.q[index{i, j}], state))
	}

	var all block
	for _, rows := range b {
		all = above(all, rows)
	}
	return mat.DenseCopyOf(all)
}
