package tqsio

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/swc"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Network is an edge list or an SWC cell, as the model C·ẋ = −K·x + u. A cell's units are ms, nA and mV from rest.
type Network struct {
	// Names holds a name for each node.
	Names []string
	// Capacity is the diagonal of C.
	Capacity []float64
	// Conductance is K: the Laplacian plus the leaks. Each term of the diagonal is an entry of its own, so none is rounded away.
	Conductance *tqs.Triplets

	path  string
	index func(name string) (int, bool)
}

// ReadNetwork reads an SWC cell, and any other file as an edge list.
func ReadNetwork(ctx context.Context, path string, o Options) (*Network, error) {
	c := newConfig(o)
	m, err := c.detectAndReadNetwork(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	const tripletBytes = 24
	if err := array.CheckMemory(c.chosen.Memory, tripletBytes*float64(m.Conductance.Len())); err != nil {
		return nil, fault.Inputf("%s: the network's matrix %w", text.SourceName(path), err)
	}
	return &Network{Names: slices.Clone(m.Names), Capacity: m.Capacity, Conductance: m.Conductance.Triplets(), path: path, index: m.Index}, nil
}

// Dynamics is an edge list or an SWC cell, as the system C·ẋ = A·x + u.
type Dynamics struct {
	// A is −K, with the nodes' names on its rows and columns.
	A *Matrix
	// Entries lists those of A, with each term of the diagonal on its own.
	Entries tqs.Sparse
	// Capacity is the diagonal of C, or nil if that is the identity.
	Capacity []float64
	// Index is as [Network.Index].
	Index func(name string) (node int, found bool)
}

// OpenDynamics reads what [ReadNetwork] does, and builds A. It takes far less memory than a [Network], since it makes no triplets.
func OpenDynamics(ctx context.Context, path string, o Options) (*Dynamics, error) {
	c := newConfig(o)
	m, err := c.detectAndReadNetwork(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	entries := m.Conductance.Negated()
	d := &Dynamics{Entries: entries, Capacity: unlessOnes(m.Capacity), Index: m.Index}
	if d.A, err = c.buildNetwork(ctx, path, entries, m.Names, tqs.GraphTreeContext); err != nil {
		return nil, err
	}
	return d, nil
}

func (c *config) detectAndReadNetwork(ctx context.Context, path string, values *linear.Values) (*linear.Model, error) {
	found, err := c.detect(ctx, path)
	if err != nil {
		return nil, err
	}
	return c.readNetwork(ctx, path, found, values)
}

// readNetwork also gathers the values that equations want, unless values is nil.
func (c *config) readNetwork(ctx context.Context, path string, found Kind, values *linear.Values) (m *linear.Model, err error) {
	defer stopwatch(&c.Report.Load)()
	c.begin("read " + path)
	if cell, edges := c.Cell, c.Edges; found == CellFile {
		m, err = swc.Read(ctx, path, swc.Options{
			Options: c.reading(), MinRadius: cell.MinRadius, Units: cell.Units, Values: values, NodesPath: edges.Nodes,
			Ra: valueOr(cell.Ra, DefaultRa), Gm: valueOr(cell.Gm, DefaultGm), Cm: valueOr(cell.Cm, DefaultCm),
		})
	} else {
		m, err = edgelist.Read(ctx, path, edgelist.Options{
			Options: c.reading(), Directed: edges.Directed, CountOnce: edges.CountOnce, NodesPath: edges.Nodes, Values: values,
		})
	}
	if err != nil {
		return nil, err
	}
	c.Report.Notes = append(c.Report.Notes, m.Notes...)
	return m, nil
}

// Index finds a node by any name that its file gave it. That includes the ids of SWC points that were joined into another node.
func (n *Network) Index(name string) (node int, found bool) {
	if n.index == nil {
		node = slices.Index(n.Names, name)
		return max(node, 0), node >= 0
	}
	return n.index(name)
}

// Matrix builds Conductance as it now stands, exactly, with the nodes' names on its rows and columns.
func (n *Network) Matrix(ctx context.Context, o Options) (*Matrix, error) {
	name := cmp.Or(n.path, "the network")
	if n.Conductance == nil {
		return nil, fault.Inputf("%s has no Conductance; give it one, or use ReadNetwork", name)
	}
	return newConfig(o).buildNetwork(ctx, name, n.Conductance, n.Names, tqs.GraphTreeContext)
}

// treeChooser finds a tree for a sparse matrix, as [tqs.GraphTreeContext] does.
type treeChooser func(ctx context.Context, a tqs.Sparse, options ...tqs.Option) (*tqs.Tree, error)

// buildNetwork calls choose only if the options name no tree.
func (c *config) buildNetwork(ctx context.Context, name string, entries tqs.Sparse, names []string, choose treeChooser) (*Matrix, error) {
	size := len(names)
	if err := c.checkSize(name, size, size); err != nil {
		return nil, err
	}
	tree, err := c.tree(ctx, name, size, size, graphByDefault)
	if err != nil {
		return nil, err
	}
	return c.build(ctx, name, 0, func(ctx context.Context, options []tqs.Option) (_ form, err error) {
		named := tree
		if named == nil {
			named, err = choose(ctx, entries, options...)
		} else if theirs, _ := named.Names(); theirs != nil && !slices.Equal(theirs, names) {
			err = fault.Inputf("its nodes are not those of the other matrix, or with --tree not in the same order; list the same nodes in both")
		}
		if err == nil {
			named, err = named.WithNames(names, names)
		}
		if err != nil {
			return nil, err
		}
		return formOf(tqs.FromSparse(ctx, entries, named, options...))
	})
}
