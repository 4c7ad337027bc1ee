package testkit

import (
	"math"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// network gathers weighted edges, and sums each diagonal entry as a file would have it.
type network struct {
	entries  tqs.Triplets
	diagonal []float64
}

// nodes adds so many nodes with a leak each, and returns the first.
func (g *network) nodes(count int, leak float64) (first int) {
	for range count {
		g.diagonal = append(g.diagonal, leak)
	}
	return len(g.diagonal) - count
}

func (g *network) join(i, j int, weight float64) {
	g.entries.Add(i, j, -weight)
	g.entries.Add(j, i, -weight)
	g.diagonal[i] += weight
	g.diagonal[j] += weight
}

// source adds a voltage source between nodes, or from one to the ground. Its current is one more unknown, whose diagonal entry is 0.
func (g *network) source(ends ...int) {
	current, sign := g.nodes(1, 0), 1.0
	for _, node := range ends {
		g.entries.Add(current, node, sign)
		g.entries.Add(node, current, sign)
		sign = -sign
	}
}

func (g *network) matrix() *tqs.Triplets {
	a := &g.entries
	a.Rows, a.Cols = len(g.diagonal), len(g.diagonal)
	for i, d := range g.diagonal {
		if d != 0 {
			a.Add(i, i, d)
		}
	}
	return a
}

// eachLink visits the edges of a side×side grid that is numbered row by row: from i to its right, or to below it.
func eachLink(side int, visit func(i, j int, rightward bool)) {
	for i := range side * side {
		if i%side+1 < side {
			visit(i, i+1, true)
		}
		if i+side < side*side {
			visit(i, i+side, false)
		}
	}
}

// MeshWorkload returns the five-point Laplacian of a side×side grid, plus 0.002·I.
func MeshWorkload(side int) *tqs.Triplets {
	var g network
	g.nodes(side*side, 0.002)
	eachLink(side, func(i, j int, _ bool) { g.join(i, j, 1) })
	return g.matrix()
}

// ConvectionWorkload returns convection and diffusion on a side×side grid that is held at 0 all round, by central
// differences. The flow circles the centre. Its cell Péclet number reaches 4, so the diagonal does not dominate.
func ConvectionWorkload(side int) *tqs.Triplets {
	const peclet = 4
	var g network
	g.nodes(side*side, 4)
	centred := func(index int) float64 { return float64(2*index+1)/float64(side) - 1 }
	eachLink(side, func(i, j int, rightward bool) {
		speed := -centred(i % side)
		if rightward {
			speed = centred(i / side)
		}
		g.entries.Add(i, j, -1+peclet*speed/2)
		g.entries.Add(j, i, -1-peclet*speed/2)
	})
	return g.matrix()
}

// FewLoopsWorkload returns the Laplacian of a random recursive tree of n nodes, plus 0.01·I.
// It has one more edge for each thousand nodes, or part of a thousand, if there is room for a loop.
func FewLoopsWorkload(n int) *tqs.Triplets {
	var g network
	g.nodes(n, 0.01)
	r, parent := NewRand(4), make([]int, n)
	for k := 1; k < n; k++ {
		parent[k] = r.IntN(k)
		g.join(k, parent[k], 1)
	}
	for added := map[[2]int]bool{}; n > 2 && 1000*len(added) < n; {
		if i, j := r.IntN(n), r.IntN(n); j < i && parent[i] != j && !added[[2]int{i, j}] {
			added[[2]int{i, j}] = true
			g.join(i, j, 1)
		}
	}
	return g.matrix()
}

// ScaleFreeWorkload returns the Laplacian of a network of n nodes grown by preferential attachment, plus 0.01·I.
// Each node after the second joins two earlier ones, picked in proportion to their degrees.
func ScaleFreeWorkload(n int) *tqs.Triplets {
	var g network
	g.nodes(n, 0.01)
	if n > 1 {
		g.join(1, 0, 1)
	}
	r, ends := NewRand(5), []int{0, 1} // a node is listed once for each of its edges
	for k := 2; k < n; k++ {
		first := ends[r.IntN(len(ends))]
		second := first
		for second == first {
			second = ends[r.IntN(len(ends))]
		}
		g.join(k, first, 1)
		g.join(k, second, 1)
		ends = append(ends, k, first, k, second)
	}
	return g.matrix()
}

// CircuitWorkload returns the nodal equations of a chip's power grid, with about so many rows. They are symmetric
// and indefinite: each via is a source of zero volts, so a third of the diagonal is 0. There are two separate nets, supply and ground.
func CircuitWorkload(rows int) *tqs.Triplets {
	// A crossing of the two lower layers has two nodes and a via, and a share of the top layer and the pads.
	const nets, rowsAtCrossing = 2, 3 + 2.0/(topPitch*topPitch) + 2.0/(padPitch*padPitch*topPitch*topPitch)
	var g network
	r, side := NewRand(6), max(int(math.Round(math.Sqrt(float64(rows)/(nets*rowsAtCrossing)))), 1)
	for range nets {
		g.powerNet(r, side)
	}
	return g.matrix()
}

// The top layer has a wire for each topPitch of those below, and a pad on every padPitch-th of its own.
const topPitch, padPitch = 4, 2

// powerNet adds a layer of wires that run across, one of wires that run down, and a coarse mesh that the pads feed.
func (g *network) powerNet(r Rand, side int) {
	const acrossSiemens, downSiemens, topSiemens, padSiemens = 1, 5, 20, 4
	wire := func(i, j int, siemens float64) { g.join(i, j, siemens*(0.5+r.Float64())) }
	topSide := (side + topPitch - 1) / topPitch
	across, down, top := g.nodes(side*side, 0), g.nodes(side*side, 0), g.nodes(topSide*topSide, 0)
	eachLink(side, func(i, j int, rightward bool) {
		if rightward {
			wire(across+i, across+j, acrossSiemens)
		} else {
			wire(down+i, down+j, downSiemens)
		}
	})
	eachLink(topSide, func(i, j int, _ bool) { wire(top+i, top+j, topSiemens) })
	for i := range side * side {
		g.source(across+i, down+i)
	}
	for i := range topSide * topSide {
		row, col := i/topSide, i%topSide
		g.source(down+topPitch*(row*side+col), top+i)
		if row%padPitch == 0 && col%padPitch == 0 {
			pad := g.nodes(1, 0)
			g.join(top+i, pad, padSiemens)
			g.source(pad)
		}
	}
}
