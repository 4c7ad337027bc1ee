// Command generate writes the files in examples/data. They are made up, from a fixed seed.
package main

import (
	"fmt"
	"log"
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
	for name, text := range heatNetwork() {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// heatNetwork is a branching network of pipes with a few loops. Its matrix holds the conductances
// between junctions, and a small loss to the ground on the diagonal; the vector is the heat put in.
func heatNetwork() map[string]string {
	const junctions, loops, loss = 500, 10, 0.05
	random := rand.New(rand.NewPCG(1, 2))
	var entries, heat strings.Builder
	diagonal, parent, pipes := make([]float64, junctions), make([]int, junctions), 0
	connect := func(i, j int) {
		conductance := float64(4+random.IntN(13)) / 4
		fmt.Fprintf(&entries, "%d %d %g\n", i+1, j+1, -conductance)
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
		fmt.Fprintf(&heat, "%.2f\n", random.Float64())
	}
	header := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real symmetric\n%% A made-up heat network, from examples/generate\n%d %d %d\n",
		junctions, junctions, pipes+junctions)
	return map[string]string{"network.mtx": header + entries.String(), "heat.csv": heat.String()}
}
