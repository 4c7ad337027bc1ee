package evolve

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/algebra"
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/frontal"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Solver says how the systems of an implicit step are solved, where the network has loops.
type Solver int

// The solvers.
const (
	// Auto factors a system that never changes. Otherwise it iterates at each step where that looks quicker.
	Auto Solver = iota
	Direct
	Iterative
)

// A row whose d is at least pinned is not coupled to the others: it says x = b/d.
const pinned = 1e100

// mostSolved is where a solution counts as infinite, since the solvers' own sums of squares would overflow.
const mostSolved = 1e150

// shifted is the system (diag(d) + C)·x = b.
type shifted struct{ x, d, b, guess []float64 }

// solving is what a coupling knows of its shifted systems.
type solving struct {
	solver Solver
	// tree solves them if the network has no loop. Otherwise forest, unless it is nil, is their preconditioner.
	tree, forest *solve.ShiftedTree
	// fromLeaks says that multifrontal elimination may take d for the leaks.
	fromLeaks bool
	// worth is how many iterations take as long as a factorisation.
	worth int
}

func (c *coupling) prepareSolves(r *sweep.Run, solver Solver) (err error) {
	a := c.a
	if c.solver = solver; c.isLaplacian {
		if err := c.checkLaplacian(r); err != nil {
			return err
		}
		if c.tree, err = solve.NewShiftedTree(r, a); err != nil || c.tree != nil {
			return err
		}
	}
	// A factorisation with its checks takes about as long as this many products, before any fill.
	const anyFactors, leakyFactors = 60, 20
	if c.worth = anyFactors; a.Sparse == nil {
		return nil
	}
	if c.fromLeaks, err = r.Everywhere(a.Shape, c.isLaplacian && a.Pattern.Nested); err != nil {
		return err
	}
	if c.fromLeaks {
		c.worth = leakyFactors
	}
	counts := []float64{0, float64(len(a.Sparse.Lines[tree.Row].Slot) + a.Count(tree.Row))}
	for k := range a.Len() {
		counts[0] += min(math.Ceil(tree.EliminationCost(a.Size(tree.Row, k), max(a.Up[k], a.Down[k]))), 1<<40)
	}
	if err := r.AllReduce(a.Shape, counts, sweep.Plus); err != nil {
		return err
	}
	// The dense kernels do so many multiplications while an iteration passes one entry.
	const denseSpeed = 20
	// On so few entries an iteration mostly waits for its sums.
	const fewEntries = 200
	if c.worth += int(min(counts[0]/denseSpeed/max(counts[1], 1), mostIterations)); counts[1] < fewEntries && c.fromLeaks {
		c.worth = 0
	}
	if solver == Iterative && c.isLaplacian {
		c.forest, err = solve.NewShiftedForest(r, a)
	}
	return err
}

// checkLaplacian refuses columns that do not sum to zero, since the solves read only the entries off the diagonal.
func (c *coupling) checkLaplacian(r *sweep.Run) error {
	const rounding = 1e-8 // of a hub's sum, beside an estimate of its row's size
	sums, err := apply.Mul(r, c.a, dense.Trans, column(slices.Repeat([]float64{1}, len(c.sizes))))
	if err != nil {
		return err
	}
	isLaplacian := true
	for i, size := range c.sizes {
		isLaplacian = isLaplacian && !(math.Abs(sums.Data[i]) > rounding*size)
	}
	if isLaplacian, err = r.Everywhere(c.a.Shape, isLaplacian); isLaplacian || err != nil {
		return err
	}
	return fault.Inputf("L is no Laplacian, since a column does not sum to zero; give that matrix as A")
}

// factors solve one shifted system for any b, which they do not change.
type factors struct {
	method solve.Method
	// rounding estimates the relative error of a solution.
	rounding float64
	solve    func(r *sweep.Run, b []float64) (dense.Mat, error)
}

func (c *coupling) factor(r *sweep.Run, d []float64) (*factors, error) {
	if c.fromLeaks {
		f, err := frontal.FromLeaks(r, c.a, tree.Col, d)
		if !errors.Is(err, frontal.ErrUnsuited) {
			return &factors{solve.Leaky, 0, func(r *sweep.Run, b []float64) (dense.Mat, error) { return f.Solve(r, dense.NoTrans, column(b)) }}, err
		}
	}
	sum, scales, err := c.shift(r, d)
	if err != nil {
		return nil, err
	}
	f, err := solve.Factor(r, sum, nil)
	if err != nil {
		return nil, err
	}
	return &factors{f.Summary().Method, f.Summary().Error, func(r *sweep.Run, b []float64) (dense.Mat, error) {
		scaled := r.NewMat(len(b), 1)
		for i, scale := range scales {
			scaled.Data[i] = scale * b[i]
		}
		x, _, err := f.Solve(r, dense.NoTrans, scaled, false)
		return x, err
	}}, nil
}

// shift forms diag(d) + C. A pinned row is cleared, and scaled down to the size of the others. It also returns each row's scale.
func (c *coupling) shift(r *sweep.Run, d []float64) (sum *form.Piece, scales []float64, err error) {
	n := len(d)
	kept, extremes := slices.Repeat([]float64{1}, 2*n), []float64{0, 0} // the largest free row, and whether any is pinned
	for i, v := range d {
		if math.Abs(v) >= pinned {
			kept[i], extremes[1] = 0, 1
		} else {
			extremes[0] = max(extremes[0], math.Abs(v)+c.sizes[i])
		}
	}
	if err := r.AllReduce(c.a.Shape, extremes, math.Max); err != nil {
		return nil, nil, err
	}
	if sum = c.a; extremes[1] > 0 {
		if sum, err = algebra.Mask(r, sum, kept); err != nil {
			return nil, nil, err
		}
	}
	diagonal, scales := slices.Clone(d), kept[n:]
	for i, v := range d {
		if kept[i] == 0 {
			diagonal[i] = max(extremes[0], 1/pinned)
			scales[i] = diagonal[i] / v
		}
	}
	rows, err := form.DiagonalRows(r, c.a.Shape, diagonal)
	if err == nil {
		sum, err = algebra.AddSparse(r, sum, 1, rows)
	}
	return sum, scales, err
}

// solve uses f, unless that is nil. A system that is not finite gets NaN, and its watch says why.
func (c *room) solve(m *machine, f *factors, s shifted) error {
	r := m.r
	if c.tree != nil {
		if c.onTree == nil {
			c.onTree = c.tree.Solver(r)
		}
		m.tally.Method = solve.Leaky
		return c.onTree.Solve(r, s.x, s.d, s.b)
	}
	// The condition number is about 1 + spread.
	figures := []float64{0, 0} // whether the solution is out of range, and the spread
	for i, d := range s.d {
		if d = math.Abs(d); !(math.Abs(s.b[i])/(d+c.sizes[i]+tiny) < mostSolved && dense.Finite(d)) {
			figures[0] = 1
		} else if size := c.sizes[i]; size > figures[1]*d {
			figures[1] = size / d
		}
	}
	if err := r.AllReduce(c.a.Shape, figures, math.Max); err != nil || figures[0] > 0 {
		for i := range s.x {
			s.x[i] = math.NaN()
		}
		return err
	}
	if spread := figures[1]; f == nil && (c.solver == Iterative || c.solver == Auto && usualIterations(spread) < float64(c.worth)) {
		if solved, err := c.iterate(m, s, spread); solved || err != nil {
			return err
		}
	}
	if f == nil {
		var err error
		if f, err = c.factor(r, s.d); err != nil {
			return err
		}
	}
	x, err := f.solve(r, s.b)
	if err == nil {
		dense.Copy(column(s.x), x)
	}
	m.tally.Method, m.tally.StepError = f.method, max(m.tally.StepError, f.rounding)
	return err
}
