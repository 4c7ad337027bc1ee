package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// orientation says whether a command works with A, its transpose or its conjugate transpose.
type orientation struct{ transpose, adjoint bool }

func (o *orientation) addTo(c *cobra.Command) {
	c.Flags().BoolVar(&o.transpose, "transpose", false, "use the transpose of A, with no conjugation")
	c.Flags().BoolVar(&o.adjoint, "adjoint", false, "use the conjugate transpose of A")
	c.MarkFlagsMutuallyExclusive("transpose", "adjoint")
}

func (o orientation) turned() bool { return o.transpose || o.adjoint }

// oriented picks one of three ways to do a thing.
func oriented[Way any](o orientation, plain, transposed, adjoint Way) Way {
	switch {
	case o.transpose:
		return transposed
	case o.adjoint:
		return adjoint
	default:
		return plain
	}
}

func mulCommand() *cobra.Command {
	var o orientation
	r := newRun(&cobra.Command{
		Use:   "mul A X [-o Y]",
		Short: "Multiply a matrix by vectors, or by another TQS matrix",
		Long: `Multiply a matrix by vectors, or by another TQS matrix.

If X or Y is a .tqs file, the product is formed in TQS form and compressed to --tol.`,
		Example: `  tqs-coord mul A.tqs x.csv
  tqs-coord mul A.tqs X.npy -o Y.npy --transpose
  tqs-coord mul A.tqs B.tqs -o C.tqs`,
	}, func(r *run, operands []string) error {
		if isTQS(operands[1]) || hasTQSExtension(r.output) {
			return r.product(operands, o)
		}
		return r.mul(operands[0], operands[1], o)
	})
	r.addArrayOutput()
	r.command.Flags().Lookup("output").Usage += ", or .tqs for a product of matrices"
	o.addTo(r.command)
	return r.addSharedFlags()
}

func (r *run) mul(aPath, xPath string, o orientation) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	x, err := r.readVectors(xPath)
	if err != nil {
		return err
	}
	var outRows int
	a, err := r.matrix(aPath, func(rows, cols int) error {
		if outRows = rows; o.turned() {
			outRows = cols
			return x.mustHave(rows, "rows", aPath)
		}
		return x.mustHave(cols, "columns", aPath)
	})
	if err != nil {
		return err
	}
	return r.writeImage(aPath, a, x, o.turned(), func() (y *array.Array, err error) {
		operands, loss := []matrix{a}, 0.0
		err = r.aim(operands, func() (float64, error) {
			if y, err = r.times(operands[0], x, outRows, o); err == nil {
				loss, err = r.productError(operands[0], x.Array, y)
			}
			return loss, err
		})
		r.report.warnOfLoss(loss, "the product is far smaller than ‖A‖·‖x‖")
		return y, err
	})
}

func (r *run) times(a matrix, x vectors, outRows int, o orientation) (*array.Array, error) {
	if a, ok := a.(*tqs.CMatrix); ok {
		return x.throughComplex(outRows, func(x mat.CMatrix) (*mat.CDense, error) {
			return oriented(o, a.Mul, a.MulTrans, a.MulConjTrans)(r.ctx, x)
		})
	}
	return x.throughReal(outRows, func(x mat.Matrix) (*mat.Dense, error) {
		a := a.(*tqs.Matrix)
		return oriented(o, a.Mul, a.MulTrans, a.MulTrans)(r.ctx, x)
	})
}

// productError estimates the relative error that a's own leaves in the worst column of y = A·x.
// It is 0 unless the product has magnified a's far beyond what a random x would.
func (r *run) productError(a matrix, x, y *array.Array) (loss float64, err error) {
	off, err := a.AbsoluteError(r.ctx)
	if off == 0 || err != nil {
		return 0, err
	}
	sizes := columnNorms(y)
	for j, size := range columnNorms(x) {
		if size > 0 {
			loss = max(loss, min(off*size/sizes[j], 1))
		}
	}
	if loss <= 10*math.Sqrt(float64(x.Rows))*a.RelativeError() {
		return 0, nil
	}
	return loss, nil
}

func columnNorms(a *array.Array) []float64 {
	norms := make([]float64, a.Cols)
	for _, part := range [][]float64{a.Dense, a.Imag} {
		for j := 0; j < a.Cols && len(part) > 0; j++ {
			norms[j] = math.Hypot(norms[j], blas64.Nrm2(blas64.Vector{N: a.Rows, Inc: a.Cols, Data: part[j:]}))
		}
	}
	return norms
}

func (r *run) product(paths []string, o orientation) error {
	return r.combine(paths, false, o,
		func(a, b *tqs.Matrix) (*tqs.Matrix, error) { return a.Product(r.ctx, b, r.accuracy()...) },
		func(a, b *tqs.CMatrix) (*tqs.CMatrix, error) { return a.Product(r.ctx, b, r.accuracy()...) })
}

// turn returns A, or forms its transpose or conjugate transpose.
func (o orientation) turn(ctx context.Context, a matrix) (matrix, error) {
	if !o.turned() {
		return a, nil
	}
	if a, ok := a.(*tqs.CMatrix); ok {
		return oriented(o, nil, a.Transpose, a.ConjTranspose)(ctx)
	}
	return a.(*tqs.Matrix).Transpose(ctx)
}
