package linear

import (
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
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
	// It stands beside the entry that it cancels, so a column summed in order gives the leak exactly.
	Conductance *tqs.Triplets
	// Notes tells the user what the reader left out or assumed.
	Notes []string
}

// Builder gathers a model. Until Finish, Conductance lacks the leaks.
type Builder struct {
	Model
	// Leak holds each node's own loss.
	Leak    []float64
	byKey   map[string]int
	outflow []float64
}

// NewBuilder starts a model with no nodes.
func NewBuilder() *Builder {
	return &Builder{Model: Model{Conductance: &tqs.Triplets{}}, byKey: map[string]int{}}
}

// Has reports whether a node has that name.
func (b *Builder) Has(name string) bool {
	_, known := b.byKey[text.IDKey(name)]
	return known
}

// Node returns the node of that name, which it adds with the given capacity if it is new.
func (b *Builder) Node(name string, capacity float64) int {
	key := text.IDKey(name)
	k, known := b.byKey[key]
	if !known {
		k = len(b.Names)
		b.byKey[key] = k
		b.Names, b.Capacity, b.Leak, b.outflow = append(b.Names, name), append(b.Capacity, capacity), append(b.Leak, 0), append(b.outflow, 0)
	}
	return k
}

// Alias lets Index find a node by another name.
func (b *Builder) Alias(name string, node int) { b.byKey[text.IDKey(name)] = node }

// Reserve makes room for so many flows and for the leaks, or refuses if src's memory cannot hold them.
func (b *Builder) Reserve(src *text.Source, flows int) error {
	const tripletBytes = 24
	k, more := b.Conductance, 2*flows+len(b.Names)
	if err := array.CheckMemory(src.Memory, tripletBytes*float64(more)); err != nil {
		return src.Errorf("the network's matrix %w", err)
	}
	k.I, k.J, k.V = slices.Grow(k.I, more), slices.Grow(k.J, more), slices.Grow(k.V, more)
	return nil
}

// Flow moves rate·x[from] out of one node and into another.
func (b *Builder) Flow(from, to int, rate float64) {
	if from != to && rate != 0 {
		b.outflow[from] += rate
		b.Conductance.Add(from, from, rate)
		b.Conductance.Add(to, from, -rate)
	}
}

// Finish adds the leaks, and checks that no sum has overflowed.
func (b *Builder) Finish(src *text.Source) (*Model, error) {
	for k, v := range b.Leak {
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

// Note adds a note on the file that src reads.
func (b *Builder) Note(src *text.Source, format string, args ...any) {
	b.Notes = append(b.Notes, src.Name+": "+fmt.Sprintf(format, args...))
}
