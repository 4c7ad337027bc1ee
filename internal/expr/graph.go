// Package expr holds formulas for the numbers at a network's nodes, as a graph in which equal terms are one.
// It simplifies them as they are built, differentiates them, and substitutes in them.
package expr

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

// ID names a term of a [Graph]. A term's arguments have lower IDs than it has.
type ID int32

// Kind is what a term is.
type Kind uint8

// The kinds. Index numbers the inputs of each kind, and says which coupling a Product or a Solve has.
const (
	Number  Kind = iota
	Scalar       // an input that is the same at all nodes, and changes
	Column       // an input that differs by node, and stays
	Field        // an input that differs by node, and changes
	Apply        // Op of the arguments, node by node
	Product      // C·e, for the coupling C
	Solve        // the z of (diag(d) + C)·z = b, from the arguments d, b and a guess
)

// Reach says which kinds of input a term depends on. It is 0 for a number.
type Reach uint8

// The bits of a Reach. A product counts as a column, since it differs by node whatever it multiplies.
const (
	OnScalars Reach = 1 << iota
	OnColumns
	OnFields
)

// Term is one formula.
type Term struct {
	Kind  Kind
	Op    elementwise.Op
	Reach Reach
	Index int32
	args  [3]ID
	bits  uint64 // of a number
}

// Args returns the term's arguments.
func (t *Term) Args() []ID {
	switch t.Kind {
	case Apply:
		return t.args[:t.Op.Arity()]
	case Product:
		return t.args[:1]
	case Solve:
		return t.args[:]
	default:
		return nil
	}
}

// Value returns that of a number.
func (t *Term) Value() float64 { return math.Float64frombits(t.bits) }

// IsGlobal reports whether the term needs its arguments at all nodes.
func (t *Term) IsGlobal() bool { return t.Kind == Product || t.Kind == Solve }

// Graph is a growing set of terms. It is not safe for concurrent change.
type Graph struct {
	terms []Term
	ids   map[Term]ID
}

// The numbers that every graph starts with.
const (
	Zero ID = iota
	One
)

// NewGraph returns a graph of [Zero] and [One].
func NewGraph() *Graph {
	g := &Graph{ids: map[Term]ID{}}
	g.Number(0)
	g.Number(1)
	return g
}

// Len returns the number of terms.
func (g *Graph) Len() int { return len(g.terms) }

// At returns a term, which must not be changed.
func (g *Graph) At(id ID) *Term { return &g.terms[id] }

func (g *Graph) add(t Term) ID {
	for _, arg := range t.Args() {
		t.Reach |= g.terms[arg].Reach
	}
	id, known := g.ids[t]
	if !known {
		id = ID(len(g.terms))
		g.terms, g.ids[t] = append(g.terms, t), id
	}
	return id
}

// Number returns a constant.
func (g *Graph) Number(value float64) ID {
	if value == 0 {
		value = 0 // not −0
	}
	return g.add(Term{Kind: Number, bits: math.Float64bits(value)})
}

// Input returns a [Scalar], a [Column] or a [Field].
func (g *Graph) Input(kind Kind, index int) ID {
	return g.add(Term{Kind: kind, Index: int32(index), Reach: [...]Reach{Scalar: OnScalars, Column: OnColumns, Field: OnFields}[kind]})
}

// Product returns C·e.
func (g *Graph) Product(coupling int, e ID) ID {
	if e == Zero {
		return Zero
	}
	return g.add(Term{Kind: Product, Index: int32(coupling), Reach: OnColumns, args: [3]ID{e}})
}

// Solve returns the z of (diag(d) + C)·z = b. It is never taken for a column, so the solves of a step keep their order.
func (g *Graph) Solve(coupling int, d, b, guess ID) ID {
	return g.add(Term{Kind: Solve, Index: int32(coupling), Reach: OnColumns | OnFields, args: [3]ID{d, b, guess}})
}

// Walk visits each term that some roots are made of, once, and after its arguments.
func (g *Graph) Walk(visit func(id ID), roots ...ID) {
	seen := map[ID]bool{}
	var from func(id ID)
	from = func(id ID) {
		if seen[id] {
			return
		}
		seen[id] = true
		for _, arg := range g.At(id).Args() {
			from(arg)
		}
		visit(id)
	}
	for _, root := range roots {
		from(root)
	}
}

// Uses reports whether part occurs in e.
func (g *Graph) Uses(e, part ID) (found bool) {
	g.Walk(func(id ID) { found = found || id == part }, e)
	return found
}

// Substitution returns the function that puts some terms in the place of others. It takes over the map.
func (g *Graph) Substitution(replaced map[ID]ID) func(e ID) ID {
	var in func(e ID) ID
	in = func(e ID) ID {
		if result, known := replaced[e]; known {
			return result
		}
		t, result := *g.At(e), e
		for i, arg := range t.Args() {
			t.args[i] = in(arg)
		}
		switch t.Kind {
		case Apply:
			result = g.Apply(t.Op, t.Args()...)
		case Product:
			result = g.Product(int(t.Index), t.args[0])
		case Solve:
			result = g.Solve(int(t.Index), t.args[0], t.args[1], t.args[2])
		}
		replaced[e] = result
		return result
	}
	return in
}
