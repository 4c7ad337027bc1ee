package bridge

import (
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// manySolves is how many right-hand sides are expected of factors that are asked for by name.
const manySolves = 100

func factor(c *call, a *matrix, r struct{ Solver tqs.Solver }) (none, error) {
	f, err := a.Factor(c.ctx, tqs.Plan{Solver: r.Solver, Solves: manySolves})
	if err == nil {
		c.made = &object{value: f, needs: c.uses[c.request.Uses[0]]}
	}
	return none{}, err
}

func factorMethod(_ *call, f *tqsio.Factors, _ none) (tqs.FactorMethod, error) {
	return f.Method(), nil
}

func logDetByFactors(c *call, f *tqsio.Factors, _ none) (none, error) {
	return c.giveDeterminant(f.LogDet(c.ctx))
}

func (c *call) giveDeterminant(d tqsio.Determinant, err error) (none, error) {
	return c.give(tqsio.NewComplexVector([]complex128{d.Sign, complex(d.Log, 0)}), err)
}
