// Package lineartest helps to test the readers of linear models.
package lineartest

import (
	"math"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
)

// Conductance returns K by rows.
func Conductance(m *linear.Model) []float64 {
	n := len(m.Names)
	k := make([]float64, n*n)
	m.Conductance.DoNonZero(func(i, j int, v float64) { k[i*n+j] += v })
	return k
}

// Want checks a model against its nodes, and its C and K to rounding.
func Want(t *testing.T, m *linear.Model, names []string, capacity, conductance []float64) {
	t.Helper()
	k := Conductance(m)
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(b) }
	if !slices.Equal(m.Names, names) || !slices.EqualFunc(m.Capacity, capacity, near) || !slices.EqualFunc(k, conductance, near) {
		t.Errorf("got %q, %v, %v\nwant %q, %v, %v", m.Names, m.Capacity, k, names, capacity, conductance)
	}
}

// WantSoundOrRefused demands an input error, or else a sound model.
// WantSoundOrRefused checks what a reader made of arbitrary input.
func WantSoundOrRefused(t *testing.T, m *linear.Model, err error) {
	if err != nil {
		filetest.WantRefusal(t, "", err, "")
		return
	}
	for k, name := range m.Names {
		if at, ok := m.Index(name); !ok || at != k || !(m.Capacity[k] > 0) {
			t.Fatalf("node %d of %v", k, m)
		}
	}
	if slices.ContainsFunc(m.Conductance.Triplets().V, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		t.Fatalf("read %v", m.Conductance)
	}
}
