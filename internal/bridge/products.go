package bridge

import (
	"context"
	"encoding/json"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type productsRequest struct {
	building
	shape
}

// fromProducts wraps its result, so that no later call builds it again and calls back.
func fromProducts(c *call, r productsRequest) (shape, error) {
	o, tree, err := c.optionsAndTree(r.building, r.Rows, r.Cols, tqs.HSS)
	if err != nil {
		return shape{}, err
	}
	if r.Complex {
		a, err := tqs.FromCProducts(c.ctx, complexOperator{operator{c, r.shape}}, tree, o.Build...)
		return c.keep(tqsio.Wrap(matrixName, a, o), err)
	}
	a, err := tqs.FromProducts(c.ctx, operator{c, r.shape}, tree, o.Build...)
	return c.keep(tqsio.Wrap(matrixName, a, o), err)
}

// askProduct has Python multiply. Other calls may run meanwhile, since the callback may make some.
func (c *call) askProduct(x *tqsio.Array, adjoint bool) (*tqsio.Array, error) {
	c.yieldTurn()
	c.send(header{ID: c.request.ID, Op: "callback", Body: json.RawMessage(strconv.FormatBool(adjoint))}, x)
	select {
	case <-c.ctx.Done():
		return nil, c.ctx.Err()
	case answer := <-c.answers:
		if answer.refusal != nil {
			return nil, answer.refusal
		}
		return answer.arrays[0], c.takeTurn()
	}
}

// operator is a real one in Python.
type operator struct {
	call *call
	shape
}

func (o operator) Dims() (rows, cols int) { return o.Rows, o.Cols }

func (o operator) Mul(_ context.Context, x mat.Matrix) (*mat.Dense, error) { return o.times(x, false) }

func (o operator) MulTrans(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	return o.times(x, true)
}

// times returns nil for an empty answer, which the build refuses as it does any of the wrong size.
func (o operator) times(x mat.Matrix, adjoint bool) (*mat.Dense, error) {
	rows, cols := x.Dims()
	y, err := o.call.askProduct(&tqsio.Array{Rows: rows, Cols: cols, Real: mat.DenseCopyOf(x).RawMatrix().Data}, adjoint)
	if err != nil || len(y.Real) == 0 {
		return nil, err
	}
	return mat.NewDense(y.Rows, y.Cols, y.Real), nil
}

type complexOperator struct{ operator }

func (o complexOperator) Mul(_ context.Context, x mat.CMatrix) (*mat.CDense, error) {
	return o.times(x, false)
}

func (o complexOperator) MulConjTrans(_ context.Context, x mat.CMatrix) (*mat.CDense, error) {
	return o.times(x, true)
}

func (o complexOperator) times(x mat.CMatrix, adjoint bool) (*mat.CDense, error) {
	parts := new(tqsio.Array)
	parts.Rows, parts.Cols = x.Dims()
	for k := range parts.Rows * parts.Cols {
		z := x.At(k/parts.Cols, k%parts.Cols)
		parts.Real, parts.Imag = append(parts.Real, real(z)), append(parts.Imag, imag(z))
	}
	y, err := o.call.askProduct(parts, adjoint)
	if err != nil || len(y.Real) == 0 {
		return nil, err
	}
	return mat.NewCDense(y.Rows, y.Cols, y.Complex()), nil
}
