package tree

import (
	"context"
	"math"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Effort is how many solves by iteration an elimination may cost before it is given up.
type Effort float64

// The efforts that are not a count of solves.
const (
	// NoElimination asks for a spanning forest, and AnyElimination for an elimination tree.
	NoElimination  Effort = 0
	AnyElimination Effort = math.MaxFloat64
	// UsualEffort is for a matrix whose use is not known.
	UsualEffort Effort = 1000
)

// CheapElimination returns the multiplications up to which a matrix with so many nonzeros is eliminated, whatever its use.
// That is a tenth of a second, or about what it took to read and order the matrix.
func CheapElimination(nonzeros int) float64 { return max(1e9, 3000*float64(nonzeros)) }

// OfGraph returns a tree for a checked sparse matrix. A graph with no loop is its own tree, in which node i owns
// row i and column i, and components are joined by edges that come to have rank 0. A graph with loops gets an
// elimination tree, or its heaviest spanning forest if elimination would take more than the effort.
func OfGraph(ctx context.Context, a Sparse, effort Effort, memory budget.Limit) (*Tree, error) {
	rows, cols := a.Dims()
	if err := Fits(memory, max(rows, cols), rows, cols); err != nil {
		return nil, err
	}
	if max(rows, cols) >= math.MaxInt32 {
		return nil, fault.Inputf("a tree can be chosen for a sparse matrix of under 2³¹ rows and columns, and this one is %d×%d; give a tree", rows, cols)
	}
	g := newGraph(a)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	order := g.peeled()
	if len(order.order) == g.len() {
		return New(g.forestSpec(g.breadthFirst, rows, cols))
	}
	if effort > NoElimination {
		allowed := g.allowance(effort)
		done, err := order.minimiseDegrees(ctx, g, allowed)
		if err != nil {
			return nil, err
		}
		if done {
			return newChosen(order.spec(rows, cols), choice{true, false, allowed.needed})
		}
	}
	search := g.breadthFirst // which is what heaviestFirst comes to among equal edges
	if !isEven(a) {
		search = g.heaviestFirst(g.hefts(a))
	}
	return newChosen(g.forestSpec(search, rows, cols), choice{false, true, effort})
}

// choice is what OfGraph made of a graph with loops, and with what effort. It saves asking again, and no file keeps it.
type choice struct {
	eliminates, spans bool
	effort            Effort // the least that gives this elimination tree, or the one that gave up
}

func newChosen(spec Spec, c choice) (*Tree, error) {
	t, err := New(spec)
	if err == nil {
		t.choice = c
	}
	return t, err
}

// Spans reports whether t is a spanning forest that [OfGraph] would also choose with some effort.
func (t *Tree) Spans(effort Effort) bool { return t.choice.spans && effort <= t.choice.effort }

// Eliminates reports whether t is an elimination tree that [OfGraph] would also choose with some effort.
func (t *Tree) Eliminates(effort Effort) bool {
	return t.choice.eliminates && effort >= t.choice.effort
}

func (g graph) forestSpec(search func(root int, parent []int), rows, cols int) Spec {
	spec := Spec{Parent: g.spanningForest(search)}
	for axis, count := range []int{rows, cols} {
		if axis == int(Col) && rows == cols {
			spec.Size[Col] = spec.Size[Row]
			break
		}
		spec.Size[axis] = filled(g.len(), 1)
		clear(spec.Size[axis][count:])
	}
	return spec
}

// allowance bounds an ordering: the multiplications of the elimination that it finds, and the list entries that it reads to find it.
type allowance struct {
	effort, needed Effort
	cheap, reads   float64
	// perSolve returns the multiplications that an iterative solve is worth, which takes a pass over the graph to find.
	perSolve func() float64
}

func (g graph) allowance(effort Effort) *allowance {
	const (
		// An iteration takes as long for each nonzero as this many multiplications do in the dense kernels.
		iterationCost = 40
		// Iterations are at least this many, and more in proportion to the distance that a signal must go.
		leastIterations, iterationsPerEdge = 30, 3
		// Meshes in two and three dimensions take 4 to 12 reads for each nonzero. A read takes some 10 ns.
		readsPerNonzero, leastReads = 25, 2e7
	)
	nonzeros := len(g.neighbour) + g.len()
	return &allowance{
		effort: effort, cheap: CheapElimination(nonzeros),
		reads: max(readsPerNonzero*float64(nonzeros), leastReads) * max(float64(effort/UsualEffort), 1),
		perSolve: sync.OnceValue(func() float64 {
			return iterationCost * float64(nonzeros) * float64(leastIterations+iterationsPerEdge*int(g.depth()))
		}),
	}
}

// covers reports whether so much work is allowed.
func (a *allowance) covers(multiplications, reads float64) bool {
	if multiplications > a.cheap {
		a.needed = max(a.needed, Effort(multiplications/a.perSolve()))
	}
	return a.needed <= a.effort && reads <= a.reads
}
