package testkit

import (
	"math"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// Graph returns the edges of a random graph of n nodes, in no order. It has loops, several components, and perhaps hubs and a clique.
func (r Rand) Graph(n int) (edges [][2]int) {
	name, components, hubs := r.Perm(n), 1+r.IntN(3), r.IntN(3)
	join := func(i, j int) {
		if i != j && i%components == j%components {
			edges = append(edges, [2]int{name[i], name[j]})
		}
	}
	for i := components; i < n; i++ {
		join(i, i-components*(1+r.IntN(min(i/components, 1+r.IntN(8)))))
	}
	for range r.IntN(2*n) * components {
		join(r.IntN(n), r.IntN(n))
	}
	for hub := range min(hubs, n) {
		for i := range n {
			if r.IntN(3) > 0 {
				join(hub, i)
			}
		}
	}
	for i := range min(n, r.IntN(2)*r.IntN(60)*components) {
		for j := range i {
			join(i, j)
		}
	}
	return edges
}

// Network returns the Laplacian of a random graph plus leaks, with weights over so many decades. Each edge lists its own part of the diagonal.
func (r Rand) Network(n int, decades float64, directed bool) *tqs.Triplets {
	a := &tqs.Triplets{Rows: n, Cols: n}
	weight := func() float64 { return math.Pow(10, decades*(r.Float64()-0.5)) }
	flow := func(from, to int, w float64) {
		a.Add(from, from, w)
		a.Add(to, from, -w)
	}
	for _, edge := range r.Graph(n) {
		w, way := weight(), r.IntN(2)
		if flow(edge[way], edge[1-way], w); !directed {
			flow(edge[1-way], edge[way], w)
		}
	}
	for i := range n {
		a.Add(i, i, weight()/100)
	}
	return a
}

// GraphKinds lists the kinds of matrix that [Rand.OnGraph] makes.
func GraphKinds() []string {
	return []string{"network", "directed", "definite", "indefinite", "saddle", "unsymmetric", "shuffled"}
}

// OnGraph returns a matrix on a random graph, which is regular but for bad luck.
func (r Rand) OnGraph(kind string, n int) *tqs.Triplets {
	if kind == "network" || kind == "directed" {
		return r.Network(n, 2, kind == "directed")
	}
	a := &tqs.Triplets{Rows: n, Cols: n}
	for _, edge := range r.Graph(n) {
		i, j, u, v := edge[0], edge[1], r.NormFloat64(), r.NormFloat64()
		switch kind {
		case "definite": // a sum of squares, which need not be dominant
			a.Add(i, i, u*u)
			a.Add(j, j, v*v)
			u, v = u*v, u*v
		case "indefinite", "saddle":
			v = u
		default:
			v *= float64(r.IntN(2))
		}
		a.Add(i, j, u)
		a.Add(j, i, v)
	}
	// Entries along a permutation keep it regular. Only a saddle's and a shuffled matrix's leave the diagonal.
	order := r.Perm(n)
	for at, i := range order {
		size := 1 + r.Float64()
		switch {
		case kind == "shuffled":
			a.Add(at, i, 3*size)
		case kind == "saddle" && at < n/4*2:
			a.Add(i, order[at^1], 3)
		case kind == "definite":
			a.Add(i, i, size/10)
		default:
			a.Add(i, i, math.Copysign(size, r.NormFloat64()))
		}
	}
	return a
}
