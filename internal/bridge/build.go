package bridge

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// matrixName is what messages call a matrix that came from no file.
const matrixName = "the matrix"

// kernel is a [tqs.Kernel] whose noise is an array of the request.
type kernel struct {
	Model                 string
	Length, Scale, Nugget float64
	Lengths               []float64
	Noise                 arrayRef
}

func (c *call) kernel(k kernel) tqs.Kernel {
	return tqs.Kernel{Name: k.Model, Length: k.Length, Scale: k.Scale, Nugget: k.Nugget, Lengths: k.Lengths, Noise: c.numbers(k.Noise)}
}

type kernelRequest struct {
	building
	Kernel          kernel
	Points, Targets arrayRef
}

func fromKernel(c *call, r kernelRequest) (shape, error) {
	k, points, targets := c.kernel(r.Kernel), c.array(r.Points).Gonum(), mat.Matrix(nil)
	cols := c.array(r.Points).Rows
	rows := cols
	if given := c.array(r.Targets); given != nil {
		targets, rows = given.Gonum(), given.Rows
	}
	o, tree, err := c.optionsAndTree(r.building, rows, cols, func(_, _, leaf int) (*tqs.Tree, error) { return k.Tree(c.ctx, points, targets, leaf) })
	if err != nil {
		return shape{}, err
	}
	return c.keep(tqsio.Build(c.ctx, "the kernel matrix", o, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromKernel(ctx, k, points, targets, tree, options...)
	}))
}

type denseRequest struct {
	building
	Entries arrayRef
}

func fromDense(c *call, r denseRequest) (shape, error) {
	entries := c.array(r.Entries)
	o, tree, err := c.optionsAndTree(r.building, entries.Rows, entries.Cols, tqs.HSS)
	if err != nil {
		return shape{}, err
	}
	if entries.Imag != nil {
		return c.keep(tqsio.Build(c.ctx, matrixName, o, func(ctx context.Context, options ...tqs.Option) (*tqs.CMatrix, error) {
			return tqs.FromCDense(ctx, entries.GonumComplex(), tree, options...)
		}))
	}
	return c.keep(tqsio.Build(c.ctx, matrixName, o, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromDense(ctx, entries.Gonum(), tree, options...)
	}))
}
