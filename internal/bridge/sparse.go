package bridge

import (
	"context"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type sparseRequest struct {
	building
	Rows, Cols int
	I, J, V    arrayRef
	// Names, if any, go on the rows and the columns.
	Names []string
}

func fromSparse(c *call, r sparseRequest) (shape, error) {
	entries := triplets{r.Rows, r.Cols, c.numbers(r.I), c.numbers(r.J), c.array(r.V)}
	o, tree, err := c.optionsAndTree(r.building, r.Rows, r.Cols, tqs.HSS)
	if err == nil && r.Names != nil {
		tree, err = c.namedTree(tree, entries, r.Names)
	}
	if err != nil {
		return shape{}, err
	}
	if entries.values.Imag != nil {
		return c.keep(tqsio.Build(c.ctx, matrixName, o, func(ctx context.Context, options ...tqs.Option) (*tqs.CMatrix, error) {
			return tqs.FromCSparse(ctx, complexTriplets{entries}, tree, options...)
		}))
	}
	return c.keep(tqsio.Build(c.ctx, matrixName, o, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromSparse(ctx, entries, tree, options...)
	}))
}

// namedTree puts names on a tree, or if that is nil on the graph's own.
func (c *call) namedTree(tree *tqs.Tree, graph tqs.Sparse, names []string) (_ *tqs.Tree, err error) {
	if tree == nil {
		if tree, err = tqs.GraphTreeContext(c.ctx, graph, tqs.Memory(c.Memory)); err != nil {
			return nil, err
		}
	}
	return tree.WithNames(names, names)
}

// triplets is a sparse matrix as it arrives, with indices that are doubles like all numbers of a frame.
type triplets struct {
	rows, cols int
	i, j       []float64
	values     *tqsio.Array
}

func (t triplets) Dims() (rows, cols int) { return t.rows, t.cols }

func (t triplets) DoNonZero(visit func(i, j int, v float64)) {
	for k, v := range t.values.Real {
		visit(int(t.i[k]), int(t.j[k]), v)
	}
}

type complexTriplets struct{ triplets }

func (t complexTriplets) DoNonZero(visit func(i, j int, v complex128)) {
	for k, re := range t.values.Real {
		visit(int(t.i[k]), int(t.j[k]), complex(re, t.values.Imag[k]))
	}
}
