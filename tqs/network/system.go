package network

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// System is M·ẋ = A·x + u, or [Equations] on a network. It can be run any number of times, but is not safe for concurrent use.
type System struct {
	a *tqsio.Matrix
	// M is massMatrix; or has the diagonal mass; or is the identity.
	mass       []float64
	massMatrix *tqsio.Matrix

	// equations is nil for a linear system. Otherwise a is one of its couplings.
	equations *posed

	kind  tqsio.Kind
	names []string // nil when the nodes are row numbers
	index func(name string) (int, bool)

	// edges lists a network's entries, until a steady state needs their graph.
	edges tqs.Sparse
	// graph is nil until then, and if every node leaks.
	graph *graph
	// file is where a matrix's entries can be read again; nil if it is not known.
	file *matrixFile
}

// Open reads a system from any file that [tqsio.Open] takes, but a phylogeny.
func Open(ctx context.Context, path string, o tqsio.Options) (*System, error) {
	switch found, err := detect(ctx, path, &o); {
	case err != nil:
		return nil, err
	case found == tqsio.EdgeFile || found == tqsio.CellFile:
		return openNetwork(ctx, path, found, o)
	}
	a, err := tqsio.Open(ctx, path, o)
	if err != nil {
		return nil, err
	}
	s, err := New(a)
	if err != nil {
		discard(a)
		return nil, err
	}
	s.file = newMatrixFile(path, o)
	return s, nil
}

// detect readies the options for a second look at the file.
func detect(ctx context.Context, path string, o *tqsio.Options) (tqsio.Kind, error) {
	o.Stdin, o.Report = kind.Peekable(o.Stdin), cmp.Or(o.Report, new(tqsio.Report))
	found, err := tqsio.Detect(ctx, path, *o)
	if err == nil && found == tqsio.PhylogenyFile {
		err = fault.Inputf("%s is a phylogeny, which has no dynamics; 'tqs-coord build' gives its covariance", path)
	}
	return found, err
}

func openNetwork(ctx context.Context, path string, found tqsio.Kind, o tqsio.Options) (*System, error) {
	d, err := tqsio.OpenDynamics(ctx, path, o)
	if err != nil {
		return nil, err
	}
	s := &System{a: d.A, mass: d.Capacity, kind: found, index: d.Index, edges: d.Entries}
	s.names, _ = d.A.Tree().Names()
	return s, nil
}

// New returns the system ẋ = A·x + u of a real, square matrix, which [System.Close] closes.
func New(a *tqsio.Matrix) (*System, error) {
	if a == nil {
		return nil, fault.Inputf("the matrix is nil")
	}
	if a.Real() == nil {
		return nil, fault.Inputf("%s is complex, and simulate takes real systems; 'tqs-coord expm' gives a complex propagator", a.Name())
	}
	if rows, cols := a.Dims(); rows != cols {
		return nil, fault.Inputf("%s is %d×%d, and a system needs a square matrix", a.Name(), rows, cols)
	}
	s := &System{a: a}
	s.index = s.rowNumber
	if s.names, _ = a.Tree().Names(); s.names != nil {
		s.index = text.NewNameIndex(s.names).Find
	}
	return s, nil
}

// Matrix returns A; for equations on an edge list or a cell, L if they use it, and otherwise W. Its report gathers the system's notes and warnings.
func (s *System) Matrix() *tqsio.Matrix { return s.a }

// Nodes returns the name of each node, in the order of the state.
func (s *System) Nodes() []string {
	if s.names != nil {
		return slices.Clone(s.names)
	}
	numbers := make([]string, s.size())
	for i := range numbers {
		numbers[i] = strconv.Itoa(i)
	}
	return numbers
}

// Close frees the system's matrices. A system in this process need not be closed.
func (s *System) Close() error {
	var err error
	for _, m := range s.matrices() {
		err = errors.Join(err, m.Close())
	}
	return err
}

func (s *System) matrices() []*tqsio.Matrix {
	if s.equations != nil {
		return slices.DeleteFunc(slices.Clone(s.equations.couplings[:]), func(a *tqsio.Matrix) bool { return a == nil })
	}
	if s.massMatrix == nil {
		return []*tqsio.Matrix{s.a}
	}
	return []*tqsio.Matrix{s.a, s.massMatrix}
}

// subject is what a failure of the steps is about.
func (s *System) subject() string {
	if s.equations != nil {
		return s.equations.Name
	}
	return s.a.Name()
}

func (s *System) size() int {
	n, _ := s.a.Dims()
	return n
}

// isNetwork tells an edge list or a cell from a matrix.
func (s *System) isNetwork() bool { return s.kind == tqsio.EdgeFile || s.kind == tqsio.CellFile }

func (s *System) name(node int) string {
	if s.names == nil {
		return strconv.Itoa(node)
	}
	return s.names[node]
}

func (s *System) rowNumber(name string) (int, bool) {
	i, err := strconv.Atoi(name)
	return i, err == nil && 0 <= i && i < s.size()
}

// nodes finds each of the names, which messages say come from source.
func (s *System) nodes(names []string, source string) (nodes []int, err error) {
	for _, name := range names {
		switch i, found := s.index(name); {
		case found:
			nodes = append(nodes, i)
		case s.names == nil:
			return nil, fault.Inputf("%s names %q, but the nodes of %s are its row numbers, 0 to %d", source, name, s.a.Name(), s.size()-1)
		default:
			return nil, fault.Inputf("%s names %q, which is not a node of %s; its nodes start %q", source, name, s.a.Name(), s.names[:min(len(s.names), 4)])
		}
	}
	return nodes, nil
}

// byNode returns an array's one real number for each node, in the order of the state.
func (s *System) byNode(x *tqsio.Array) ([]float64, error) {
	x, err := s.a.MatchRows(x)
	if err != nil {
		return nil, err
	}
	if err := x.CheckRows(s.a.Name(), s.size(), "nodes"); err != nil {
		return nil, err
	}
	if x.Cols != 1 || x.Imag != nil {
		return nil, fault.Inputf("%s must hold one real number for each node, but has %d columns or is complex", x.Name(), x.Cols)
	}
	return x.Real, nil
}

// discard frees what is no longer needed. A cluster that cannot be told has lost it already.
func discard(c io.Closer) { _ = c.Close() }
