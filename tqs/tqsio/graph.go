package tqsio

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// GraphParts says what [OpenGraph] is to make.
type GraphParts struct {
	// W and L ask for those matrices. With neither, W is built.
	W, L bool
	// Values lists the names to look for at the nodes. One that is not found is left out.
	Values []string
}

// Graph is an edge list or an SWC cell, as the parts from which equations are made.
type Graph struct {
	// W[i,j] is the weight of the edges that flow from j into i. An edge from a node to itself counts once.
	// L is the Laplacian with no leak: its diagonal has each node's outflow, and its columns sum to zero.
	// Both are exact, have the nodes' names, and lie on one tree. One that was not asked for is nil.
	W, L *Matrix
	// Index is as [Network.Index].
	Index func(name string) (node int, found bool)
	NodeValues
}

// OpenGraph reads what [ReadNetwork] does, and builds the wanted parts.
//
// An edge list has the values capacity and leak. A cell has area in µm², capacity in nF, leak in µS, and type. The columns of the table
// [EdgeOptions.Nodes] give more, as for [ReadNodeValues], and override those where they have a number. That table must name its nodes.
func OpenGraph(ctx context.Context, path string, want GraphParts, o Options) (*Graph, error) {
	c, values := newConfig(o), linear.NewValues(want.Values)
	m, err := c.detectAndReadNetwork(ctx, path, values)
	if err != nil {
		return nil, err
	}
	g, adjacency := &Graph{Index: m.Index, NodeValues: NodeValues{values.Found, values.Offered}}, m.Conductance.Adjacency()
	if want.L {
		g.L, err = c.buildNetwork(ctx, path, m.Conductance.Laplacian(), m.Names, tqs.GraphTreeContext)
	} else {
		g.W, err = c.buildNetwork(ctx, path, adjacency, m.Names, c.spanningTree)
	}
	if err != nil {
		return nil, err
	}
	if !want.L || !want.W {
		return g, nil
	}
	g.W, err = c.build(ctx, path, 0, func(ctx context.Context, options []tqs.Option) (form, error) {
		return formOf(tqs.FromSparse(ctx, adjacency, g.L.Tree(), options...))
	})
	if err != nil {
		discard(g.L.form)
		return nil, err
	}
	return g, nil
}

// spanningTree is the treeChooser for a matrix that is only multiplied. It saves the search for an order of elimination.
func (c *config) spanningTree(ctx context.Context, a tqs.Sparse, _ ...tqs.Option) (*tqs.Tree, error) {
	if err := tree.CheckSparse(a, c.chosen.Memory); err != nil {
		return nil, err
	}
	t, err := tree.OfGraph(ctx, a, tree.NoElimination, c.chosen.Memory)
	return (*tqs.Tree)(t), err
}
