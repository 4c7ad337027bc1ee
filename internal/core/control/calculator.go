package control

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/algebra"
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// calculator does algebra on matrices that it takes for exact. It keeps its first failure, and after that gives nil and 0.
type calculator struct {
	r    *sweep.Run
	seed uint64
	// back takes a solution from balanced units to the user's.
	back apply.Scaling
	err  error
}

func exact(a *form.Piece) *form.Piece {
	return &form.Piece{Ranks: a.Ranks, Data: a.Data, Sparse: a.Sparse}
}

func (c *calculator) do(work func() (*form.Piece, error)) (a *form.Piece) {
	if c.err == nil {
		a, c.err = work()
	}
	if c.err != nil {
		return nil
	}
	return exact(a)
}

// truncating does work to a tolerance, or as near to it as rounding allows. Only the solution's error counts, and that is judged later.
func (c *calculator) truncating(tol float64, work func(compress.Accuracy) (*form.Piece, error)) *form.Piece {
	const loosest, room = 1e-2, 4
	return c.do(func() (*form.Piece, error) {
		for tol = min(max(tol, dense.Eps), loosest); tol <= loosest; {
			a, err := work(compress.Accuracy{Tol: tol, Seed: c.seed})
			missed, ok := errors.AsType[*fault.ToleranceError](err)
			if !ok {
				return a, err
			}
			tol = room * max(tol, missed.Reached)
		}
		return nil, errOnTheAxis
	})
}

// sum returns α·A + β·B to a relative tolerance.
func (c *calculator) sum(tol, alpha float64, a *form.Piece, beta float64, b *form.Piece) *form.Piece {
	return c.truncating(tol, func(want compress.Accuracy) (*form.Piece, error) {
		return algebra.Sum(c.r, []algebra.Term{{Scale: alpha, Piece: a}, {Scale: beta, Piece: b}}, want)
	})
}

// exactSum is sum with no truncation.
func (c *calculator) exactSum(terms ...algebra.Term) *form.Piece {
	return c.do(func() (*form.Piece, error) { return algebra.ExactSum(c.r, terms) })
}

func (c *calculator) times(tol float64, a, b *form.Piece) *form.Piece {
	return c.truncating(tol, func(want compress.Accuracy) (*form.Piece, error) { return algebra.Product(c.r, a, b, want) })
}

func (c *calculator) inverse(a *form.Piece) *form.Piece {
	return c.do(func() (*form.Piece, error) { return solve.Inverse(c.r, a) })
}

func (c *calculator) factors(a *form.Piece) (f solve.Factors) {
	if c.err == nil {
		f, c.err = solve.Factor(c.r, a, nil)
	}
	return f
}

func (c *calculator) transpose(a *form.Piece) *form.Piece {
	return c.do(func() (*form.Piece, error) { return form.Transpose(c.r, a) })
}

func (c *calculator) scale(by float64, a *form.Piece) *form.Piece {
	return c.do(func() (*form.Piece, error) { return form.Scale(c.r, a, by) })
}

// halved returns a nearly symmetric matrix in symmetric form.
func (c *calculator) halved(a *form.Piece) *form.Piece {
	if a != nil && a.Symmetric {
		return a
	}
	return c.do(func() (*form.Piece, error) { return compress.Symmetrised(c.r, a) })
}

// identity returns by·I on the shape of a square matrix.
func (c *calculator) identity(by float64, like *form.Piece) *form.Piece {
	return c.do(func() (*form.Piece, error) {
		none := make([]int, like.Len())
		return form.AssembleAs(c.r, like.Shape, none, none, form.Storage{Symmetric: like.Symmetric}, func(_ *sweep.Scratch, _ int, sp *form.Spinner) error {
			dense.SetIdentity(sp.OwnBlock())
			sp.OwnBlock().Scale(by)
			return nil
		})
	})
}

// shifted returns A + by·I.
func (c *calculator) shifted(a *form.Piece, by float64) *form.Piece {
	return c.exactSum(algebra.Term{Scale: 1, Piece: a}, algebra.Term{Scale: 1, Piece: c.identity(by, a)})
}

func (c *calculator) operator(a *form.Piece) apply.Operator { return apply.OperatorOf(c.r, a) }

func identityOperator(_ dense.Op, x dense.Mat) (dense.Mat, error) { return x.Clone(), nil }

// normOf estimates the 2-norm of an operator with the shape of a matrix, to within some tens of per cent.
func (c *calculator) normOf(like *form.Piece, a apply.Operator) (norm float64) {
	if c.err == nil {
		norm, c.err = apply.EstimateNorm(c.r, like.Shape, a, apply.PowerMethod{Vectors: 1, Products: 6, Seed: c.seed})
	}
	return norm
}

func (c *calculator) norm(a *form.Piece) float64 { return c.normOf(a, c.operator(a)) }

// isSymmetric allows for rounding, and for the form's error.
func (c *calculator) isSymmetric(a *form.Piece) bool {
	var asymmetry float64
	if c.err == nil {
		asymmetry, c.err = compress.Asymmetry(c.r, a)
	}
	return c.err == nil && asymmetry <= (compress.AsymmetryNoise+2*a.Error)*c.norm(a)
}

// mixed puts a small matrix's Kronecker product with I on either side of A, node by node. A node's rows are so many equal
// parts, and the new part i is Σ left[i][j] times the old part j. Its columns go likewise by right.
func (c *calculator) mixed(a *form.Piece, shape *tree.Shape, left, right [][]float64) *form.Piece {
	return c.do(func() (*form.Piece, error) {
		return form.MapBlocks(c.r, a, shape, a.Up, a.Down, func(old, sp *form.Spinner, to, from int) {
			byRow, byColumn := [][]float64{{1}}, [][]float64{{1}}
			if to == sp.OwnPort() {
				byRow = left
			}
			if from == sp.OwnPort() {
				byColumn = right
			}
			src, dst := old.Block(to, from), sp.Block(to, from)
			rows, cols := dst.Rows/len(byRow), dst.Cols/len(byColumn)
			for i := 0; i < len(byRow)*len(byRow[0]) && !dst.Empty(); i++ {
				for j := range len(byColumn) * len(byColumn[0]) {
					newRow, oldRow, newCol, oldCol := i/len(byRow[0]), i%len(byRow[0]), j/len(byColumn[0]), j%len(byColumn[0])
					if weight := byRow[newRow][oldRow] * byColumn[newCol][oldCol]; weight != 0 {
						dense.AddScaled(dst.View(newRow*rows, newCol*cols, rows, cols), weight, src.View(oldRow*rows, oldCol*cols, rows, cols))
					}
				}
			}
		})
	})
}
