package tqsio

import (
	"context"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// EigsOptions says which solutions of A·x = λ·M·x are wanted: the Count that lie nearest to Near.
type EigsOptions struct {
	Count int
	Near  float64
	Mass  Mass
}

// Eigenpairs are eigenvalues and their vectors, with the figures that [tqs.Eigenpairs] describes.
type Eigenpairs struct {
	// Values rise, and one that is repeated comes as often as it occurs.
	Values []float64
	// Vectors has a column for each, with the names of a network's nodes or a phylogeny's tips.
	Vectors         *Array
	Residual, Error float64
	Method          tqs.FactorMethod
	Solves          int
}

// Eigs finds eigenpairs of a real symmetric matrix, as [tqs.Matrix.Eigs] does. It aims at six digits in each value.
func (a *Matrix) Eigs(ctx context.Context, o EigsOptions) (*Eigenpairs, error) {
	var vectors placed
	defer vectors.free()
	e, err := a.eigs(ctx, o, &vectors)
	if err == nil {
		e.Vectors, err = a.modes(ctx, vectors)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// EigsFile is [Matrix.Eigs] that leaves the vectors out of the result. Unless path is empty, it writes them
// as [WriteArray] would. This process need not hold those of a .npy.
func (a *Matrix) EigsFile(ctx context.Context, o EigsOptions, path string) (*Eigenpairs, error) {
	var vectors placed
	defer vectors.free()
	e, err := a.eigs(ctx, o, &vectors)
	if err != nil || path == "" {
		return e, err
	}
	if isNPY(path) {
		return e, vectors.Save(ctx, path)
	}
	x, err := a.modes(ctx, vectors)
	if err != nil {
		return nil, err
	}
	return e, WriteArray(ctx, path, x)
}

func (a *Matrix) eigs(ctx context.Context, o EigsOptions, vectors *placed) (*Eigenpairs, error) {
	if a.Real() == nil {
		return nil, fault.Inputf("%s is complex, and only a real symmetric matrix's eigenvalues can be found", a.name)
	}
	diagonal, err := a.diagonalOf(o.Mass)
	if err != nil {
		return nil, err
	}
	operands := []*Matrix{a}
	if o.Mass.Matrix != nil {
		operands = append(operands, o.Mass.Matrix)
	} else if diagonal == nil && a.capacity != nil {
		a.Report().note("the capacities of %s are not all 1, and are left out; with --mass capacity the eigenvalues are its rates of decay", a.name)
	}
	var e tqs.Eigenpairs
	err = Refine(ctx, operands, func() (_ float64, err error) {
		options := tqs.EigsOptions{Count: o.Count, Near: o.Near, Mass: diagonal, Solver: a.config.Solver}
		if o.Mass.Matrix != nil {
			options.MassMatrix = o.Mass.Matrix.Real()
		}
		e, err = a.Real().Eigs(ctx, options)
		return e.Error, vectors.replace(e.Vectors, err)
	})
	if err != nil {
		return nil, a.explain(err)
	}
	formError := operands[len(operands)-1].RelativeError()
	digits.Warn(&a.Report().Warnings, e.Error, max(a.RelativeError(), formError), "an eigenvalue is small beside the matrix's norm or the shift")
	return &Eigenpairs{Values: e.Values, Residual: e.Residual, Error: e.Error, Method: e.Method, Solves: e.Solves}, nil
}

// modes brings eigenvectors to this process, and names their rows and columns.
func (a *Matrix) modes(ctx context.Context, vectors placed) (*Array, error) {
	all, err := vectors.Dense(ctx)
	if err != nil {
		return nil, err
	}
	rows, cols := vectors.Dims()
	x := &Array{Rows: rows, Cols: cols, Vector: cols == 1, Real: all.RawMatrix().Data}
	if names, _ := a.Tree().Names(); names != nil {
		x.Names = slices.Clone(names[:rows])
		for j := range cols {
			x.Labels = append(x.Labels, fmt.Sprint("mode", j+1))
		}
	}
	return x, nil
}
