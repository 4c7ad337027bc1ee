package network_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// spikesOf returns the times at which each probe rises through 0 mV, and requires that there is no warning.
func spikesOf(t *testing.T, path string, set map[string]float64, cell tqsio.CellOptions, run network.Run) [][]float64 {
	hh := testkit.Must(network.ReadEquations(t.Context(), "hh", tqsio.Options{}))
	hh.Set = set
	s := testkit.Must(network.OpenEquations(t.Context(), path, hh, tqsio.Options{Cell: cell}))
	probes, v := len(run.Probes), statesOf(t, s, run)
	spikes := make([][]float64, probes)
	for i, after := range v[probes:] {
		if before := v[i]; before < 0 && after >= 0 {
			spikes[i%probes] = append(spikes[i%probes], run.Step*(float64(i/probes)+before/(before-after)))
		}
	}
	if warnings := s.Matrix().Report().Warnings; warnings != nil {
		t.Errorf("there are the warnings %q", warnings)
	}
	return spikes
}

func TestRallpack3(t *testing.T) {
	t.Parallel()
	const points, interval = 1001, 14.54
	var cable strings.Builder
	for i := range points {
		fmt.Fprintln(&cable, i+1, 2, i, 0, 0, 0.5, i-1+min(i, 1))
	}
	spikes := spikesOf(t, filetest.Save(t, "axon.swc", cable.String()), map[string]float64{"gl": 2.5e-5, "el": -65}, tqsio.CellOptions{Ra: new(100.0)},
		network.Run{Step: 0.01, Steps: 25_000, Method: tqs.CrankNicolson, Inject: []network.Injection{{Node: "1", Value: 0.1}}, Probes: []string{"1", "1001"}})
	for end, want := range []struct {
		count int
		first float64
	}{{18, 1.307}, {17, 4.072}} {
		got := spikes[end]
		if len(got) != want.count || math.Abs(got[0]-want.first) > 0.003 || math.Abs((got[len(got)-1]-got[0])/float64(len(got)-1)/interval-1) > 0.003 {
			t.Errorf("end %d has %d spikes, at %.3f", end, len(got), got)
		}
	}
}

func TestTheUsualStepSuitsASpikingCell(t *testing.T) {
	for _, method := range []tqs.Method{tqs.BackwardEuler, tqs.CrankNicolson} {
		run := network.Run{Step: 0.025, Steps: 1600, Method: method, Inject: []network.Injection{{Node: "1", Value: 1}}, Probes: []string{"1"}}
		if spikes := spikesOf(t, "../../examples/data/cell.swc", nil, tqsio.CellOptions{}, run); len(spikes[0]) < 2 {
			t.Errorf("method %d gives the spikes %v", method, spikes)
		}
	}
}
