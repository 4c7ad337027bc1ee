package bridge

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// role is the part that a second matrix plays beside a first: "product", "solve", or anything else for one of the same size.
type role string

// treeBeside returns the tree whose Fit suits a matrix in that role, given the first's.
func (r role) treeBeside(first *tqs.Tree) *tqs.Tree {
	switch r {
	case "product":
		return first.T().Square()
	case "solve":
		return first.Square()
	default:
		return first
	}
}

// beside calls use with further operands of a. If it finds them on other trees, it is called again with copies on a's.
func (c *call) beside(a *matrix, r role, handles []handle, use func(operands []*tqsio.Matrix) error) error {
	operands := make([]*tqsio.Matrix, len(handles))
	for k, h := range handles {
		b, err := held[*matrix](c, h)
		if err != nil {
			return err
		}
		operands[k] = b.Matrix
	}
	if err := use(operands); !errors.Is(err, tqs.ErrMismatch) {
		return err
	}
	for k, b := range operands {
		tree, err := r.treeBeside(a.Tree()).Fit(b.Dims())
		if err == nil {
			operands[k], err = b.OnTree(c.ctx, tree)
		}
		if err != nil {
			return err
		}
		defer discard(operands[k])
	}
	return use(operands)
}

// keepBeside is beside for a result that is a matrix.
func (c *call) keepBeside(a *matrix, r role, compute func(operands []*tqsio.Matrix) (*tqsio.Matrix, error), handles ...handle) (shape, error) {
	var result *tqsio.Matrix
	err := c.beside(a, r, handles, func(operands []*tqsio.Matrix) (err error) {
		result, err = compute(operands)
		return err
	})
	return c.keep(result, err)
}
