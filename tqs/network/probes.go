package network

import "slices"

// probes are the nodes that are recorded.
type probes struct {
	nodes  []int    // nil for all
	labels []string // as the caller spelt them; they may be the system's own
}

func (s *System) newProbes(names []string) (probes, error) {
	switch {
	case len(names) > 0:
	case s.names != nil:
		return probes{labels: s.names}, nil
	default:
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

// labelsOf heads the columns of some variables. Several are told apart as variable:node.
func (p probes) labelsOf(variables []string) (labels []string) {
	if len(variables) < 2 {
		return p.labels
	}
	for _, variable := range variables {
		for _, node := range p.labels {
			labels = append(labels, variable+":"+node)
		}
	}
	return labels
}
