package main

import (
	"math/cmplx"
	"testing"
)

func TestEachBusDrawsItsLoad(t *testing.T) {
	admittance, loads := feeder(500)
	voltages, _, err := powerFlow(t.Context(), admittance, loads)
	if err != nil {
		t.Fatal(err)
	}
	currents := make([]complex128, len(loads))
	admittance.DoNonZero(func(i, j int, y complex128) { currents[i] += y * (1 - voltages[j]) })
	for bus, load := range loads {
		if drawn := voltages[bus] * cmplx.Conj(currents[bus]); !(cmplx.Abs(drawn-load) < 1e-10) {
			t.Fatalf("bus %d draws %v, want %v", bus, drawn, load)
		}
	}
}
