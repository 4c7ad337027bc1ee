package tqsio

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// EquationSolution is the solution of a matrix equation, with the figures that [tqs.EquationSolution] describes.
type EquationSolution struct {
	// X has the options and the report of A.
	X          *Matrix
	Residual   float64
	Iterations int
}

// Lyapunov solves A·X + X·Aᵀ + Q = 0. Open Q with [Matrix.OpenBeside].
func (a *Matrix) Lyapunov(ctx context.Context, q *Matrix) (*EquationSolution, error) {
	return solveEquation(ctx, []*Matrix{a, q}, func() (tqs.EquationSolution, error) { return a.Real().Lyapunov(ctx, q.Real(), a.config.Build...) })
}

// Riccati solves Aᵀ·X + X·A − X·G·X + Q = 0 for the stabilising X. Open G and Q with [Matrix.OpenBeside].
func (a *Matrix) Riccati(ctx context.Context, g, q *Matrix) (*EquationSolution, error) {
	return solveEquation(ctx, []*Matrix{a, g, q}, func() (tqs.EquationSolution, error) {
		return a.Real().Riccati(ctx, g.Real(), q.Real(), a.config.Build...)
	})
}

// Sqrt returns the principal square root.
func (a *Matrix) Sqrt(ctx context.Context) (*EquationSolution, error) {
	return solveEquation(ctx, []*Matrix{a}, func() (tqs.EquationSolution, error) { return a.Real().Sqrt(ctx, a.config.Build...) })
}

func solveEquation(ctx context.Context, operands []*Matrix, solve func() (tqs.EquationSolution, error)) (*EquationSolution, error) {
	var names []string
	for _, m := range operands {
		if m == nil {
			return nil, fault.Inputf("a matrix of the equation is nil")
		}
		if names = append(names, m.name); m.Real() == nil {
			return nil, fault.Inputf("%s is complex, and matrix equations are solved for real matrices; write each x + iy as the block [x −y; y x]", m.name)
		}
	}
	var s EquationSolution
	a := operands[0]
	err := Refine(ctx, operands, func() (float64, error) {
		if s.X != nil {
			discard(s.X)
		}
		found, err := solve()
		if s = (EquationSolution{nil, found.Residual, found.Iterations}); err != nil {
			return 0, err
		}
		s.X = a.config.newMatrix("the solution", realForm{found.X})
		return s.X.RelativeError(), nil
	})
	if _, unstable := errors.AsType[*tqs.SpectrumError](err); unstable && a.isConductance && len(operands) > 1 {
		err = fmt.Errorf("%w (an edge list or a cell stands for L + leak; --dynamics gives the A of its x' = A·x)", err)
	}
	if err != nil {
		if s.X != nil {
			discard(s.X)
		}
		return nil, fault.About(strings.Join(names, ", "), err)
	}
	if a.isConductance && len(operands) > 1 {
		a.Report().note("%s stands for L + leak, under which x' = A·x grows; --dynamics gives the A of the network's own decay", a.name)
	}
	formError := 0.0
	for _, m := range operands {
		formError = max(formError, m.RelativeError())
	}
	if chosen := a.config.chosen; !chosen.Strict || s.X.RelativeError() > chosen.Tol {
		digits.Warn(&a.Report().Warnings, s.X.RelativeError(), formError, "the equation is ill-conditioned")
	}
	return &s, nil
}

// OpenBeside opens a square matrix of A's size on A's tree, to meet A in an equation. Beside what [Open] takes, path may be a
// file of one column, which is the diagonal, or a number, which times the identity. Named rows are matched to A's names.
func (a *Matrix) OpenBeside(ctx context.Context, path string, o Options) (*Matrix, error) {
	n, _ := a.Dims()
	o.Report, o.Fit = a.Report(), a.Tree().Square()
	diagonal, err := a.readDiagonal(ctx, path, o)
	if err != nil {
		return nil, err
	}
	if diagonal == nil {
		o.CheckSize = func(name string, rows, cols int) error {
			if rows != n || cols != n {
				return fault.Inputf("%s is %d×%d, and %s is %d×%[5]d; give a matrix of that size, its diagonal, or a number", name, rows, cols, a.name, n)
			}
			return nil
		}
		return Open(ctx, path, o)
	}
	entries := &tqs.Triplets{Rows: n, Cols: n}
	for i, v := range diagonal {
		entries.Add(i, i, v)
	}
	return Build(ctx, path, o, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromSparse(ctx, entries, o.Fit, options...)
	})
}

// readDiagonal returns nil if path is neither a number nor a file of one column.
func (a *Matrix) readDiagonal(ctx context.Context, path string, o Options) ([]float64, error) {
	n, _ := a.Dims()
	if number, ok := asNumber(path); ok {
		return slices.Repeat([]float64{number}, n), nil
	}
	column := readIfColumn(ctx, path, o)
	if column == nil {
		return nil, nil
	}
	column, err := a.MatchRows(column)
	if err == nil {
		err = column.CheckRows(a.name, n, "diagonal entries")
	}
	if err == nil && column.Imag != nil {
		err = fault.Inputf("%s is complex; give a real diagonal", column.Name())
	}
	if err != nil {
		return nil, err
	}
	return column.Real, nil
}

// asNumber reads an operand as a finite number, unless a file has that name.
func asNumber(path string) (number float64, ok bool) {
	number, unparsed := strconv.ParseFloat(path, 64)
	_, missing := os.Stat(path)
	return number, unparsed == nil && missing != nil && dense.Finite(number)
}

// readIfColumn returns nil unless the file is an array of one column. Any fault in it is left for the next reader to report.
func readIfColumn(ctx context.Context, path string, o Options) *Array {
	o.CheckSize = func(_ string, _, cols int) error {
		if cols != 1 {
			return errors.New("not a column")
		}
		return nil
	}
	column, _ := ReadArray(ctx, path, o)
	return column
}
