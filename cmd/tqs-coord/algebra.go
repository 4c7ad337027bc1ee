package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// transformCommand makes c save a matrix that it computes from one other.
func transformCommand(c *cobra.Command, needsSquare bool, transform func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error)) *run {
	r := newRun(c, func(r *run, operands []string) error {
		if err := r.checkMatrixOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], r.squareIf(needsSquare))
		if err != nil {
			return err
		}
		return r.writeMatrix(func() (*tqsio.Matrix, error) { return transform(r, a) })
	})
	r.addMatrixOutput()
	return r
}

// combine saves a matrix that it computes from two others.
func (r *run) combine(paths []string, o tqsio.Orientation, compute func(a, b *tqsio.Matrix) (*tqsio.Matrix, error)) error {
	if err := r.checkMatrixOutput(); err != nil {
		return err
	}
	pair, err := r.twoMatrices(paths, func(_ int, other *tqsio.Matrix) (*tqs.Tree, error) { return other.Tree(), nil })
	if err != nil {
		return err
	}
	err = r.writeMatrix(func() (*tqsio.Matrix, error) { return compute(pair[0], pair[1]) })
	if errors.Is(err, tqs.ErrMismatch) {
		return fmt.Errorf("%w, with 'tqs-coord build INPUT --tree %s'", err, r.treeToShare(paths[0], pair[0], o))
	}
	return err
}

// treeToShare names the tree that the second operand needs. A product needs its rows shared out as the first's columns.
func (r *run) treeToShare(path string, a *tqsio.Matrix, o tqsio.Orientation) string {
	tree := a.Tree()
	rows, cols := a.Dims()
	for k := 0; k < tree.Len() && r.command.Name() == "mul" && rows == cols && o == tqsio.Plain; k++ {
		if node := tree.Node(k); node.Rows != node.Cols {
			return "T.tqs' after 'tqs-coord transpose " + path + " -o T.tqs"
		}
	}
	return path
}

func addCommand() *cobra.Command {
	alpha, beta := realNumber(1), realNumber(1)
	r := newRun(&cobra.Command{
		Use:   "add A B -o C.tqs",
		Short: "Form alpha·A + beta·B, compressed",
		Example: `  tqs-coord add A.tqs B.tqs -o C.tqs --beta -1
  tqs-coord add A.tqs B.npy -o C.tqs --alpha 2+1i`,
	}, func(r *run, operands []string) error {
		return r.combine(operands, tqsio.Plain, func(a, b *tqsio.Matrix) (*tqsio.Matrix, error) {
			return a.Add(r.ctx, alpha.value, beta.value, b)
		})
	})
	r.addMatrixOutput()
	r.command.Flags().Var(alpha, "alpha", "factor of A, real or complex")
	r.command.Flags().Var(beta, "beta", "factor of B, real or complex")
	return r.addSharedFlags()
}

func compressCommand() *cobra.Command {
	return transformCommand(&cobra.Command{
		Use:     "compress A -o C.tqs",
		Short:   "Lower a matrix's ranks to the least that --tol allows",
		Example: `  tqs-coord compress A.tqs -o C.tqs --tol 1e-6`,
	}, false, func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error) {
		return a.Compress(r.ctx)
	}).addSharedFlags()
}

func invCommand() *cobra.Command {
	return transformCommand(&cobra.Command{
		Use:     "inv A -o C.tqs",
		Short:   "Form the inverse, with the same ranks",
		Example: `  tqs-coord inv A.mtx -o inverse.tqs`,
	}, true, func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error) {
		return a.Inverse(r.ctx)
	}).addSharedFlags()
}

func transposeCommand() *cobra.Command {
	var adjoint bool
	r := transformCommand(&cobra.Command{
		Use:     "transpose A -o C.tqs",
		Short:   "Form the transpose",
		Example: `  tqs-coord transpose A.tqs -o T.tqs`,
	}, false, func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error) {
		if adjoint {
			return a.ConjTranspose(r.ctx)
		}
		return a.Transpose(r.ctx)
	})
	r.command.Flags().BoolVar(&adjoint, "adjoint", false, "conjugate as well")
	return r.addSharedFlags()
}

func expmCommand() *cobra.Command {
	time := realNumber(1)
	r := transformCommand(&cobra.Command{
		Use:   "expm A -o C.tqs",
		Short: "Form the matrix exponential e^(time·A)",
		Example: `  tqs-coord expm laplacian.mtx -o propagator.tqs --time -10
  tqs-coord expm hamiltonian.npy -o U.tqs --time -2i`,
	}, true, func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error) {
		return a.Exp(r.ctx, time.value)
	})
	r.command.Flags().Var(time, "time", "factor of A, real or complex")
	return r.addSharedFlags()
}

func shiftCommand() *cobra.Command {
	var by string
	r := transformCommand(&cobra.Command{
		Use:   "shift A -o C.tqs --by NUMBER|FILE",
		Short: "Add a number or a vector to the diagonal, exactly",
		Example: `  tqs-coord shift A.tqs -o C.tqs --by 0.01
  tqs-coord shift A.tqs -o C.tqs --by noise.csv`,
	}, false, func(r *run, a *tqsio.Matrix) (*tqsio.Matrix, error) {
		var n number
		if n.Set(by) == nil {
			return a.Shift(r.ctx, n.value)
		}
		shifted, err := r.shiftByFile(a, by)
		return shifted, fault.About(a.Name(), err)
	})
	r.command.Flags().StringVar(&by, "by", "", "a real or complex `NUMBER`, or a file with one for each diagonal entry")
	cobra.CheckErr(r.command.MarkFlagRequired("by"))
	return r.addSharedFlags()
}

func (r *run) shiftByFile(a *tqsio.Matrix, path string) (*tqsio.Matrix, error) {
	if _, err := os.Stat(path); err != nil && path != "-" {
		return nil, fault.Inputf("--by %s is neither a finite number nor a file that exists", path)
	}
	d, err := r.readVectors(path)
	if err != nil {
		return nil, err
	}
	return a.ShiftDiag(r.ctx, d)
}
