package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// ownCapacity is the value of --mass that names no file.
const ownCapacity = "capacity"

func eigsCommand() *cobra.Command {
	var (
		o    tqsio.EigsOptions
		mass string
	)
	r := newRun(&cobra.Command{
		Use:   "eigs A --count K [--near 0] [--mass M] [-o VECTORS]",
		Short: "Find the K eigenvalues nearest a number, and their vectors",
		Long: `Find the K solutions of A·x = λ·M·x whose λ lie nearest a number.

A must be real and symmetric, and M positive definite. An edge list or a cell stands for its
Laplacian plus its leaks; with --mass capacity, the λ are then its rates of decay.
--near may be an eigenvalue, such as 0 for a Laplacian, and --near 1e30 gives the largest.

The eigenvalues are printed rising, each as often as it occurs. The vectors are the columns
of -o, with xᵀ·M·x = 1. Without --tol, A is built as finely as six correct digits need.`,
		Example: `  tqs-coord eigs pipes.csv --count 5 -o modes.csv
  tqs-coord eigs cell.swc --count 3 --mass capacity
  tqs-coord eigs K.mtx --mass M.mtx --count 10 --near 2500 -o modes.npy`,
	}, func(r *run, operands []string) error {
		if !r.given("count") {
			return fault.Inputf("say how many eigenvalues to find, with --count")
		}
		if err := r.checkArrayOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], func(name string, rows, cols int) error {
			if rows == cols && (o.Count < 1 || o.Count > rows) {
				return fault.Inputf("--count is %d, but %s has %d eigenvalues; give from 1 to %[3]d", o.Count, name, rows)
			}
			return r.square(name, rows, cols)
		})
		if err != nil {
			return err
		}
		if o.Mass, err = r.openMass(a, mass); err != nil {
			return err
		}
		return r.writeFile(func() error {
			e, err := a.EigsFile(r.ctx, o, r.output)
			if err == nil {
				r.report.describeEigenpairs(e)
			}
			return err
		})
	})
	flags := r.command.Flags()
	flags.IntVar(&o.Count, "count", 0, "find `K` eigenvalues")
	flags.Float64Var(&o.Near, "near", 0, "the `NUMBER` that they lie nearest to")
	flags.StringVar(&mass, "mass", "", "`FILE` with the mass matrix M or its diagonal, or "+ownCapacity+" for a network's own (default the identity)")
	flags.StringVarP(&r.output, "output", "o", "", "`FILE` to write the vectors to: .npy, .csv or .mtx")
	r.addSolverFlag()
	return r.addSharedFlags()
}

// openMass leaves the flags that pick columns or describe edges to the matrix.
func (r *run) openMass(a *tqsio.Matrix, path string) (tqsio.Mass, error) {
	switch path {
	case "":
		return tqsio.Mass{}, nil
	case ownCapacity:
		return a.Capacity()
	}
	o := r.options()
	o.Edges, o.Text.Columns = tqsio.EdgeOptions{}, nil
	return a.OpenMass(r.ctx, path, o)
}

func (p *report) describeEigenpairs(e *tqsio.Eigenpairs) {
	p.Eigenvalues, p.Residual, p.AnswerError, p.Solves = e.Values, &e.Residual, &e.Error, e.Solves
	p.Method = e.Method
}
