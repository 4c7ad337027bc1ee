package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// nonlinear is the networks on which examples/equations run.
func nonlinear() map[string]string {
	random := rand.New(rand.NewPCG(7, 8))
	files := map[string]string{"contacts.csv": contacts(random), "fireflies.csv": fireflies(random), "chain.csv": chain()}
	files["lines.csv"], files["buses.csv"] = powerGrid(random)
	return files
}

// contacts grows by preferential attachment: each newcomer meets two people, and is likelier to meet those who know many.
func contacts(random *rand.Rand) string {
	const people = 200
	var table strings.Builder
	table.WriteString("from,to,weight\np0,p1,1\n")
	ends := []int{0, 1}
	for k := 2; k < people; k++ {
		first := ends[random.IntN(len(ends))]
		second := first
		for second == first {
			second = ends[random.IntN(len(ends))]
		}
		fmt.Fprintf(&table, "p%d,p%d,1\np%d,p%d,1\n", first, k, second, k)
		ends = append(ends, first, k, second, k)
	}
	return table.String()
}

// fireflies sit at random in a square of side 10, with random frequencies about 1 and random phases.
func fireflies(random *rand.Rand) string {
	const count, side, spread = 200, 10, 0.2
	var table strings.Builder
	table.WriteString("x,y,omega,phase\n")
	for range count {
		fmt.Fprintf(&table, "%.2f,%.2f,%.3f,%.3f\n", side*random.Float64(), side*random.Float64(), 1+spread*random.NormFloat64(), 2*math.Pi*random.Float64())
	}
	return table.String()
}

// chain is a line of length 50, cut into pieces of length h. Weights of 1/h² make its Laplacian minus the second derivative.
func chain() string {
	const pieces, h = 200, 0.25
	var table strings.Builder
	table.WriteString("from,to,weight\n")
	for k := range pieces {
		fmt.Fprintf(&table, "c%d,c%d,%g\n", k, k+1, 1/(h*h))
	}
	return table.String()
}

// powerGrid is a ring with a few chords. Every fourth bus is a heavy generator, which just supplies three loads.
func powerGrid(random *rand.Rand) (lines, buses string) {
	const count, chord = 20, 7
	lines, buses = "from,to,weight\n", "node,power,inertia,damping\n"
	for k := range count {
		lines += fmt.Sprintf("b%d,b%d,%d\n", k, (k+1)%count, 4+random.IntN(5))
		if k%4 == 0 {
			lines += fmt.Sprintf("b%d,b%d,%d\n", k, (k+chord)%count, 2+random.IntN(3))
			buses += fmt.Sprintf("b%d,1.5,1,1.4\n", k)
		} else {
			buses += fmt.Sprintf("b%d,-0.5,0.2,0.2\n", k)
		}
	}
	return lines, buses
}
