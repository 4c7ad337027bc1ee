package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func buildCommand() *cobra.Command {
	r := newRun(&cobra.Command{
		Use:   "build INPUT -o A.tqs",
		Short: "Find the TQS form of a matrix and save it",
		Long: `Find the TQS form of a matrix and save it.

INPUT is a .npy, .npz, Matrix Market or CSV file. A dense matrix gets the least ranks
that --tol allows, and the error is checked against it. A large .npy is read in panels.
A sparse matrix is taken exactly. An edge list or an SWC cell gives its Laplacian plus
its leaks, and a Newick or NEXUS tree the covariance of Brownian motion among its tips.

With --kernel and --points there is no INPUT. The matrix is built in linear time from
samples of its entries, and checked on exact rows. Every command takes these flags in
place of its first matrix.

A tree file is CSV with the columns node,parent,rows,cols. Its nodes take the
matrix's rows and columns in the order of its lines.`,
		Example: `  tqs-coord build A.npy -o A.tqs --tol 1e-8
  tqs-coord build A.npy -o A.tqs --tree sss --leaf 16
  tqs-coord build --kernel matern32 --points data.csv --columns x,y --nugget 0.01 -o K.tqs
  tqs-coord build A.mtx -o A.tqs --tree tree.csv --workers 4`,
	}, func(r *run, operands []string) error {
		if err := r.checkMatrixOutput(); err != nil {
			return err
		}
		if tqsio.IsTQS(operands[0]) {
			return fault.Inputf("%s is a TQS matrix already; build takes a .npy, Matrix Market or CSV file", operands[0])
		}
		a, err := r.matrix(operands[0], nil)
		if err != nil {
			return err
		}
		if why := a.WhySingular(); why != "" { // a .tqs cannot name the tips later
			r.log.Notes = append(r.log.Notes, why)
		}
		return r.save(a)
	})
	r.addMatrixOutput()
	return r.addSharedFlags()
}
