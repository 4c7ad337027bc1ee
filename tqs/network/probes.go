package network

import "slices"

// probes are the nodes that are recorded.
type probes struct {
	nodes  []int    // nil for all
	labels []string // as the caller spelt them
}

func (s *System) newProbes(names []string) (probes, error) {
	if len(names) == 0 {
		return probes{labels: s.Nodes()}, nil
	}
	nodes, err := s.nodes(names, "--probe")
	return probes{nodes, slices.Clone(names)}, err
}

// of returns a copy of the probes' entries of a state.
func (p probes) of(x []float64) []float64 {
	if p.nodes == nil {
		return slices.Clone(x)
	}
	values := make([]float64, len(p.nodes))
	for j, node := range p.nodes {
		values[j] = x[node]
	}
	return values
}
