// Command tqs-coord builds, multiplies and solves TQS matrices, in this process or on a cluster.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
)

func main() { cli.Main(withMPI(newRoot(), os.Args[1:])) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "tqs-coord",
		Short: "Build, multiply and solve tree quasi-separable matrices",
		Long: `Build, multiply and solve tree quasi-separable (TQS) matrices.

A matrix is a .tqs file, or a file that is built on the way: .npy, .npz, Matrix
Market, CSV, an edge list, an SWC cell, or a Newick or NEXUS tree.
Work runs in this process unless --workers or --join says otherwise.

Exit status: 0 done; 2 bad usage or bad input; 3 singular, or tolerance not
reached; 1 anything else. A command that fails writes no file.`,
		Example: `  tqs-coord solve A.mtx b.csv -o x.csv
  tqs-coord build A.npy -o A.tqs --tol 1e-8
  tqs-coord mul A.tqs X.npy -o Y.npy --join 127.0.0.1:7946`,
	}
	cli.AddGroup(root, "Build and apply", buildCommand(), mulCommand(), solveCommand(), lstsqCommand(), simulateCommand())
	cli.AddGroup(root, "Gaussian processes", gpCommand(), sampleCommand())
	cli.AddGroup(root, "Make another matrix", addCommand(), shiftCommand(), invCommand(), transposeCommand(), compressCommand(), expmCommand(), sqrtmCommand())
	cli.AddGroup(root, "Analyse and control", lyapCommand(), careCommand())
	cli.AddGroup(root, "Look at a matrix",
		eigsCommand(), logdetCommand(), traceCommand(), normCommand(), condCommand(), diagCommand(), denseCommand(), plotCommand(), infoCommand())
	cli.AddGroup(root, "Cluster", statusCommand())
	root.AddCommand(pythonCommand())
	for _, c := range root.Commands() {
		addCompletion(c)
	}
	return root
}
