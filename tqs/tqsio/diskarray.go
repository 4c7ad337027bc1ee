package tqsio

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// DiskArray is real vectors in a .npy file that is left on disk. With [Matrix.MulFile] and [Matrix.SolveFile]
// they go from file to file by way of the workers, and this process holds none of them whole.
type DiskArray struct {
	file *tqs.NPY
	// size has no entries.
	size *Array
}

// OpenArray opens a file as [tqs.OpenNPY] does. It returns nil for one that only [ReadArray]
// can read: any but a plain .npy of real numbers, or one of which the options pick some columns.
func OpenArray(ctx context.Context, path string, o Options) (*DiskArray, error) {
	c := newConfig(o)
	x, err := c.openOnDisk(ctx, path)
	if x == nil {
		return nil, err
	}
	if err := c.checkSize(path, x.size.Rows, x.size.Cols); err != nil {
		return nil, err
	}
	return x, nil
}

func (c *config) openOnDisk(ctx context.Context, path string) (*DiskArray, error) {
	probe, _ := openRegular(path)
	if probe == nil {
		return nil, nil
	}
	defer probe.Close() //nolint:errcheck // only read
	header, _ := npy.OpenColumns(probe, path)
	if header == nil || header.Complex || min(header.Rows, header.Cols) == 0 || len(c.Text.Columns) > 0 {
		return nil, nil
	}
	defer stopwatch(&c.Report.Load)()
	c.begin("read " + filepath.Base(path))
	file, err := tqs.OpenNPY(ctx, path)
	if err != nil {
		return nil, err
	}
	return &DiskArray{file, &Array{Rows: header.Rows, Cols: header.Cols, Vector: header.Vector, path: path}}, nil
}

// Dims returns the number of rows and columns.
func (x *DiskArray) Dims() (rows, cols int) { return x.size.Rows, x.size.Cols }

// CheckRows is [Array.CheckRows].
func (x *DiskArray) CheckRows(owner string, count int, things string) error {
	return x.size.CheckRows(owner, count, things)
}

// fits checks x against one of a's axes. For a complex matrix, whose vectors cannot stay with it, it also returns the entries.
func (x *DiskArray) fits(ctx context.Context, a *Matrix, byRows bool) (*Array, error) {
	if x == nil || x.file == nil {
		return nil, fault.Inputf("the array is nil; open one with OpenArray, and use ReadArray where that returns nil")
	}
	if err := a.checkRows(x.size, byRows); err != nil || a.Real() != nil {
		return nil, err
	}
	return ReadArray(ctx, x.size.path, Options{Build: a.config.Build, Report: a.Report()})
}

// MulFile is [Matrix.Mul] that writes the result to a file, as [WriteArray] would.
func (a *Matrix) MulFile(ctx context.Context, x *DiskArray, path string, o Orientation) error {
	held, err := x.fits(ctx, a, o != Plain)
	if err = cmp.Or(o.check(), err); err != nil {
		return err
	}
	if held != nil {
		if held, err = a.Mul(ctx, held, o); err != nil {
			return err
		}
		return WriteArray(ctx, path, held)
	}
	var in, out placed
	defer in.free()
	defer out.free()
	err = a.refinedProduct(ctx, x.size.Rows, func() error {
		form := a.Real()
		if err := in.replace(form.NewVector(ctx, x.file)); err != nil {
			return err
		}
		return out.replace(oriented(o, form.MulVector, form.MulTransVector, form.MulTransVector)(ctx, in.Vector))
	}, func() (operand, result []float64, err error) {
		if operand, err = in.Norm(ctx); err == nil {
			result, err = out.Norm(ctx)
		}
		return operand, result, err
	})
	if err != nil {
		return err
	}
	return out.write(ctx, path, x.size.Vector)
}

// SolveFile is [Matrix.Solve] that writes X to a file, as [WriteArray] would, and leaves it out of the solution.
func (a *Matrix) SolveFile(ctx context.Context, b *DiskArray, path string, o Orientation) (s *Solution, err error) {
	held, err := b.fits(ctx, a, o == Plain)
	if err = cmp.Or(o.check(), err); err != nil {
		return nil, err
	}
	if held != nil {
		if s, err = a.Solve(ctx, held, o); err != nil {
			return nil, err
		}
		held, s.X = s.X, nil
		return s, WriteArray(ctx, path, held)
	}
	var x placed
	defer x.free()
	s, err = a.refinedSolution(ctx, func() (*Solution, error) {
		factors, err := a.factor(ctx, tqs.Plan{Solver: a.config.Solver, Solves: b.size.Cols})
		if err != nil {
			return nil, err
		}
		defer discard(factors)
		in, err := a.Real().NewVector(ctx, b.file)
		if err != nil {
			return nil, err
		}
		defer discard(in)
		f := factors.(realFactors)
		v, err := oriented(o, f.SolveVector, f.SolveTransVector, f.SolveTransVector)(ctx, in)
		return &Solution{nil, v.Residual, v.Cond, v.Error, v.ExactResidual, v.ExactRows, v.Method, v.Iterations}, x.replace(v.X, err)
	})
	if err != nil {
		return nil, err
	}
	return s, x.write(ctx, path, b.size.Vector)
}

// placed holds the latest of the vectors that a refinement makes.
type placed struct{ *tqs.Vector }

func (p *placed) free() {
	if p.Vector != nil {
		discard(p.Vector)
	}
}

// replace takes the results of a function of package tqs.
func (p *placed) replace(v *tqs.Vector, err error) error {
	p.free()
	p.Vector = v
	return err
}

func isNPY(path string) bool { return strings.EqualFold(filepath.Ext(path), ".npy") }

func (p *placed) write(ctx context.Context, path string, isVector bool) error {
	if isNPY(path) {
		return p.Save(ctx, path)
	}
	all, err := p.Dense(ctx)
	if err != nil {
		return err
	}
	rows, cols := p.Dims()
	return WriteArray(ctx, path, &Array{Rows: rows, Cols: cols, Vector: isVector, Real: all.RawMatrix().Data})
}
