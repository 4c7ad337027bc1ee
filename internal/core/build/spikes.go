package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Spiky is Entries that may know of narrow peaks between points that are far apart, which samples of a smooth kernel would pass by.
type Spiky interface {
	// Spikes returns about what share of the pairs lie on a peak, and the distance from which on all peaks are negligible. That is 0 if there are none.
	Spikes(negligible float64) (share, reach float64)
}

const (
	// So many spares for each that lies on a peak leave no phase between evenly spread points untried.
	sparesPerPeak = 400
	// Peaks between a few lone points can still be missed, so every entry is checked up to so many, which takes some seconds.
	spikyEntries = 1 << 29
)

// spikes says how many spares a node takes within their reach.
type spikes struct {
	reach  float64
	spares int
}

func (m *Sampled) spikes(cutoff float64, effort int) spikes {
	entries, known := m.Entries.(Spiky)
	if !known {
		return spikes{}
	}
	// No sample stands for more than all the points, and no candidate does.
	share, reach := entries.Spikes(negligible * cutoff / math.Sqrt(float64(m.Total[tree.Row])*float64(m.Total[tree.Col])))
	return spikes{reach, int(min(math.Ldexp(sparesPerPeak/share, 2*effort), math.MaxInt32))}
}
