package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// either runs the real form of an operation if it can, and otherwise the complex one.
func (r *run) either(a matrix, complexScalars bool,
	onReal func(*tqs.Matrix) (*tqs.Matrix, error), onComplex func(*tqs.CMatrix) (*tqs.CMatrix, error),
) (matrix, error) {
	if a, ok := a.(*tqs.Matrix); ok && !complexScalars {
		return onReal(a)
	}
	c, err := r.complexOf(a)
	if err != nil {
		return nil, err
	}
	return onComplex(c)
}

// transformCommand makes c save a matrix that it computes from one other.
func transformCommand(c *cobra.Command, needsSquare bool, transform func(r *run, a matrix) (matrix, error)) *run {
	r := newRun(c, func(r *run, operands []string) error {
		if err := r.checkMatrixOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], r.squareIf(needsSquare, operands[0]))
		if err != nil {
			return err
		}
		operand := []matrix{a}
		result, err := r.aimAtMatrix(operand, func() (matrix, error) { return transform(r, operand[0]) })
		if err != nil {
			return about(operands[0], err)
		}
		return r.writeMatrix(result)
	})
	r.addMatrixOutput()
	return r
}

// aimAtMatrix is aim for an answer that is a matrix.
func (r *run) aimAtMatrix(operands []matrix, compute func() (matrix, error)) (result matrix, err error) {
	err = r.aim(operands, func() (float64, error) {
		defer stopwatch(&r.report.Seconds.Apply)()
		if result, err = compute(); err != nil {
			return 0, err
		}
		return r.unexpected(result.RelativeError()), nil
	})
	return result, err
}

// combine saves a matrix that it computes from two others, the first of them perhaps turned.
func (r *run) combine(paths []string, complexScalars bool, o orientation,
	onReal func(a, b *tqs.Matrix) (*tqs.Matrix, error), onComplex func(a, b *tqs.CMatrix) (*tqs.CMatrix, error),
) error {
	if err := r.checkMatrixOutput(); err != nil {
		return err
	}
	pair, err := r.twoMatrices(paths)
	if err != nil {
		return err
	}
	result, err := r.aimAtMatrix(pair[:], func() (matrix, error) {
		first, err := o.turn(r.ctx, pair[0])
		if err != nil {
			return nil, err
		}
		b, bothReal := pair[1].(*tqs.Matrix)
		return r.either(first, complexScalars || !bothReal,
			func(a *tqs.Matrix) (*tqs.Matrix, error) { return onReal(a, b) },
			func(a *tqs.CMatrix) (*tqs.CMatrix, error) {
				b, err := r.complexOf(pair[1])
				if err != nil {
					return nil, err
				}
				return onComplex(a, b)
			})
	})
	if errors.Is(err, tqs.ErrMismatch) {
		err = fmt.Errorf("%w, with 'tqs-coord build INPUT --tree %s'", err, r.treeToShare(paths[0], pair[0], o))
	}
	if err != nil {
		return about(paths[0]+" and "+paths[1], err)
	}
	return r.writeMatrix(result)
}

// treeToShare names the tree that the second operand needs. A product needs its rows shared out as the first's columns.
func (r *run) treeToShare(path string, a matrix, o orientation) string {
	tree := a.Tree()
	rows, cols := a.Dims()
	for k := 0; k < tree.Len() && r.command.Name() == "mul" && rows == cols && !o.turned(); k++ {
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
		return r.combine(operands, alpha.isComplex || beta.isComplex, orientation{},
			func(a, b *tqs.Matrix) (*tqs.Matrix, error) {
				return a.Add(r.ctx, alpha.real(), beta.real(), b, r.accuracy()...)
			},
			func(a, b *tqs.CMatrix) (*tqs.CMatrix, error) {
				return a.Add(r.ctx, alpha.value, beta.value, b, r.accuracy()...)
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
	}, false, func(r *run, a matrix) (matrix, error) {
		return r.either(a, false,
			func(a *tqs.Matrix) (*tqs.Matrix, error) { return a.Compress(r.ctx, r.accuracy()...) },
			func(a *tqs.CMatrix) (*tqs.CMatrix, error) { return a.Compress(r.ctx, r.accuracy()...) })
	}).addSharedFlags()
}

func invCommand() *cobra.Command {
	return transformCommand(&cobra.Command{
		Use:     "inv A -o C.tqs",
		Short:   "Form the inverse, with the same ranks",
		Example: `  tqs-coord inv A.mtx -o inverse.tqs`,
	}, true, func(r *run, a matrix) (matrix, error) {
		return r.either(a, false,
			func(a *tqs.Matrix) (*tqs.Matrix, error) { return a.Inverse(r.ctx) },
			func(a *tqs.CMatrix) (*tqs.CMatrix, error) { return a.Inverse(r.ctx) })
	}).addSharedFlags()
}

func transposeCommand() *cobra.Command {
	var adjoint bool
	r := transformCommand(&cobra.Command{
		Use:     "transpose A -o C.tqs",
		Short:   "Form the transpose",
		Example: `  tqs-coord transpose A.tqs -o T.tqs`,
	}, false, func(r *run, a matrix) (matrix, error) { return orientation{!adjoint, adjoint}.turn(r.ctx, a) })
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
	}, true, func(r *run, a matrix) (matrix, error) {
		exp := func(options ...tqs.Option) (matrix, error) {
			return r.either(a, time.isComplex,
				func(a *tqs.Matrix) (*tqs.Matrix, error) { return a.Exp(r.ctx, time.real(), options...) },
				func(a *tqs.CMatrix) (*tqs.CMatrix, error) { return a.Exp(r.ctx, time.value, options...) })
		}
		// Unless the user named a tolerance, a few digits with a warning are better than none.
		const fewestDigits = 1e-3
		x, err := exp(r.accuracy()...)
		if short, ok := errors.AsType[*tqs.ToleranceError](err); ok && !r.given("tol") && !r.given("max-rank") && short.Reached <= fewestDigits {
			return exp(append(r.accuracy(), tqs.Tol(10*short.Reached))...)
		}
		return x, err
	})
	r.command.Flags().Var(time, "time", "factor of A, real or complex")
	return r.addSharedFlags()
}

func shiftCommand() *cobra.Command {
	var (
		by string
		d  vectors
	)
	r := transformCommand(&cobra.Command{
		Use:   "shift A -o C.tqs --by NUMBER|FILE",
		Short: "Add a number or a vector to the diagonal, exactly",
		Example: `  tqs-coord shift A.tqs -o C.tqs --by 0.01
  tqs-coord shift A.tqs -o C.tqs --by noise.csv`,
	}, false, func(r *run, a matrix) (matrix, error) {
		var n number
		if n.Set(by) == nil {
			return r.either(a, n.isComplex,
				func(a *tqs.Matrix) (*tqs.Matrix, error) { return a.Shift(r.ctx, n.real()) },
				func(a *tqs.CMatrix) (*tqs.CMatrix, error) { return a.Shift(r.ctx, n.value) })
		}
		if d.Array == nil { // a pipe can be read only once
			var err error
			if d, err = r.readDiagonal(by, a); err != nil {
				return nil, err
			}
		}
		return r.either(a, d.Imag != nil,
			func(a *tqs.Matrix) (*tqs.Matrix, error) { return a.ShiftDiag(r.ctx, d.Dense) },
			func(a *tqs.CMatrix) (*tqs.CMatrix, error) { return a.ShiftDiag(r.ctx, joinParts(d.Dense, d.Imag)) })
	})
	r.command.Flags().StringVar(&by, "by", "", "a real or complex `NUMBER`, or a file with one for each diagonal entry")
	cobra.CheckErr(r.command.MarkFlagRequired("by"))
	return r.addSharedFlags()
}

func (r *run) readDiagonal(path string, a matrix) (vectors, error) {
	if _, err := os.Stat(path); err != nil && path != "-" {
		return vectors{}, fault.Inputf("--by %s is neither a finite number nor a file that exists", path)
	}
	d, err := r.readVectors(path)
	if err != nil {
		return d, err
	}
	if _, err := r.matchNames(d, a, true); err != nil {
		return d, err
	}
	if d.Cols != 1 {
		return d, fault.Inputf("%s has %d columns; a shift needs one", path, d.Cols)
	}
	return d, d.mustHave(min(a.Dims()), "diagonal entries", "the matrix")
}
