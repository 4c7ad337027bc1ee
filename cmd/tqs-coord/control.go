package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const besideHelp = `Each later operand is a matrix, a file of one column for a diagonal, or a number for a
multiple of the identity. It is built on A's tree. An edge list or a cell stands for
L + leak, or with --dynamics for the A of its own x' = A·x, which is -(L + leak)/capacity.`

func lyapCommand() *cobra.Command {
	return equationCommand(&cobra.Command{
		Use:   "lyap A Q -o X.tqs",
		Short: "Solve A·X + X·Aᵀ + Q = 0: the covariance under noise",
		Long: `Solve Lyapunov's equation A·X + X·Aᵀ + Q = 0, for a stable A.

X is the covariance of x' = A·x + w, under white noise w of intensity Q.
` + besideHelp,
		Example: `  tqs-coord lyap A.mtx Q.mtx -o X.tqs
  tqs-coord lyap pipes.csv 1 --nodes tanks.csv --dynamics -o X.tqs`,
	}, func(r *run, m []*tqsio.Matrix) (*tqsio.EquationSolution, error) { return m[0].Lyapunov(r.ctx, m[1]) })
}

func careCommand() *cobra.Command {
	return equationCommand(&cobra.Command{
		Use:   "care A G Q -o X.tqs",
		Short: "Solve Aᵀ·X + X·A − X·G·X + Q = 0: the best feedback",
		Long: `Solve Riccati's equation Aᵀ·X + X·A − X·G·X + Q = 0, for the X that makes A − G·X stable.

For x' = A·x + B·u with the cost xᵀ·Q·x + uᵀ·R·u, G is B·R⁻¹·Bᵀ, and the best u is −R⁻¹·Bᵀ·X·x.
` + besideHelp,
		Example: `  tqs-coord care A.mtx G.mtx Q.mtx -o X.tqs
  tqs-coord care A.tqs driven.csv 1 -o X.tqs`,
	}, func(r *run, m []*tqsio.Matrix) (*tqsio.EquationSolution, error) {
		return m[0].Riccati(r.ctx, m[1], m[2])
	})
}

func sqrtmCommand() *cobra.Command {
	return equationCommand(&cobra.Command{
		Use:     "sqrtm A -o C.tqs",
		Short:   "Form the principal square root",
		Example: `  tqs-coord sqrtm covariance.npy -o root.tqs`,
	}, func(r *run, m []*tqsio.Matrix) (*tqsio.EquationSolution, error) { return m[0].Sqrt(r.ctx) })
}

// equationCommand makes c save the solution of a matrix equation.
func equationCommand(c *cobra.Command, solve func(r *run, operands []*tqsio.Matrix) (*tqsio.EquationSolution, error)) *cobra.Command {
	r := newRun(c, func(r *run, paths []string) error {
		if err := r.checkMatrixOutput(); err != nil {
			return err
		}
		operands, err := r.onOneTree(paths)
		if err != nil {
			return err
		}
		err = r.writeMatrix(func() (*tqsio.Matrix, error) {
			s, err := solve(r, operands)
			if err != nil {
				return nil, err
			}
			r.report.Residual, r.report.AnswerError, r.report.residualOfEquation = &s.Residual, new(s.X.RelativeError()), true
			r.report.describeMethod("newton", s.Iterations)
			return s.X, nil
		})
		if errors.Is(err, tqs.ErrMismatch) {
			return fmt.Errorf("%w, by giving the file that it was built from", err)
		}
		return err
	})
	r.addMatrixOutput()
	return r.addSharedFlags()
}

// onOneTree opens the operands on the first one's tree, or on that of the first .tqs among them.
func (r *run) onOneTree(paths []string) (operands []*tqsio.Matrix, err error) {
	o := r.options()
	if o.Dynamics && (r.kernel.Name != "" || tqsio.IsTQS(paths[0]) || isArrayByName(paths[0])) {
		return nil, fault.Inputf("--dynamics is for an edge list or a cell; leave it out, and give the A of x' = A·x itself in place of %s", paths[0])
	}
	for _, path := range paths[1:] {
		if tqsio.IsTQS(path) && o.Fit == nil && !r.given("tree") {
			if o.Fit, err = tqs.LoadTree(path); err != nil {
				return nil, err
			}
			o.Fit = o.Fit.Square()
		}
	}
	o.CheckSize = r.square
	if r.subject, err = r.openOneOfTwo(paths[0], o); err != nil {
		return nil, err
	}
	operands = append(operands, r.subject)
	// The flags of an edge list describe A.
	o.Edges, o.Text.Columns, o.Dynamics = tqsio.EdgeOptions{}, nil, false
	for _, path := range paths[1:] {
		m, err := r.subject.OpenBeside(r.ctx, path, o)
		if err != nil {
			return nil, err
		}
		operands = append(operands, m)
	}
	return operands, nil
}
