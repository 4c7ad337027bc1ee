// Command generate writes the files in examples/data. They are made up, from a fixed seed.
package main

import (
	"fmt"
	"log"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

//go:generate go run . ../data

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FOLDER")
	}
	files := heatNetwork()
	maps.Copy(files, phylogeny())
	maps.Copy(files, groundwater())
	maps.Copy(files, nonlinear())
	maps.Copy(files, district())
	files["cell.swc"] = cell()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// heatNetwork is a branching network of pipes with a few loops. Its matrix holds the conductances
// between junctions, and a small loss to the ground on the diagonal; the vector is the heat put in.
// The same network comes as an edge list and a table of its nodes.
func heatNetwork() map[string]string {
	const junctions, loops, loss = 500, 10, 0.05
	random := rand.New(rand.NewPCG(1, 2))
	var entries, heat, pipeList, losses strings.Builder
	pipeList.WriteString("from,to,weight\n")
	losses.WriteString("node,capacity,leak\n")
	diagonal, parent, pipes := make([]float64, junctions), make([]int, junctions), 0
	connect := func(i, j int) {
		conductance := float64(4+random.IntN(13)) / 4
		fmt.Fprintf(&entries, "%d %d %g\n", i+1, j+1, -conductance)
		fmt.Fprintf(&pipeList, "j%d,j%d,%g\n", j, i, conductance)
		diagonal[i], diagonal[j], pipes = diagonal[i]+conductance, diagonal[j]+conductance, pipes+1
	}
	for k := 1; k < junctions; k++ {
		parent[k] = max(0, k-1-random.IntN(12))
		connect(k, parent[k])
	}
	for i := range loops {
		k := (i + 1) * junctions / (loops + 1)
		connect(k, parent[parent[parent[k]]])
	}
	heat.WriteString("heat\n")
	for k, d := range diagonal {
		fmt.Fprintf(&entries, "%d %d %.6g\n", k+1, k+1, d+loss)
		fmt.Fprintf(&losses, "j%d,%d,%g\n", k, 1+k%3, loss)
		fmt.Fprintf(&heat, "%.2f\n", random.Float64())
	}
	header := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real symmetric\n%% A made-up heat network, from examples/generate\n%d %d %d\n",
		junctions, junctions, pipes+junctions)
	return map[string]string{
		"network.mtx": header + entries.String(), "heat.csv": heat.String(),
		"pipes.csv": pipeList.String(), "junctions.csv": losses.String(),
	}
}

// cell is a soma with one dendrite that forks four times, thinning as it goes.
func cell() string {
	var swc strings.Builder
	swc.WriteString("# A made-up neuron, from examples/generate\n1 1 0 0 0 8 -1\n")
	points := 1
	var grow func(parent, forks int, x, y, heading float64)
	grow = func(parent, forks int, x, y, heading float64) {
		for range 8 {
			x, y, points = x+12*math.Cos(heading), y+12*math.Sin(heading), points+1
			fmt.Fprintf(&swc, "%d 3 %.2f %.2f 0 %.2f %d\n", points, x, y, 0.3*math.Pow(1.4, float64(forks)), parent)
			parent = points
		}
		for _, turn := range []float64{-0.4, 0.5}[:2*min(forks, 1)] {
			grow(parent, forks-1, x, y, heading+turn)
		}
	}
	grow(1, 4, 0, 0, 0)
	return swc.String()
}

// phylogeny is a random tree of species, with a trait that evolved on it by Brownian motion from 5 at the rate 0.25.
func phylogeny() map[string]string {
	const species, root, rate = 40, 5.0, 0.25
	random := rand.New(rand.NewPCG(3, 4))
	var rows []string
	var branch func(first, count int, trait float64) string
	branch = func(first, count int, trait float64) string {
		length := float64(1+random.IntN(20)) / 10
		trait += math.Sqrt(rate*length) * random.NormFloat64()
		if count == 1 {
			rows = append(rows, fmt.Sprintf("species_%d,%.4f,1\n", first, trait))
			return fmt.Sprintf("species_%d:%g", first, length)
		}
		left := 1 + random.IntN(count-1)
		return fmt.Sprintf("(%s,%s):%g", branch(first, left, trait), branch(first+left, count-left, trait), length)
	}
	tree := fmt.Sprintf("(%s,%s);\n", branch(0, species/2, root), branch(species/2, species/2, root))
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return map[string]string{"species.nwk": tree, "traits.csv": "species,trait,one\n" + strings.Join(rows, "")}
}
