package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// arrayCommand makes c write an array that it takes from one matrix.
func arrayCommand(c *cobra.Command, take func(r *run, a matrix) (*array.Array, error)) *cobra.Command {
	r := newRun(c, func(r *run, operands []string) error {
		if err := r.checkArrayOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], anySize)
		if err != nil {
			return err
		}
		return r.writeResult(operands[0], func() (*array.Array, error) {
			result, err := take(r, a)
			if names := explicitNames(a.Tree()); err == nil && result.Vector && names != nil {
				result.Names = names[:result.Rows]
			}
			return result, err
		})
	})
	r.addArrayOutput()
	return r.addSharedFlags()
}

func denseCommand() *cobra.Command {
	return arrayCommand(&cobra.Command{
		Use:     "dense A [-o FILE]",
		Short:   "Write out every entry of a matrix",
		Example: `  tqs-coord dense A.tqs -o A.npy`,
	}, func(r *run, a matrix) (*array.Array, error) {
		rows, cols := a.Dims()
		if a, ok := a.(*tqs.CMatrix); ok {
			all, err := a.Dense(r.ctx)
			if err != nil {
				return nil, err
			}
			return complexArray(rows, cols, false, all.RawCMatrix().Data), nil
		}
		all, err := a.(*tqs.Matrix).Dense(r.ctx)
		if err != nil {
			return nil, err
		}
		return &array.Array{Rows: rows, Cols: cols, Dense: all.RawMatrix().Data}, nil
	})
}

func diagCommand() *cobra.Command {
	return arrayCommand(&cobra.Command{
		Use:     "diag A [-o FILE]",
		Short:   "Write out the diagonal of a matrix",
		Example: `  tqs-coord diag inverse.tqs -o variances.csv`,
	}, func(r *run, a matrix) (*array.Array, error) {
		if a, ok := a.(*tqs.CMatrix); ok {
			entries, err := a.Diag(r.ctx)
			return complexArray(len(entries), 1, true, entries), err
		}
		entries, err := a.(*tqs.Matrix).Diag(r.ctx)
		return &array.Array{Rows: len(entries), Cols: 1, Vector: true, Dense: entries}, err
	})
}
