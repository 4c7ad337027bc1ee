package evolve

import (
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Method is a way to take steps.
type Method int

// The methods.
const (
	BackwardEuler Method = iota
	CrankNicolson
	RungeKutta
)

// Course is the part of a run's description that is the same for every piece.
type Course struct {
	Method Method
	Solver Solver
	// Step is the time between rows of the output, and that of a fixed step. Steps is how many the run has.
	Step  float64
	Steps int
	// RTol and ATol bound the error of an adaptive step. An ATol of 0 follows each variable's size.
	RTol, ATol float64
	// Record lists the variables that are recorded at each probe.
	Record []int
}

// Share is a piece's own part of it.
type Share struct {
	// Columns has a row for each of the system's.
	Columns dense.Mat
	Drive   Drive
	Probes  []int
}

// Model is equations on a piece, compiled for one method. It never changes.
type Model struct {
	Course
	system    *expr.System
	shape     *tree.Shape
	rows      int
	drive     Drive
	probes    []int
	couplings [expr.Couplings]*coupling
	// constants has the terms that differ by node and never change, and factored the solves whose diagonals are such terms.
	constants map[expr.ID][]float64
	factored  map[expr.ID]*factors
	start     *program
	method    method
	// idle is the machine of the last run, since fresh pages are slow to fault in.
	idle atomic.Pointer[machine]
}

// method is a compiled way to take steps.
type method interface {
	// programs lists them all, with nil for one that is not needed.
	programs() []*program
	// advance moves the state on by a leg, or less, and gives record the probes' values at each output step.
	advance(m *machine, s *State, leg Leg, record recorder) (Trouble, error)
}

// recorder takes the values of variable k at row i, if the step is one of those that are kept.
type recorder func(step int, value func(k, i int) float64)

// mostTerms bounds the formulas of a step, which an implicit method makes anew for each variable.
const mostTerms = 1 << 20

func checkTerms(s *expr.System) error {
	if s.Len() > mostTerms {
		return fault.Inputf("an implicit step of these equations has over %d terms; use --method rk, or fewer variables", mostTerms)
	}
	return nil
}

// NewModel takes over a system, whose couplings are given by their indices.
func NewModel(r *sweep.Run, system *expr.System, matrices [expr.Couplings]*form.Piece, course Course, share Share) (_ *Model, err error) {
	m := &Model{Course: course, system: system, drive: share.Drive, probes: share.Probes, constants: map[expr.ID][]float64{}, factored: map[expr.ID]*factors{}}
	for index, a := range matrices {
		if a == nil {
			continue
		}
		m.shape, m.rows = a.Shape, a.Count(tree.Row)
		if m.couplings[index], err = newCoupling(r, a, index == expr.Laplacian); err == nil {
			err = m.couplings[index].measure(r)
			m.constants[sizesOf(system, index)] = m.couplings[index].sizes
		}
		if err != nil {
			return nil, err
		}
	}
	for k := range system.Columns {
		m.constants[system.Input(expr.Column, k)] = share.Columns.Row(k)
	}
	m.constants[system.FirstDrive()] = r.NewMat(m.rows, 1).Data
	m.drive.mean(m.constants[system.FirstDrive()], 0)
	if m.start = compile(system.Graph, false, append(kept(system.Starts), constantOperands(system)...)); course.Method == RungeKutta {
		m.method = newRungeKutta(system, course)
	} else if m.method, err = newSplitting(system, course); err != nil {
		return nil, err
	}
	if err := m.workOutConstants(r); err != nil {
		return nil, err
	}
	return m, m.prepareSolves(r)
}

// constantOperands are those of the products that are taken only once. No step watches them, and a product would spread a NaN.
func constantOperands(s *expr.System) (outputs []output) {
	for k, f := range s.Rates {
		for _, id := range productsIn(s, f) {
			if t := s.At(id); t.Reach == expr.OnColumns {
				outputs = append(outputs, output{term: t.Args()[0], variable: k})
			}
		}
	}
	return outputs
}

// sizesOf returns the column of a coupling's row sizes.
func sizesOf(s *expr.System, coupling int) expr.ID { return s.Input(expr.Column, s.Columns+1+coupling) }

// kept makes an output of a term for each variable.
func kept(terms []expr.ID) []output { return outputsOf(terms, true) }

// measured is kept for terms of which only the peaks are wanted.
func measured(terms []expr.ID) []output { return outputsOf(terms, false) }

func outputsOf(terms []expr.ID, isKept bool) (outputs []output) {
	for k, term := range terms {
		outputs = append(outputs, output{term, k, isKept})
	}
	return outputs
}

func (m *Model) programs() []*program {
	return slices.DeleteFunc(append(m.method.programs(), m.start), func(p *program) bool { return p == nil })
}

// workOutConstants finds the terms that the programs take as inputs, and lets go of those that none does.
func (m *Model) workOutConstants(r *sweep.Run) error {
	var terms []expr.ID
	needed := map[expr.ID][]float64{}
	for _, p := range m.programs() {
		for _, id := range p.inputs {
			if _, known := needed[id]; known || m.system.At(id).Kind == expr.Field {
				continue
			}
			if needed[id] = m.constants[id]; m.system.At(id).Kind != expr.Column {
				terms = append(terms, id)
			}
		}
	}
	run := m.borrow(r)
	defer m.giveBack(run)
	vectors := run.newVectors(len(terms))
	_, err := run.run(compile(m.system.Graph, false, kept(terms)), nil, nil, vectors)
	for i, id := range terms {
		needed[id] = vectors[i]
	}
	m.constants = needed
	return err
}

// prepareSolves readies the couplings that are solved with, and factors each system that never changes.
func (m *Model) prepareSolves(r *sweep.Run) (err error) {
	var ready [expr.Couplings]bool
	byDiagonal := map[[2]expr.ID]*factors{}
	for _, id := range solvesOf(m.system, m.programs()) {
		t := m.system.At(id)
		c, d := m.couplings[t.Index], t.Args()[0]
		if !ready[t.Index] {
			if ready[t.Index], err = true, c.prepareSolves(r, m.Solver); err != nil {
				return err
			}
		}
		key := [2]expr.ID{expr.ID(t.Index), d}
		if _, done := byDiagonal[key]; !done && c.tree == nil && m.Solver != Iterative && m.system.At(d).Reach&^expr.OnColumns == 0 {
			if byDiagonal[key], err = m.factorConstant(r, c, d); err != nil {
				return err
			}
		}
		m.factored[id] = byDiagonal[key]
	}
	return nil
}

// factorConstant returns nil for a diagonal that is not finite, which the first step reports.
func (m *Model) factorConstant(r *sweep.Run, c *coupling, d expr.ID) (*factors, error) {
	diagonal := m.constants[d]
	if t := m.system.At(d); t.Kind == expr.Number {
		diagonal = slices.Repeat([]float64{t.Value()}, m.rows)
	}
	if finite, err := r.Everywhere(m.shape, dense.Finite(elementwise.Best().Largest(diagonal))); !finite {
		return nil, err
	}
	return c.factor(silent(r), diagonal)
}

func solvesOf(s *expr.System, programs []*program) (solves []expr.ID) {
	for _, p := range programs {
		for _, stage := range p.stages {
			for _, e := range stage.exchanges {
				if s.At(e.terms[0]).Kind == expr.Solve {
					solves = append(solves, e.terms[0])
				}
			}
		}
	}
	return solves
}

func silent(r *sweep.Run) *sweep.Run {
	quiet := *r
	quiet.Progress = nil
	return &quiet
}

func (m *Model) borrow(r *sweep.Run) *machine {
	run := m.idle.Swap(nil)
	if run == nil {
		run = &machine{Model: m, kernels: elementwise.Best()}
	}
	run.r, run.tally, run.locates = silent(r), Tally{}, false
	return run
}

func (m *Model) giveBack(run *machine) {
	run.vectors[inOutput] = nil
	clear(run.vectors[inInput])
	m.idle.Store(run)
}

// Tally is what the solves of a leg came to.
type Tally struct {
	// Method is that of the last solve, and StepError the largest relative error that one may have left.
	Method     solve.Method
	StepError  float64
	Iterations int
}
