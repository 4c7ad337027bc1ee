package bridge

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// vectorRequest puts the columns of X through a matrix or its inverse.
type vectorRequest struct {
	X arrayRef
	// Out is shared memory for the result. Without it the result goes in the reply.
	Out         arrayRef
	Orientation tqsio.Orientation
}

// inPlace reports whether a real matrix can write the result straight to Out.
func (c *call) inPlace(r vectorRequest) bool {
	return r.Out != 0 && r.Orientation == tqsio.Plain && c.array(r.Out).Imag == nil
}

func (c *call) deliver(r vectorRequest, y *tqsio.Array, err error) (none, error) {
	out := c.array(r.Out)
	if err != nil || out == nil {
		return c.give(y, err)
	}
	copy(out.Real, y.Real)
	copy(out.Imag, y.Imag)
	return none{}, nil
}

func (c *call) deliverSolution(r vectorRequest, s *tqsio.Solution, err error) (none, error) {
	if err != nil {
		return none{}, err
	}
	return c.deliver(r, s.X, nil)
}

func multiply(c *call, a *matrix, r vectorRequest) (none, error) {
	if c.inPlace(r) {
		return none{}, a.MulTo(c.ctx, c.array(r.Out), c.array(r.X))
	}
	y, err := a.Mul(c.ctx, c.array(r.X), r.Orientation)
	return c.deliver(r, y, err)
}

// solve keeps the factors for the next.
func solve(c *call, a *matrix, r vectorRequest) (_ none, err error) {
	if a.factors == nil {
		if a.factors, err = a.Factor(c.ctx, tqs.Plan{Solves: c.array(r.X).Cols}); err != nil {
			return none{}, err
		}
	}
	return solveByFactors(c, a.factors, r)
}

type leastSquaresRequest struct {
	vectorRequest
	Ridge float64
}

func leastSquares(c *call, a *matrix, r leastSquaresRequest) (none, error) {
	s, err := a.LeastSquares(c.ctx, c.array(r.X), r.Ridge)
	return c.deliverSolution(r.vectorRequest, s, err)
}

func solveByFactors(c *call, f *tqsio.Factors, r vectorRequest) (none, error) {
	s, err := f.Solve(c.ctx, c.array(r.X), r.Orientation)
	return c.deliverSolution(r, s, err)
}

func applyFactors(c *call, f *tqsio.Factors, r vectorRequest) (none, error) {
	if out := c.array(r.Out); c.inPlace(r) {
		return none{}, f.Real().SolveTo(c.ctx, mat.NewDense(out.Rows, out.Cols, out.Real), c.array(r.X).Gonum())
	}
	x, err := f.Apply(c.ctx, c.array(r.X), r.Orientation)
	return c.deliver(r, x, err)
}
