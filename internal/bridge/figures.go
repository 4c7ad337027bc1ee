package bridge

import (
	"context"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type description struct {
	MaxRank int     `json:"max_rank"`
	Stored  int     `json:"stored"`
	Error   float64 `json:"error"`
}

func describe(_ *call, a *matrix, _ none) (description, error) {
	return description{a.MaxRank(), a.Stored(), a.RelativeError()}, nil
}

func names(_ *call, a *matrix, _ none) ([]string, error) {
	rows, _ := a.Tree().Names()
	return rows, nil
}

// entries makes an operation of a method that gives an array.
func entries(method func(*tqsio.Matrix, context.Context) (*tqsio.Array, error)) operation {
	return on(func(c *call, a *matrix, _ none) (none, error) { return c.give(method(a.Matrix, c.ctx)) })
}

// figure makes an operation of a method that gives a number.
func figure(method func(*tqsio.Matrix, context.Context) (float64, error)) operation {
	return on(func(c *call, a *matrix, _ none) (none, error) {
		value, err := method(a.Matrix, c.ctx)
		c.giveNumbers(value)
		return none{}, err
	})
}

func trace(c *call, a *matrix, _ none) (none, error) {
	sum, err := a.Trace(c.ctx)
	return c.give(tqsio.NewComplexVector([]complex128{sum}), err)
}

func logDet(c *call, a *matrix, _ none) (none, error) { return c.giveDeterminant(a.LogDet(c.ctx)) }

type sampleRequest struct {
	Count int
	Seed  uint64
}

func sample(c *call, a *matrix, r sampleRequest) (none, error) {
	return c.give(a.Sample(c.ctx, r.Count, r.Seed))
}
