package tqs

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/equations"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// DefaultRTol is the relative tolerance of an adaptive step, unless another is given.
const DefaultRTol = 1e-6

// Equations are nonlinear equations that hold at every node of a network, and a run of them. Nodes are row numbers.
// Package network does the same with files and names.
type Equations struct {
	// Text is in the language of docs/equations.md, and Name is what errors call it.
	Name, Text string
	// W, L and A are the matrices that the text may call. At least one is needed, and all must be square and on one tree.
	// L must be a Laplacian: no entry off its diagonal is positive, and each column sums to zero.
	W, L, A *Matrix
	// Set overrides definitions. Values gives a name a number at each node; that overrides a definition too, where it is not NaN.
	Set    map[string]float64
	Values map[string][]float64
	// Start, unless nil, is the first variable at t = 0. Hold fixes that variable at some nodes, once the others have their starting values.
	Start []float64
	Hold  map[int]float64
	// Inputs lists the nodes where u is not zero. InputValues has a row of u there for each of the rising InputTimes.
	// Between those u is linear, and beyond them it holds its first and last rows.
	Inputs                  []int
	InputTimes, InputValues []float64

	// Step is the time between rows of the output, and the length of a step unless the method is [RungeKutta]. Steps is how many the run has.
	Step   float64
	Steps  int
	Method Method
	// RTol and ATol bound the error of each adaptive step, at every node, by RTol·|x| + ATol. An RTol of 0 means
	// [DefaultRTol]. An ATol of 0 means a thousandth of RTol times the variable's largest size at that time.
	RTol, ATol float64
	// Solver says how an implicit step is solved on a network with loops.
	Solver Solver
	// Record names the variables to record; nil means the first. Probes lists the nodes to record; nil means all.
	Record []string
	Probes []int
}

func (e *Equations) couplings() [expr.Couplings]*Matrix { return [...]*Matrix{e.W, e.L, e.A} }

// check returns the number of nodes.
func (e *Equations) check() (n int, err error) {
	var first *Matrix
	for _, a := range e.couplings() {
		if first = cmp.Or(first, a); a != nil && err == nil {
			err = cmp.Or(checkSquare(a.location.tree, "can be simulated"), first.conform(a, "used together", [2]tree.Axis{tree.Row, tree.Row}))
		}
	}
	if first == nil {
		return 0, fault.Inputf("the equations have no W, L or A; give at least one, which says what the nodes are")
	}
	n, _ = first.Dims()
	for _, name := range slices.Sorted(maps.Keys(e.Values)) {
		if len(e.Values[name]) != n {
			return 0, fault.Inputf("%s has %d values for %d nodes; give one for each", name, len(e.Values[name]), n)
		}
	}
	const leastRTol = 1e-14
	outside := func(node int) bool { return node < 0 || node >= n }
	switch {
	case err != nil:
		return 0, err
	case !(e.Step > 0) || e.Steps < 0 || e.Steps > tree.MaxSize || !dense.Finite(e.Step*float64(e.Steps)):
		return 0, fault.Inputf("there are %d steps of length %v; give 0 or more, of a positive, finite length", e.Steps, e.Step)
	case e.Method < BackwardEuler || e.Method > RungeKutta:
		return 0, fault.Inputf("there is no method %d", e.Method)
	case e.RTol != 0 && !(leastRTol <= e.RTol && e.RTol < 1) || !(e.ATol >= 0 && dense.Finite(e.ATol)):
		return 0, fault.Inputf("--rtol is %v and --atol %v; give the first from %v up to 1, and the second finite and not negative", e.RTol, e.ATol, leastRTol)
	case e.Start != nil && len(e.Start) != n:
		return 0, fault.Inputf("the start has %d values for %d nodes; give one for each", len(e.Start), n)
	case slices.ContainsFunc(slices.Concat(e.Inputs, e.Probes, slices.Collect(maps.Keys(e.Hold))), outside):
		return 0, fault.Inputf("an input, a hold or a probe is not one of the nodes, which are 0 to %d", n-1)
	case len(e.InputValues) != len(e.Inputs)*len(e.InputTimes) || len(e.Inputs) > 0 && len(e.InputTimes) == 0 || !rises(e.InputTimes):
		return 0, fault.Inputf("the inputs have %d nodes, %d times and %d values; give rising times, and a value for each node at each", len(e.Inputs), len(e.InputTimes), len(e.InputValues))
	}
	return n, cmp.Or(Plan{Solver: e.Solver}.check(), checkFinite("a constant", slices.Collect(maps.Values(e.Set))...), checkFinite("an entry of the start", e.Start...),
		checkFinite("a held value", slices.Collect(maps.Values(e.Hold))...), checkFinite("an input", e.InputValues...), checkFinite("an input's time", e.InputTimes...))
}

func rises(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}

// columns returns the nodes' values that the text can use, and their names. They are copies, since a lost worker needs them again.
func (e *Equations) columns(source *equations.Source, n int) (names []string, columns [][]float64) {
	for _, name := range source.Wanted {
		if _, isSet := e.Set[name]; e.Values[name] != nil && !isSet {
			names, columns = append(names, name), append(columns, slices.Clone(e.Values[name]))
		}
	}
	if e.Start != nil {
		names, columns = append(names, equations.StartColumn), append(columns, slices.Clone(e.Start))
	}
	if len(e.Hold) > 0 {
		held := slices.Repeat([]float64{math.NaN()}, n)
		for node, value := range e.Hold {
			held[node] = value
		}
		names, columns = append(names, equations.HoldColumn), append(columns, held)
	}
	return names, columns
}

// recorded returns the numbers of the variables to record.
func (e *Equations) recorded(variables []string) (numbers []int, err error) {
	for _, name := range e.Record {
		k := slices.Index(variables, name)
		if k < 0 {
			return nil, fault.Inputf("--record names %q, which is no variable of %s; its variables are %q", name, e.Name, variables)
		}
		numbers = append(numbers, k)
	}
	if numbers == nil {
		numbers = []int{0}
	}
	return numbers, nil
}

// problem returns what all pieces are told, and the nodes' values. It finds any mistake in the text.
func (e *Equations) problem(n int) (p job.Problem, system *expr.System, columns [][]float64, err error) {
	p = job.Problem{Name: e.Name, Text: e.Text, Setting: equations.Setting{Set: maps.Clone(e.Set), Driven: len(e.Inputs) > 0}}
	source, err := equations.Parse(e.Name, e.Text)
	if err != nil {
		return p, nil, nil, err
	}
	p.Setting.Columns, columns = e.columns(source, n)
	for index, a := range e.couplings() {
		p.Setting.Has[index] = a != nil
	}
	if system, err = source.Bind(p.Setting); err != nil {
		return p, nil, nil, err
	}
	p.Course = evolve.Course{Method: evolve.Method(e.Method), Solver: evolve.Solver(e.Solver), Step: e.Step, Steps: e.Steps, RTol: cmp.Or(e.RTol, DefaultRTol), ATol: e.ATol}
	p.Course.Record, err = e.recorded(source.Variables)
	return p, system, columns, err
}

// placed returns the couplings side by side, each with a node's rows and columns the same, on a tree that suits the solver. done frees the copies.
func (e *Equations) placed(ctx context.Context, system *expr.System) (matrices []*Matrix, done func(), err error) {
	var copies []*Matrix
	done = func() {
		for _, a := range copies {
			a.discard()
		}
	}
	change := func(i int, by func(a *Matrix) (*Matrix, error)) {
		if err != nil {
			return
		}
		var b *Matrix
		if b, err = by(matrices[i]); err == nil && b != matrices[i] {
			matrices[i], copies = b, append(copies, b)
		}
	}
	all, lead := e.couplings(), -1
	matrices = slices.DeleteFunc(slices.Clone(all[:]), func(a *Matrix) bool { return a == nil })
	for k := 0; k < len(system.Names) && e.Method != RungeKutta && lead < 0; k++ {
		if product, found := system.Implicit(k); found {
			lead = slices.Index(matrices, all[system.At(product).Index])
		}
	}
	if lead >= 0 && !slices.ContainsFunc(matrices, func(a *Matrix) bool { return a.ranks.Pattern == nil }) {
		effort := [...]tree.Effort{Auto: tree.Effort(max(e.Steps, 1)), Direct: tree.AnyElimination, Iterative: tree.NoElimination}[e.Solver]
		change(lead, func(a *Matrix) (*Matrix, error) { return a.movedFor(ctx, effort, a.leaks) })
	}
	lead = max(lead, 0)
	for i := range matrices {
		change(i, func(a *Matrix) (*Matrix, error) {
			if there := matrices[lead].location; there.tree.CheckSameNodes(a.location.tree) != nil || !there.tree.Layout(tree.Row).Equal(a.location.tree.Layout(tree.Row)) {
				return a.rewritten(ctx, there)
			}
			return matrices[lead].location.bring(ctx, a)
		})
	}
	for i := range matrices {
		change(i, func(a *Matrix) (*Matrix, error) { return a.aligned(ctx) })
	}
	if err != nil {
		done()
	}
	return matrices, done, err
}

// share returns the function that gives each piece its own part of the problem.
func (e *Equations) share(loc *location, problem job.Problem, columns [][]float64, probes probeShares) inputs {
	driven := loc.tree.Shares(loc.placement.Pieces(), e.Inputs)
	times, values := slices.Clone(e.InputTimes[:len(e.InputTimes)*min(len(e.Inputs), 1)]), dense.Wrap(len(e.InputTimes), len(e.Inputs), slices.Clone(e.InputValues))
	return func(piece *tree.Shape) (job.Input, error) {
		share := evolve.Share{
			Columns: dense.New(len(columns), piece.Count(tree.Row)), Probes: probes.byPiece[piece].Rows,
			Drive: evolve.Drive{Rows: driven[piece].Rows, Times: times, Values: listedColumns(values, driven[piece])},
		}
		for k, values := range columns {
			copy(share.Columns.Row(k), loc.tree.Gather(piece, tree.Row, column(values)).Data)
		}
		return &job.Equations{Problem: problem, Share: share}, nil
	}
}
