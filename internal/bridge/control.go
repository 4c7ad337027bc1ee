package bridge

import "github.com/tqscluster/tqs-cluster/tqs/tqsio"

type equationRequest struct {
	accuracy
	G, Q handle
}

func solutionOf(s *tqsio.EquationSolution, err error) (*tqsio.Matrix, error) {
	if err != nil {
		return nil, err
	}
	return s.X, nil
}

func squareRoot(c *call, a *matrix, r accuracy) (shape, error) {
	return c.keep(solutionOf(c.heldTo(a, r).Sqrt(c.ctx)))
}

func lyapunov(c *call, a *matrix, r equationRequest) (shape, error) {
	return c.keepBeside(a, "sum", func(q []*tqsio.Matrix) (*tqsio.Matrix, error) {
		return solutionOf(c.heldTo(a, r.accuracy).Lyapunov(c.ctx, q[0]))
	}, r.Q)
}

func riccati(c *call, a *matrix, r equationRequest) (shape, error) {
	return c.keepBeside(a, "sum", func(gq []*tqsio.Matrix) (*tqsio.Matrix, error) {
		return solutionOf(c.heldTo(a, r.accuracy).Riccati(c.ctx, gq[0], gq[1]))
	}, r.G, r.Q)
}

// mass is M as a diagonal, a matrix or a network's capacities. The zero value is the identity.
type mass struct {
	Diagonal arrayRef
	Matrix   handle
	Capacity bool
}

// withMass calls use with a mass on a's tree.
func (c *call) withMass(a *matrix, m mass, use func(tqsio.Mass) error) error {
	switch {
	case m.Matrix != 0:
		return c.beside(a, "sum", []handle{m.Matrix}, func(b []*tqsio.Matrix) error { return use(tqsio.Mass{Matrix: b[0]}) })
	case m.Capacity:
		capacity, err := a.Capacity()
		if err != nil {
			return err
		}
		return use(capacity)
	default:
		return use(tqsio.Mass{Diagonal: c.array(m.Diagonal)})
	}
}

type eigenRequest struct {
	Count int
	Near  float64
	Mass  mass
}

func eigenpairs(c *call, a *matrix, r eigenRequest) (none, error) {
	return none{}, c.withMass(a, r.Mass, func(m tqsio.Mass) error {
		e, err := a.Eigs(c.ctx, tqsio.EigsOptions{Count: r.Count, Near: r.Near, Mass: m})
		if err == nil {
			c.results = []*tqsio.Array{tqsio.NewVector(e.Values), e.Vectors}
		}
		return err
	})
}
