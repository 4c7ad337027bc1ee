package main

import (
	"errors"
	"fmt"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// solveMatrix saves the solution of a system whose sides are both in TQS form.
func (r *run) solveMatrix(paths []string, o tqsio.Orientation) error {
	if err := r.checkMatrixOutput(); err != nil {
		return err
	}
	pair, err := r.twoMatrices(paths, func(operand int, other *tqsio.Matrix) (*tqs.Tree, error) {
		tree := other.Tree()
		if operand == 0 {
			return tree.Square(), nil
		}
		if o != tqsio.Plain {
			tree = tree.T()
		}
		rows, cols := other.Dims()
		return tree.Square(), r.square(other.Name(), rows, cols)
	})
	if err != nil {
		return err
	}
	err = r.writeMatrix(func() (*tqsio.Matrix, error) {
		s, err := pair[0].SolveMatrix(r.ctx, pair[1], o)
		if err != nil {
			return nil, err
		}
		r.report.describeSolution(&tqsio.Solution{Residual: s.Residual, Cond: s.Cond, Error: s.Error, ExactResidual: s.ExactResidual, ExactRows: s.ExactRows})
		return s.X, nil
	})
	if errors.Is(err, tqs.ErrMismatch) {
		return fmt.Errorf("%w, by giving the file that it was built from, with no --tree; or write X as an array", err)
	}
	return err
}

// solveColumns writes the solution for each column of a matrix in TQS form.
func (r *run) solveColumns(paths []string, o tqsio.Orientation) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	b, err := r.open(paths[1], r.options())
	if err != nil {
		return err
	}
	a, err := r.matrix(paths[0], r.square)
	if err != nil {
		return err
	}
	return r.writeSolution(func() (*tqsio.Solution, error) { return a.SolveColumns(r.ctx, b, o) })
}
