package tqsio

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/swc"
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
	found, err := c.detect(ctx, path)
	if err != nil {
		return nil, err
	}
	return c.readNetwork(ctx, path, found)
}

func (c *config) readNetwork(ctx context.Context, path string, found Kind) (_ *Network, err error) {
	defer stopwatch(&c.Report.Load)()
	c.begin("read " + path)
	var m *linear.Model
	if cell, edges := c.Cell, c.Edges; found == CellFile {
		m, err = swc.Read(ctx, path, swc.Options{
			Options: c.reading(), MinRadius: cell.MinRadius, Units: cell.Units,
			Ra: valueOr(cell.Ra, DefaultRa), Gm: valueOr(cell.Gm, DefaultGm), Cm: valueOr(cell.Cm, DefaultCm),
		})
	} else {
		m, err = edgelist.Read(ctx, path, edgelist.Options{Options: c.reading(), Directed: edges.Directed, CountOnce: edges.CountOnce, NodesPath: edges.Nodes})
	}
	if err != nil {
		return nil, err
	}
	c.Report.Notes = append(c.Report.Notes, m.Notes...)
	return &Network{Names: m.Names, Capacity: m.Capacity, Conductance: m.Conductance, path: path, index: m.Index}, nil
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
	return newConfig(o).buildNetwork(ctx, n)
}

func (c *config) buildNetwork(ctx context.Context, n *Network) (*Matrix, error) {
	name, size := cmp.Or(n.path, "the network"), len(n.Names)
	if n.Conductance == nil {
		return nil, fault.Inputf("%s has no Conductance; give it one, or use ReadNetwork", name)
	}
	if err := c.checkSize(name, size, size); err != nil {
		return nil, err
	}
	conductance, names := n.Conductance, n.Names // a later build must not see the fields changed
	tree, err := c.tree(ctx, name, size, size, graphByDefault)
	if err != nil {
		return nil, err
	}
	return c.build(ctx, name, 0, func(ctx context.Context, options []tqs.Option) (_ form, err error) {
		named := tree
		if named == nil {
			named, err = tqs.GraphTreeContext(ctx, conductance, options...)
		} else if theirs, _ := named.Names(); theirs != nil && !slices.Equal(theirs, names) {
			err = fault.Inputf("its nodes are not those of the other matrix, in the same order; list the edges alike")
		}
		if err == nil {
			named, err = named.WithNames(names, names)
		}
		if err != nil {
			return nil, err
		}
		return formOf(tqs.FromSparse(ctx, conductance, named, options...))
	})
}
