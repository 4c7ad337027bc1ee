package evolve

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// coupling is a matrix with what its products and solves need. It does not change once its model is made.
type coupling struct {
	a           *form.Piece
	isLaplacian bool
	// interleaved is a copy of a sparse form's rows; nil for any other.
	interleaved *apply.Interleaved
	// sizes estimates the sum of each row's absolute entries.
	sizes []float64
	solving
}

// room is a coupling with one machine's memory for it.
type room struct {
	*coupling
	// x and y hold several columns side by side.
	x, y      []float64
	onTree    *solve.ShiftedSolver
	iteration *iteration
}

func newCoupling(r *sweep.Run, a *form.Piece, isLaplacian bool) (c *coupling, err error) {
	c = &coupling{a: a, isLaplacian: isLaplacian}
	if a.Sparse != nil {
		c.interleaved, err = apply.Interleave(r, a.Sparse.Lines[tree.Row], func(int, int32) bool { return true })
	}
	return c, err
}

func (c *coupling) measure(r *sweep.Run) error {
	c.sizes = slices.Repeat([]float64{1}, c.a.Count(tree.Row))
	if c.a.Sparse != nil {
		for i := range c.sizes {
			c.sizes[i] = c.a.Sparse.Lines[tree.Row].Size(i)
		}
		return nil
	}
	// The sum of a row is its size if it has one sign, and otherwise its 2-norm is the better guess.
	sums, err := apply.Mul(r, c.a, dense.NoTrans, column(c.sizes))
	if err != nil {
		return err
	}
	norms, err := apply.RowSizes(r, c.a.Shape, apply.OperatorOf(r, c.a), dense.NoTrans, 0)
	for i, norm := range norms.Each {
		c.sizes[i] = max(norm, math.Abs(sums.Data[i]))
	}
	return err
}

func column(x []float64) dense.Mat { return dense.Wrap(len(x), 1, x) }

// multiplyOne sets y = C·x.
func (c *coupling) multiplyOne(r *sweep.Run, y, x []float64) error {
	if c.interleaved != nil {
		clear(y)
		return c.interleaved.AddProduct(r, y, x)
	}
	return apply.MulPanel(r, c.a, dense.NoTrans, tree.Vectors{Mat: column(x)}, tree.Vectors{Mat: column(y)})
}

// multiply sets each y to C·x. An approximation's blocks are read once for all of them; sparse and scalar forms are quicker one by one.
func (c *room) multiply(r *sweep.Run, ys, xs [][]float64) error {
	if len(xs) == 1 || !c.a.Interpolative {
		for i, x := range xs {
			if err := c.multiplyOne(r, ys[i], x); err != nil {
				return err
			}
		}
		return nil
	}
	rows, cols := len(xs[0]), len(xs)
	if len(c.x) < rows*cols {
		c.x, c.y = r.NewMat(rows, cols).Data, r.NewMat(rows, cols).Data
	}
	r.EachRange(rows, rows*cols, func(part tree.Span) {
		for i := part.Lo; i < part.Hi; i++ {
			for j, x := range xs {
				c.x[i*cols+j] = x[i]
			}
		}
	})
	err := apply.MulInto(r, c.a, dense.NoTrans, tree.Vectors{Mat: dense.Wrap(rows, cols, c.x)}, tree.Vectors{Mat: dense.Wrap(rows, cols, c.y)})
	r.EachRange(rows, rows*cols, func(part tree.Span) {
		for i := part.Lo; i < part.Hi; i++ {
			for j, y := range ys {
				y[i] = c.y[i*cols+j]
			}
		}
	})
	return err
}
