package evolve

import (
	"math"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Drive is a piece's share of the input u: linear between some times, and held beyond the first and the last.
type Drive struct {
	// Rows are the piece's own. One may occur twice, and its inputs add up.
	Rows  []int
	Times []float64
	// Values has a row for each time, and a column for each of Rows.
	Values dense.Mat
}

// mean sets u, at the driven rows alone, to the mean of its values at some times.
func (d Drive) mean(u []float64, times ...float64) {
	for _, i := range d.Rows {
		u[i] = 0
	}
	for k := 0; k < len(times) && len(d.Rows) > 0; k++ {
		next := sort.SearchFloat64s(d.Times, times[k])
		before, after, part := max(next-1, 0), min(next, len(d.Times)-1), 1.0
		if before < after {
			part = (times[k] - d.Times[before]) / (d.Times[after] - d.Times[before])
		}
		for j, i := range d.Rows {
			from, to := d.Values.At(before, j), d.Values.At(after, j)
			u[i] += (to - (1-part)*(to-from)) / float64(len(times))
		}
	}
}

// nextBend returns the first of the times after t at which u may bend, or +Inf.
func (d Drive) nextBend(t float64) float64 {
	if next := sort.SearchFloat64s(d.Times, t); len(d.Times) > 1 && next < len(d.Times) {
		return d.Times[next]
	}
	return math.Inf(1)
}
