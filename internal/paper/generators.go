package paper

import "gonum.org/v1/gonum/mat"

// index is a generator's superscript, the node that holds it, and then its subscripts. Those that it lacks are 0.
type index [3]int

// TQS is a set of generators on a rooted tree, with the letters of section 3.3. At node k with parent j and children i, v:
//
//	to \ from   v   j   x
//	i           V   W   P
//	j           U       B
//	b           C   Q   D
type TQS struct {
	Graph
	// Rho is the rank profile, by the edge's start and end.
	Rho                    map[[2]int]int
	d, b, c, u, p, q, w, v map[index]block
}

func newTQS(g Graph) *TQS {
	t := &TQS{Graph: g, Rho: map[[2]int]int{}}
	for _, letter := range []*map[index]block{&t.d, &t.b, &t.c, &t.u, &t.p, &t.q, &t.w, &t.v} {
		*letter = map[index]block{}
	}
	return t
}

// Spinner returns a block of node k's spinner matrix. A port is a neighbour, or negative for the node's input and output.
func (t *TQS) Spinner(k, to, from int) mat.Matrix {
	switch j := t.Parent[k]; {
	case to < 0 && from < 0:
		return t.d[index{k}]
	case to < 0 && from == j:
		return t.q[index{k, j}]
	case to < 0:
		return t.c[index{k, from}]
	case from < 0 && to == j:
		return t.b[index{k, j}]
	case from < 0:
		return t.p[index{k, to}]
	case to == j:
		return t.u[index{k, j, from}]
	case from == j:
		return t.w[index{k, to, j}]
	default:
		return t.v[index{k, to, from}]
	}
}
