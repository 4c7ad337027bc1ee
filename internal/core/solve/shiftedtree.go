package solve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// ShiftedTree solves (diag(d) + K)·x = b for a network K with no loop, and a d that is new each time. It is
// leakyElimination and the solve's way up in one pass, with d added to the leaks. It never changes.
type ShiftedTree struct {
	// The multipliers of entries are K's own: −w and −w′ for a row, and −1 for an empty node.
	entries *elimination
	// leaks are the sums of K's columns; nil for zeros.
	leaks []float64
}

// NewShiftedTree returns nil unless the Laplacian lies on its own tree.
func NewShiftedTree(r *sweep.Run, laplacian *form.Piece) (*ShiftedTree, error) {
	if laplacian.Sparse != nil {
		return nil, nil
	}
	e, err := networkEntries(r, laplacian)
	if e == nil {
		return nil, err
	}
	return &ShiftedTree{entries: e.elimination}, nil
}

// NewShiftedForest takes a Laplacian in sparse form with only the edges of its tree, but all of its diagonal. It is nil if that tree has larger nodes.
func NewShiftedForest(r *sweep.Run, laplacian *form.Piece) (*ShiftedTree, error) {
	rows, _, err := forestRows(r, laplacian)
	if err != nil {
		return nil, err
	}
	forest, err := form.FromRows(r, rows)
	if err != nil {
		return nil, err
	}
	t, err := NewShiftedTree(r, forest)
	if t == nil {
		return nil, err
	}
	ones := slices.Repeat([]float64{1}, forest.Count(tree.Row))
	sums, err := apply.Mul(r, forest, dense.Trans, dense.Wrap(len(ones), 1, ones))
	t.leaks = sums.Data
	return t, err
}

// ShiftedSolver is a [ShiftedTree] with room for one solve at a time.
type ShiftedSolver struct {
	*ShiftedTree
	// factors has what the way down reads.
	factors elimination
	// passed goes to the parent's leak, and lifted to its right-hand side. Both go by slot.
	passed, lifted []float64
	x, d, b        []float64
}

// Solver makes that room.
func (t *ShiftedTree) Solver(r *sweep.Run) *ShiftedSolver {
	list := func() []float64 { return r.NewMat(t.entries.shape.Len()+1, 1).Data }
	s := &ShiftedSolver{ShiftedTree: t, factors: *t.entries, passed: list(), lifted: list()}
	s.factors.inverse, s.factors.multiplier[1] = list(), slices.Clone(t.entries.multiplier[1])
	return s
}

// Solve sets x, which has room for a number at each node and one more.
func (s *ShiftedSolver) Solve(r *sweep.Run, x, d, b []float64) error {
	if s.x, s.d, s.b = x[:cap(x)], d, b; s.leaks != nil {
		s.d = s.passed // each is read before it is overwritten
		for i, leak := range s.leaks {
			s.d[i] = d[i] + leak
		}
	}
	e := &s.factors
	if err := r.UpRuns(e.shape, sweep.Quiet, edgeNumbers{e, [][]float64{s.passed, s.lifted}}, s.rise); err != nil {
		return err
	}
	return (&substitution{elimination: e, falling: e.multiplier[1], x: s.x}).descend(r)
}

// rise is the rule leak = d + Σ passed, y = b + Σ lifted and pivot = leak + w. It passes w′·leak/pivot, and lifts w·y/pivot.
func (s *ShiftedSolver) rise(_ *sweep.Scratch, nodes tree.Span) error {
	e := &s.factors
	if !e.isBushy() {
		s.riseRows(nodes)
		return nil
	}
	own, other := s.entries.multiplier[0], s.entries.multiplier[1]
	for k := nodes.Lo; k < nodes.Hi; k++ {
		slot, leak, y := e.slot(k), 0.0, 0.0
		if slot < e.rows {
			leak, y = s.d[slot], s.b[slot]
		}
		for _, c := range e.shape.Children(k) {
			leak, y = leak+s.passed[e.slot(c)], y+s.lifted[e.slot(c)]
		}
		if slot >= e.rows {
			s.x[slot], s.passed[slot], s.lifted[slot] = 0, leak, y
			continue
		}
		inverse := 1 / (leak - own[slot])
		s.x[slot], e.inverse[slot], e.multiplier[1][slot] = y, inverse, other[slot]*inverse
		s.passed[slot], s.lifted[slot] = -other[slot]*leak*inverse, -own[slot]*y*inverse
	}
	return nil
}

// riseRows is rise with no empty node. It keeps the message of the child just before in registers, since that chain sets the pace.
func (s *ShiftedSolver) riseRows(nodes tree.Span) {
	e := &s.factors
	lo, n := e.slot(nodes.Lo), nodes.Len()
	var passed, lifted float64
	if e.followsChild(nodes.Lo) {
		passed, lifted = s.passed[lo-1], s.lifted[lo-1]
	}
	sides, parent, b, x := e.sidesFrom(lo), e.parent[lo:][:n], s.b[lo:][:n], s.x[lo:][:n]
	own, other, inverses, falling := s.entries.multiplier[0][lo:][:n], s.entries.multiplier[1][lo:][:n], e.inverse[lo:][:n], e.multiplier[1][lo:][:n]
	allPassed, allLifted := s.passed[lo:][:n], s.lifted[lo:][:n]
	for i, leak := range s.d[lo:][:n] {
		y := b[i]
		for ; len(sides) > 0 && int(sides[0].parent) == lo+i; sides = sides[1:] {
			leak, y = leak+s.passed[sides[0].child], y+s.lifted[sides[0].child]
		}
		leak, y = leak+passed, y+lifted
		inverse := 1 / (leak - own[i])
		x[i], inverses[i], falling[i] = y, inverse, other[i]*inverse
		passed, lifted = float64(-other[i]*leak*inverse), float64(-own[i]*y*inverse)
		if allPassed[i], allLifted[i] = passed, lifted; int(parent[i]) != lo+i+1 {
			passed, lifted = 0, 0
		}
	}
}
