package elementwise

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Whole numbers add up exactly, fused or not.
func TestAddRows(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, rng *rand.Rand) {
		whole := func(n int) (x []float64) {
			for range n {
				x = append(x, float64(rng.IntN(200)-100))
			}
			return x
		}
		for trial := range 60 {
			m, x, y := SparseRows{Length: trial % 5}, whole(30), whole(20)
			for _, i := range rng.Perm(len(y))[:trial%7] {
				m.Rows = append(m.Rows, uint16(i))
			}
			entries, want := len(m.Rows)*m.Length, slices.Clone(y)
			if m.Slots, m.Values = make([]int32, entries+Lookahead), whole(entries); trial%2 == 0 {
				m.Values = whole(1)
			}
			for at := range entries {
				m.Slots[at] = rng.Int32N(30)
				want[m.Rows[at/m.Length]] += m.Values[at%len(m.Values)] * x[m.Slots[at]]
			}
			if k.AddRows(y, x, m); !slices.Equal(y, want) {
				t.Errorf("trial %d: %v, want %v", trial, y, want)
			}
		}
	})
}
