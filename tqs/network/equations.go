package network

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/equations"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Equations (--equations) hold at every node, in place of the linear model. docs/equations.md has their language.
type Equations struct {
	// Text has one statement a line, and Name is what errors call it.
	Name, Text string
	// Set (--set) overrides constants.
	Set map[string]float64
	// Values gives names a number at each node, in the order of [System.Nodes], as the columns of --nodes do.
	Values map[string][]float64
}

// hodgkinHuxley is the name of the shipped equations.
const hodgkinHuxley = "hh"

// ReadEquations reads a file and checks its syntax. The path "hh" gives Hodgkin and Huxley's membrane, for a cell.
func ReadEquations(ctx context.Context, path string, o tqsio.Options) (Equations, error) {
	if path == hodgkinHuxley {
		return Equations{Name: path, Text: equations.HodgkinHuxley}, nil
	}
	src, lines, err := text.OpenLines(ctx, path, text.Options{Stdin: o.Stdin, Encoding: o.Text.Encoding})
	if err != nil {
		return Equations{}, err
	}
	defer src.Close()
	var all []byte
	for len(all) <= equations.MostBytes && lines.Next() {
		all = append(append(all, lines.Line()...), '\n')
	}
	if err := lines.Err(); err != nil {
		return Equations{}, err
	}
	e := Equations{Name: src.Name, Text: string(all)}
	_, err = equations.Parse(e.Name, e.Text)
	return e, err
}

// posed is equations on a network.
type posed struct {
	Equations
	// couplings are W, L and A, of which some are nil.
	couplings [expr.Couplings]*tqsio.Matrix
	source    *equations.Source
	// isImplicit says that a fixed step takes some coupling implicitly.
	isImplicit bool
}

func pose(e Equations) (p *posed, err error) {
	e.Name, e.Set, e.Values = cmp.Or(e.Name, "the equations"), maps.Clone(e.Set), maps.Clone(e.Values)
	p = &posed{Equations: e}
	p.source, err = equations.Parse(e.Name, e.Text)
	return p, err
}

// wanted lists the names to look for at the nodes.
func (p *posed) wanted() []string {
	return slices.DeleteFunc(slices.Clone(p.source.Wanted), func(name string) bool {
		_, isSet := p.Set[name]
		return isSet || p.Values[name] != nil
	})
}

// OpenEquations is [Open] for a system that obeys equations. An edge list or a cell gives them W and L, and any other file A.
// The table [tqsio.EdgeOptions.Nodes] gives the nodes' values, whatever the kind of file.
func OpenEquations(ctx context.Context, path string, e Equations, o tqsio.Options) (*System, error) {
	p, err := pose(e)
	if err != nil {
		return nil, err
	}
	calls, table := p.source.Calls, o.Edges.Nodes
	if o.Edges.Assume = o.Edges.Assume || calls[expr.Adjacency] || calls[expr.Laplacian]; calls[expr.Matrix] {
		o.Edges.Nodes, o.Edges.Assume = "", false
	}
	found, err := detect(ctx, path, &o)
	if err != nil {
		return nil, err
	}
	if found != tqsio.EdgeFile && found != tqsio.CellFile {
		o.Edges.Nodes = ""
		a, err := tqsio.Open(ctx, path, o)
		if err != nil {
			return nil, err
		}
		o.Edges.Nodes = table
		s, err := NewEquations(ctx, a, e, o)
		if err != nil {
			discard(a)
		}
		return s, err
	}
	o.Edges.Nodes = table
	g, err := tqsio.OpenGraph(ctx, path, tqsio.GraphParts{W: calls[expr.Adjacency], L: calls[expr.Laplacian], Values: p.wanted()}, o)
	if err != nil {
		return nil, err
	}
	p.couplings[expr.Adjacency], p.couplings[expr.Laplacian] = g.W, g.L
	s := &System{a: cmp.Or(g.L, g.W), kind: found, index: g.Index, equations: p}
	s.names, _ = s.a.Tree().Names()
	if err := s.bind(g.NodeValues, table); err != nil {
		discard(s)
		return nil, err
	}
	return s, nil
}

// NewEquations is [New] for a system that obeys equations, in which the matrix is A. The table [tqsio.EdgeOptions.Nodes] gives the nodes' values.
func NewEquations(ctx context.Context, a *tqsio.Matrix, e Equations, o tqsio.Options) (*System, error) {
	s, err := New(a)
	if err != nil {
		return nil, err
	}
	if s.equations, err = pose(e); err != nil {
		return nil, err
	}
	s.equations.couplings[expr.Matrix], o.Report = a, a.Report()
	values, err := tqsio.ReadNodeValues(ctx, o.Edges.Nodes, a, s.equations.wanted(), o)
	if err == nil {
		err = s.bind(values, o.Edges.Nodes)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// bind takes the values that were read from a table, and checks that each name has a meaning at each node.
func (s *System) bind(read tqsio.NodeValues, table string) error {
	p := s.equations
	setting := equations.Setting{Set: p.Set, Offered: read.Offered}
	for _, name := range slices.Sorted(maps.Keys(read.Values)) {
		if p.source.Defines(name) {
			s.a.Report().Notes = append(s.a.Report().Notes, "the nodes' own values of "+name+" take the place of its line in "+p.Name)
		} else if node := slices.IndexFunc(read.Values[name], math.IsNaN); node >= 0 {
			return fault.Inputf("%s has no %s for node %q; add it there, or a line %[2]s = … to %[4]s for the nodes that have none", table, name, s.name(node), p.Name)
		}
	}
	if unused := p.source.Unused(); unused != nil {
		s.a.Report().Notes = append(s.a.Report().Notes, p.Name+": nothing uses "+text.QuoteList(unused)+"; a starting value is written x(0) = …")
	}
	if p.Values == nil {
		p.Values = map[string][]float64{}
	}
	maps.Copy(p.Values, read.Values)
	setting.Columns = slices.Sorted(maps.Keys(p.Values))
	for index, a := range p.couplings {
		setting.Has[index] = a != nil
	}
	system, err := p.source.Bind(setting)
	for k := 0; err == nil && k < len(system.Names) && !p.isImplicit; k++ {
		_, p.isImplicit = system.Implicit(k)
	}
	return err
}

// Variables returns the names of the equations' variables, or nil for a linear system.
func (s *System) Variables() []string {
	if s.equations == nil {
		return nil
	}
	return slices.Clone(s.equations.source.Variables)
}

// UsualMethod returns the method that the command takes unless told: backward Euler for a linear system, and for
// equations in which a variable's rate is linear in L or A of itself, since those are mostly stiff. For any others it is Runge–Kutta.
func (s *System) UsualMethod() tqs.Method {
	if s.equations == nil || s.equations.isImplicit {
		return tqs.BackwardEuler
	}
	return tqs.RungeKutta
}
