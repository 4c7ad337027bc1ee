package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Model is a network whose state obeys C·ẋ = −K·x + u.
type Model struct {
	// Names must not be changed, since Index reads it.
	Names []string
	// Index finds a node by name. It also knows the SWC ids that were joined into another node.
	Index func(name string) (int, bool)
	// Capacity is the diagonal of C. It is positive.
	Capacity    []float64
	Conductance *Conductance
	// Notes tells the user what the reader left out or assumed.
	Notes []string
}

// Builder gathers a model, which lacks Index and Conductance until Finish.
type Builder struct {
	Model
	// Leak holds each node's own loss.
	Leak []float64

	nodes   *text.NameSet
	aliases map[string]int
	letters strings.Builder // the block that new names go to
	flows   []flow
	loops   []flow
	twoWay  bool
}

// NewBuilder starts a model with no nodes. Unless it is directed, each edge carries a flow both ways.
func NewBuilder(directed bool) *Builder {
	return &Builder{nodes: text.NewNameSet(text.IDKey, 0), aliases: map[string]int{}, twoWay: !directed}
}

// Has reports whether a node has that name.
func (b *Builder) Has(name string) bool {
	_, known := b.nodes.Find(name)
	return known
}

// Find returns the node of that name, among those added so far.
func (b *Builder) Find(name string) (int, bool) { return b.nodes.Find(name) }

// Node returns the node of that name, which it adds with the given capacity if it is new.
func (b *Builder) Node(name string, capacity float64) int {
	k, isNew := b.nodes.Add(name)
	if isNew {
		b.nodes.Names[k] = b.packed(name)
		b.Names, b.Capacity, b.Leak = b.nodes.Names, append(b.Capacity, capacity), append(b.Leak, 0)
	}
	return k
}

// packed returns a copy of a name that lies next to the others. Left among the reader's garbage, it would keep pages that are mostly empty.
func (b *Builder) packed(name string) string {
	const block = 16 << 10
	if b.letters.Cap()-b.letters.Len() < len(name) {
		b.letters.Reset()
		b.letters.Grow(max(len(name), block))
	}
	b.letters.WriteString(name)
	return b.letters.String()[b.letters.Len()-len(name):]
}

// Alias lets Index find a node by a name that no node has.
func (b *Builder) Alias(name string, node int) { b.aliases[text.IDKey(name)] = node }

// Reserve makes room for so many edges, or refuses if src's memory cannot hold them.
func (b *Builder) Reserve(src *text.Source, edges int) error {
	const flowBytes = 16
	if err := array.CheckMemory(src.Memory, flowBytes*float64(edges)); err != nil {
		return src.Errorf("the network's matrix %w", err)
	}
	b.flows = slices.Grow(b.flows, edges)
	return nil
}

// Edge moves rate·x[from] out of one node and into another, and unless the model is directed, rate·x[to] back.
// An edge from a node to itself moves nothing, and shows only in the [Adjacency].
func (b *Builder) Edge(from, to int, rate float64) {
	switch f := (flow{uint32(from), uint32(to), rate}); {
	case rate == 0:
	case from == to:
		b.loops = append(b.loops, f)
	default:
		b.flows = append(b.flows, f)
	}
}

// CheckCounts refuses to add to so many nodes or edges that a model could not number one more.
func CheckCounts(src *text.Source, nodes, edges int) error {
	if max(nodes, edges) >= text.MostNames {
		return src.Errorf("it has 2³¹ nodes or edges, or more; give so large a network as a sparse matrix")
	}
	return nil
}

// Finish checks that no sum overflows, and lets go of the spare room in the lists.
func (b *Builder) Finish(src *text.Source) (*Model, error) {
	outflow := make([]float64, len(b.Names))
	for _, f := range b.flows {
		if outflow[f.from] += f.rate; b.twoWay {
			outflow[f.to] += f.rate
		}
	}
	for k, v := range b.Leak {
		if c := b.Capacity[k]; !(c > 0 && c <= math.MaxFloat64 && v+outflow[k] <= math.MaxFloat64) {
			return nil, src.Errorf("the numbers at node %s are beyond the range of float64; change their units", text.Quote(b.Names[k]))
		}
	}
	slices.SortStableFunc(b.loops, func(f, g flow) int { return cmp.Compare(f.from, g.from) })
	conductance := &Conductance{nodes: len(b.Names), flows: b.flows, loops: b.loops, twoWay: b.twoWay, sign: 1}
	if slices.ContainsFunc(b.Leak, func(v float64) bool { return v != 0 }) {
		conductance.leaks = slices.Clone(b.Leak)
	}
	nodes, aliases := b.nodes, b.aliases
	nodes.Names = slices.Clone(nodes.Names)
	index := func(name string) (int, bool) {
		if k, isAlias := aliases[text.IDKey(name)]; isAlias {
			return k, true
		}
		return nodes.Find(name)
	}
	return &Model{nodes.Names, index, slices.Clone(b.Capacity), conductance, b.Notes}, nil
}

// Note adds a note on the file that src reads.
func (b *Builder) Note(src *text.Source, format string, args ...any) {
	b.Notes = append(b.Notes, src.Name+": "+fmt.Sprintf(format, args...))
}
