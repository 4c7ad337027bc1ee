// Package network turns edge lists and SWC morphologies into linear models C·ẋ = −K·x + u.
//
// Whatever is wrong with a file is an input error (see package fault) that
// names the file, the place and the cure.
package network

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/text"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Model is a network whose state obeys C·ẋ = −K·x + u.
type Model struct {
	Names []string
	// Index finds a node by name. It also knows the SWC ids that were joined into another node.
	Index func(name string) (int, bool)
	// Capacity is the diagonal of C. It is positive.
	Capacity []float64
	// Conductance is K: the Laplacian, plus the leaks on its diagonal. Each term of the diagonal is an entry of its own, so none is rounded away.
	Conductance *tqs.Triplets
	// Notes tells the user what the reader left out or assumed.
	Notes []string
}

// builder gathers a model. Until finish, Conductance lacks the leaks.
type builder struct {
	Model
	byKey         map[string]int
	leak, outflow []float64
}

func newBuilder() *builder {
	return &builder{Model: Model{Conductance: &tqs.Triplets{}}, byKey: map[string]int{}}
}

func (b *builder) has(name string) bool {
	_, known := b.byKey[text.IDKey(name)]
	return known
}

// node returns the node of that name, which it adds with the given capacity if it is new.
func (b *builder) node(name string, capacity float64) int {
	key := text.IDKey(name)
	k, known := b.byKey[key]
	if !known {
		k = len(b.Names)
		b.byKey[key] = k
		b.Names, b.Capacity, b.leak, b.outflow = append(b.Names, name), append(b.Capacity, capacity), append(b.leak, 0), append(b.outflow, 0)
	}
	return k
}

// flow moves rate·x[from] out of one node and into another.
func (b *builder) flow(from, to int, rate float64) {
	if from != to && rate != 0 {
		b.outflow[from] += rate
		b.Conductance.Add(from, from, rate)
		b.Conductance.Add(to, from, -rate)
	}
}

func (b *builder) finish(src *text.Source) (*Model, error) {
	for k, v := range b.leak {
		if c := b.Capacity[k]; !(c > 0 && c <= math.MaxFloat64 && v+b.outflow[k] <= math.MaxFloat64) {
			return nil, src.Errorf("the numbers at node %s are beyond the range of float64; change their units", text.Quote(b.Names[k]))
		}
		b.Conductance.Add(k, k, v)
	}
	model, byKey := b.Model, b.byKey
	model.Conductance.Rows, model.Conductance.Cols = len(b.Names), len(b.Names)
	model.Index = func(name string) (int, bool) {
		k, ok := byKey[text.IDKey(name)]
		return k, ok
	}
	return &model, nil
}
