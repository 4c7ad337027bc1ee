// Command powerflow finds the voltages of a radial distribution feeder, which it generates.
//
// With the substation held at 1 per unit, the voltages satisfy v = 1 − Y⁻¹·conj(s/v), where Y is the
// complex admittance matrix of the other buses and s their loads. One factorisation serves every iteration.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tqscluster/tqs-cluster/tqs"
)

func main() {
	admittance, loads := feeder(20000)
	voltages, iterations, err := powerFlow(context.Background(), admittance, loads)
	if err != nil {
		log.Fatal(err)
	}
	least := 0
	for bus, v := range voltages {
		if cmplx.Abs(v) < cmplx.Abs(voltages[least]) {
			least = bus
		}
	}
	fmt.Printf("%d buses, %d iterations: the least voltage is %.6f per unit, at bus %d\n", len(loads), iterations, cmplx.Abs(voltages[least]), least)
}

// feeder hangs each bus from an earlier one, and bus 0 from the substation.
func feeder(buses int) (admittance *tqs.CTriplets, loads []complex128) {
	random := rand.New(rand.NewPCG(1, 1))
	admittance, loads = &tqs.CTriplets{Rows: buses, Cols: buses}, make([]complex128, buses)
	for bus := range buses {
		line := 1 / complex(0.004*(1+random.Float64()), 0.003*(1+random.Float64()))
		admittance.Add(bus, bus, line)
		if bus > 0 {
			above := bus/2 + random.IntN(bus-bus/2)
			admittance.Add(above, above, line)
			admittance.Add(bus, above, -line)
			admittance.Add(above, bus, -line)
		}
		loads[bus] = complex(3*random.Float64()/float64(buses), random.Float64()/float64(buses))
	}
	return admittance, loads
}

func powerFlow(ctx context.Context, admittance *tqs.CTriplets, loads []complex128) (voltages []complex128, iterations int, err error) {
	y, err := tqs.FromCSparse(ctx, admittance, nil)
	if err != nil {
		return nil, 0, err
	}
	factors, err := y.Factor(ctx)
	if err != nil {
		return nil, 0, err
	}
	voltages, currents := slices.Repeat([]complex128{1}, len(loads)), make([]complex128, len(loads))
	for iterations = 1; iterations <= 100; iterations++ {
		for bus, load := range loads {
			currents[bus] = cmplx.Conj(load / voltages[bus])
		}
		drops, err := factors.SolveVec(ctx, currents)
		if err != nil {
			return nil, 0, err
		}
		change := 0.0
		for bus, drop := range drops {
			change, voltages[bus] = max(change, cmplx.Abs(1-drop-voltages[bus])), 1-drop
		}
		if change < 1e-10 {
			return voltages, iterations, nil
		}
	}
	return nil, 0, errors.New("the voltages do not settle; the feeder is overloaded")
}
