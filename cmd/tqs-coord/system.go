package main

import (
	"slices"
	"sort"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// system is M·ẋ = A·x + u, as a user's files and flags give it.
type system struct {
	tqs.Dynamics
	a     *tqs.Matrix
	path  string
	kind  kind.Kind
	names []string // nil when nodes are row numbers
	index func(name string) (int, bool)
	// probeNames are as the user gave them; nil when every node is a probe.
	probeNames []string
}

func (r *run) readSystem(path string, f simulateFlags) (*system, error) {
	s := &system{path: path}
	var (
		a   matrix
		err error
	)
	if s.kind, err = r.kindOf(path); r.kernel.Name != "" || isTQS(path) {
		s.kind, err = kind.Matrix, nil
	}
	switch {
	case err != nil:
	case s.kind == kind.Newick:
		err = fault.Inputf("%s is a phylogeny, which has no dynamics; 'tqs-coord build' gives its covariance", path)
	case s.kind == kind.Matrix:
		a, err = r.matrix(path, r.square(path))
	case f.mass != "":
		err = fault.Inputf("--mass is for a matrix; an edge list takes capacities from --nodes, and a cell from --cm")
	default:
		a, err = r.buildNegated(s)
	}
	if err != nil {
		return nil, err
	}
	if s.a, _ = a.(*tqs.Matrix); s.a == nil {
		return nil, fault.Inputf("%s is complex, and simulate takes real systems; 'tqs-coord expm' gives a complex propagator", path)
	}
	r.report.describeMatrix(a)
	if s.names = explicitNames(a.Tree()); s.index == nil {
		s.index = s.rowNumber
		if s.names != nil {
			s.index = text.NewNameIndex(s.names).Find
		}
	}
	if s.probeNames = f.probes; f.mass != "" {
		err = r.readMass(s, f.mass)
	}
	for i := 0; i < len(f.probes) && err == nil; i++ {
		s.Probes = append(s.Probes, 0)
		s.Probes[i], err = s.node(f.probes[i], "--probe")
	}
	if err != nil {
		return nil, err
	}
	return s, r.readInputs(s, f)
}

// buildNegated returns the A of a network, which is minus its conductances.
func (r *run) buildNegated(s *system) (matrix, error) {
	model, err := r.readModel(s.path, s.kind)
	if err != nil {
		return nil, err
	}
	r.columnsTaken, s.Mass, s.index = true, model.Capacity, model.Index
	floats.Scale(-1, model.Conductance.V)
	return r.buildModel(s.path, model, anySize)
}

func (s *system) size() int {
	n, _ := s.a.Dims()
	return n
}

func (s *system) rowNumber(name string) (int, bool) {
	i, err := strconv.Atoi(name)
	return i, err == nil && 0 <= i && i < s.size()
}

func (s *system) node(name, source string) (int, error) {
	i, found := s.index(name)
	switch {
	case found:
		return i, nil
	case s.names == nil:
		return 0, fault.Inputf("%s names %q, but the nodes of %s are its row numbers, 0 to %d", source, name, s.path, s.size()-1)
	default:
		return 0, fault.Inputf("%s names %q, which is not a node of %s; its nodes start %q", source, name, s.path, s.names[:min(len(s.names), 4)])
	}
}

// probeLabels returns a name for each probe.
func (s *system) probeLabels() []string {
	if s.probeNames != nil {
		return s.probeNames
	}
	return orNumbers(s.names, s.size())
}

// readNodeVector reads one real number for each node.
func (r *run) readNodeVector(s *system, path string) ([]float64, error) {
	v, err := r.readVectors(path)
	if err == nil {
		_, err = r.matchNames(v, s.a, true)
	}
	if err == nil {
		err = v.mustHave(s.size(), "nodes", s.path)
	}
	if err == nil && (v.Cols != 1 || v.Imag != nil) {
		err = fault.Inputf("%s must hold one real number for each node, but has %d columns or is complex", path, v.Cols)
	}
	if err != nil {
		return nil, err
	}
	return v.Dense, nil
}

// readMass takes a vector as the diagonal, and builds anything else on A's tree.
func (r *run) readMass(s *system, path string) (err error) {
	if !isTQS(path) {
		peek := *r
		if a, err := peek.readArray(path, false); err == nil && a.Cols == 1 {
			s.Mass, err = r.readNodeVector(s, path)
			return err
		}
	}
	r.partner = s.a.Tree()
	m, err := r.matrix(path, r.square(path))
	if r.report.describeMatrix(s.a); err != nil {
		return err
	}
	if s.MassMatrix, _ = m.(*tqs.Matrix); s.MassMatrix == nil {
		return fault.Inputf("%s is complex, and a mass must be real", path)
	}
	return nil
}

// readInputs lists the constant injections, and then the columns of the table.
func (r *run) readInputs(s *system, f simulateFlags) error {
	var constants []float64
	for _, injection := range f.injections {
		at := strings.LastIndex(injection, "=")
		var value number
		if at < 0 || value.Set(injection[at+1:]) != nil || value.isComplex {
			return fault.Inputf("--inject %s is not NODE=VALUE with a finite, real value", injection)
		}
		node, err := s.node(injection[:at], "--inject")
		if err != nil {
			return err
		}
		s.Inputs, constants = append(s.Inputs, node), append(constants, value.real())
	}
	inputs := new(table.Input)
	if f.input != "" {
		options := r.reading
		options.Columns = nil
		var err error
		if inputs, err = table.ReadInput(r.ctx, f.input, options); err != nil {
			return err
		}
		if inputs.Dated {
			floats.AddConst(-inputs.Times[0], inputs.Times)
			r.report.note("the dates of %s count as days from the first", f.input)
		}
		r.noteDropped(&array.Array{Dropped: inputs.Dropped}, f.input)
	}
	for _, name := range inputs.Names {
		node, err := s.node(name, f.input)
		if err != nil {
			return err
		}
		s.Inputs = append(s.Inputs, node)
	}
	s.Input = func(t float64, u []float64) { interpolate(u[copy(u, constants):], inputs, t) }
	return nil
}

// interpolate is linear between a table's rows, and holds the first and the last beyond them.
func interpolate(u []float64, inputs *table.Input, t float64) {
	if len(u) == 0 {
		return
	}
	row := func(i int) []float64 { return inputs.Values[i*len(u):][:len(u)] }
	next := sort.SearchFloat64s(inputs.Times, t)
	if next == 0 || next == len(inputs.Times) || inputs.Times[next] == t {
		copy(u, row(min(next, len(inputs.Times)-1)))
		return
	}
	part := (t - inputs.Times[next-1]) / (inputs.Times[next] - inputs.Times[next-1])
	for j, before := range row(next - 1) {
		u[j] = before + part*(row(next)[j]-before)
	}
}

// probed returns the probes' entries of a state.
func (s *system) probed(x []float64) []float64 {
	if s.Probes == nil {
		return slices.Clone(x)
	}
	values := make([]float64, len(s.Probes))
	for j, node := range s.Probes {
		values[j] = x[node]
	}
	return values
}
