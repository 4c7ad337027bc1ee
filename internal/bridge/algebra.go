package bridge

import "github.com/tqscluster/tqs-cluster/tqs/tqsio"

// number is a real part and an imaginary one.
type number [2]float64

func (z number) value() complex128 { return complex(z[0], z[1]) }

type sumRequest struct {
	Alpha, Beta float64
	B           handle
}

func add(c *call, a *matrix, r sumRequest) (shape, error) {
	return c.keepBeside(a, "sum", func(b []*tqsio.Matrix) (*tqsio.Matrix, error) {
		return a.Add(c.ctx, complex(r.Alpha, 0), complex(r.Beta, 0), b[0])
	}, r.B)
}

func product(c *call, a *matrix, r struct{ B handle }) (shape, error) {
	return c.keepBeside(a, "product", func(b []*tqsio.Matrix) (*tqsio.Matrix, error) { return a.Product(c.ctx, b[0], tqsio.Plain) }, r.B)
}

func solveMatrix(c *call, a *matrix, r struct{ B handle }) (shape, error) {
	return c.keepBeside(a, "solve", func(b []*tqsio.Matrix) (*tqsio.Matrix, error) {
		s, err := a.SolveMatrix(c.ctx, b[0], tqsio.Plain)
		if err != nil {
			return nil, err
		}
		return s.X, nil
	}, r.B)
}

func scale(c *call, a *matrix, r struct{ By number }) (shape, error) {
	return c.keep(a.Scale(c.ctx, r.By.value()))
}

func shift(c *call, a *matrix, r struct{ By number }) (shape, error) {
	return c.keep(a.Shift(c.ctx, r.By.value()))
}

func shiftDiagonal(c *call, a *matrix, r struct{ By arrayRef }) (shape, error) {
	return c.keep(a.ShiftDiag(c.ctx, c.array(r.By)))
}

func transpose(c *call, a *matrix, r struct{ Conjugate bool }) (shape, error) {
	if r.Conjugate {
		return c.keep(a.ConjTranspose(c.ctx))
	}
	return c.keep(a.Transpose(c.ctx))
}

func inverse(c *call, a *matrix, _ none) (shape, error) { return c.keep(a.Inverse(c.ctx)) }

func compress(c *call, a *matrix, r accuracy) (shape, error) {
	return c.keep(c.heldTo(a, r).Compress(c.ctx))
}

type exponentialRequest struct {
	accuracy
	T number
}

func exponential(c *call, a *matrix, r exponentialRequest) (shape, error) {
	return c.keep(c.heldTo(a, r.accuracy).Exp(c.ctx, r.T.value()))
}

// heldTo returns a matrix whose results have the given accuracy, if there is one. It shares a's form, and must not be closed.
func (c *call) heldTo(a *matrix, want accuracy) *tqsio.Matrix {
	switch {
	case want == accuracy{}:
		return a.Matrix
	case a.Real() != nil:
		return tqsio.Wrap(a.Name(), a.Real(), c.accurateTo(want))
	default:
		return tqsio.Wrap(a.Name(), a.Complex(), c.accurateTo(want))
	}
}
