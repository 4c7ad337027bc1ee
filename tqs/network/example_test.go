package network_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// A current of 0.1 nA into a cell's soma settles at its input resistance times that.
func ExampleSystem_Steady() {
	ctx := context.Background()
	cell, err := network.Open(ctx, "../../examples/data/cell.swc", tqsio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	steady, err := cell.Steady(ctx, network.SteadyOptions{Inject: []network.Injection{{Node: "1", Value: 0.1}}, Probes: []string{"1"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f mV\n", steady.X.Real[0])
	// Output: 15.1 mV
}

// Heat flows from a boiler into a tank, and the two together gain one unit in each unit of time.
func ExampleSystem_Simulate() {
	ctx := context.Background()
	pipes, err := network.Open(ctx, "-", tqsio.Options{Stdin: strings.NewReader("from,to,weight\nboiler,tank,0.5\n")})
	if err != nil {
		log.Fatal(err)
	}
	_, err = pipes.Simulate(ctx, network.Run{
		Step: 0.01, Steps: 200, Every: 100, Method: tqs.CrankNicolson,
		Inject: []network.Injection{{Node: "boiler", Value: 1}},
		Record: func(t float64, heat []float64) error {
			fmt.Printf("t = %.0f: %.3f\n", t, heat)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// t = 0: [0.000 0.000]
	// t = 1: [0.816 0.184]
	// t = 2: [1.432 0.568]
}

// Two resistors, of 1 Ω and 4 Ω, divide 5 V. An edge's weight is its conductance.
func ExampleHold() {
	ctx := context.Background()
	divider, err := network.Open(ctx, "-", tqsio.Options{Stdin: strings.NewReader("from,to,weight\nsupply,tap,1\ntap,ground,0.25\n")})
	if err != nil {
		log.Fatal(err)
	}
	steady, err := divider.Steady(ctx, network.SteadyOptions{Hold: []network.Hold{{Node: "supply", Value: 5}, {Node: "ground", Value: 0}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f V\n", steady.X.Names, steady.X.Real)
	// Output: [supply tap ground]: [5.0 4.0 0.0] V
}

// An infection spreads along a chain of three people, from the first.
func ExampleOpenEquations() {
	ctx := context.Background()
	epidemic := network.Equations{Text: "i' = beta*(1 - i)*W(i)", Set: map[string]float64{"beta": 0.5}}
	contacts, err := network.OpenEquations(ctx, "-", epidemic, tqsio.Options{Stdin: strings.NewReader("from,to\nann,bo\nbo,cy\n")})
	if err != nil {
		log.Fatal(err)
	}
	_, err = contacts.Simulate(ctx, network.Run{
		Step: 2, Steps: 2, Method: tqs.RungeKutta, Start: tqsio.NewVector([]float64{1, 0, 0}),
		Record: func(t float64, infected []float64) error {
			fmt.Printf("t = %.0f: %.3f\n", t, infected)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// t = 0: [1.000 0.000 0.000]
	// t = 2: [1.000 0.674 0.318]
	// t = 4: [1.000 0.929 0.702]
}
