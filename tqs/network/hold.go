package network

import (
	"context"
	"maps"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Hold (--hold) fixes a node's state: a supply voltage, a wall temperature, a voltage clamp.
// The node gives or takes whatever that needs, so it may have no input.
type Hold struct {
	// Node is the node's name.
	Node string
	// Value is its state from t = 0 on, whatever the initial state says. For a cell it is in mV from rest.
	Value float64
}

// holds are the held nodes, rising, and their values. With F the other nodes and H these, what is solved is
// M[F,F]·ẋ[F] = A[F,F]·x[F] + u[F] + A[F,H]·x[H]. The solver's own state is 0 at H, so its figures are about F alone.
type holds struct {
	nodes  []int
	values []float64
}

func (s *System) newHolds(given []Hold, in inputs) (h holds, err error) {
	names := make([]string, len(given))
	for j, hold := range given {
		if names[j] = hold.Node; !dense.Finite(hold.Value) {
			return h, fault.Inputf("%q is held at %v; give a finite value", hold.Node, hold.Value)
		}
	}
	nodes, err := s.nodes(names, "--hold")
	if err != nil {
		return h, err
	}
	byNode := make(map[int]Hold, len(given))
	for j, hold := range given {
		switch earlier, twice := byNode[nodes[j]]; {
		case !twice || earlier.Value == hold.Value:
			byNode[nodes[j]] = hold
		case earlier.Node == hold.Node:
			return h, fault.Inputf("--hold fixes %q at both %v and %v; give it one value", hold.Node, earlier.Value, hold.Value)
		default:
			return h, fault.Inputf("--hold fixes %q at %v and %q at %v, but they are one node; give it one value", earlier.Node, earlier.Value, hold.Node, hold.Value)
		}
	}
	for j, node := range in.nodes {
		if hold, held := byNode[node]; held {
			return h, fault.Inputf("%s, but --hold fixes %q, so that input would do nothing; drop one of the two", in.describe(j), hold.Node)
		}
	}
	h.nodes = slices.Sorted(maps.Keys(byNode))
	for _, node := range h.nodes {
		h.values = append(h.values, byNode[node].Value)
	}
	return h, nil
}

// put writes the held values into a state.
func (h holds) put(x []float64) {
	for j, node := range h.nodes {
		x[node] = h.values[j]
	}
}

// clear zeroes a vector at the held nodes.
func (h holds) clear(x []float64) {
	for _, node := range h.nodes {
		x[node] = 0
	}
}

// among returns the holds of the probes, with their places among the probes for nodes.
func (h holds) among(p probes) (places holds) {
	if p.nodes == nil {
		return h
	}
	for place, node := range p.nodes {
		if j, held := slices.BinarySearch(h.nodes, node); held {
			places.nodes, places.values = append(places.nodes, place), append(places.values, h.values[j])
		}
	}
	return places
}

// feed returns A[F,H]·x[H], which the held nodes put into the others, with 0 at H.
func (h holds) feed(ctx context.Context, a *tqs.Matrix) ([]float64, error) {
	n, _ := a.Dims()
	x := make([]float64, n)
	if len(h.nodes) == 0 {
		return x, nil
	}
	h.put(x)
	fed, err := a.MulVec(ctx, x)
	if err == nil {
		h.clear(fed)
	}
	return fed, err
}
