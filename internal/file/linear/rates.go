package linear

import "github.com/tqscluster/tqs-cluster/tqs"

// Rates returns −C⁻¹·K, the A of ẋ = A·x.
func (m *Model) Rates() tqs.Sparse { return rates{m.Conductance, m.Capacity} }

type rates struct {
	conductance *Conductance
	capacity    []float64
}

func (r rates) Dims() (rows, cols int) { return r.conductance.Dims() }

func (r rates) DoNonZero(visit func(i, j int, v float64)) {
	r.conductance.DoNonZero(func(i, j int, v float64) { visit(i, j, -v/r.capacity[i]) })
}
