package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// orientation says whether a command works with A, its transpose or its conjugate transpose.
type orientation struct{ transpose, adjoint bool }

func (o *orientation) addTo(c *cobra.Command) {
	c.Flags().BoolVar(&o.transpose, "transpose", false, "use the transpose of A, with no conjugation")
	c.Flags().BoolVar(&o.adjoint, "adjoint", false, "use the conjugate transpose of A")
	c.MarkFlagsMutuallyExclusive("transpose", "adjoint")
}

func (o orientation) value() tqsio.Orientation {
	switch {
	case o.transpose:
		return tqsio.Transposed
	case o.adjoint:
		return tqsio.Adjoint
	default:
		return tqsio.Plain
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
		if tqsio.IsTQS(operands[1]) || hasTQSExtension(r.output) {
			return r.combine(operands, o.value(), func(a, b *tqsio.Matrix) (*tqsio.Matrix, error) { return a.Product(r.ctx, b, o.value()) })
		}
		return r.mul(operands[0], operands[1], o.value())
	})
	r.addArrayOutput()
	r.command.Flags().Lookup("output").Usage += ", or .tqs for a product of matrices"
	o.addTo(r.command)
	return r.addSharedFlags()
}

func (r *run) mul(aPath, xPath string, o tqsio.Orientation) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	x, err := r.openVectors(xPath)
	if err != nil {
		return err
	}
	a, err := r.matrix(aPath, func(name string, rows, cols int) error {
		if o != tqsio.Plain {
			return x.checkRows(name, rows, "rows")
		}
		return x.checkRows(name, cols, "columns")
	})
	if err != nil {
		return err
	}
	if x.onDisk != nil {
		return r.writeFile(func() error { return a.MulFile(r.ctx, x.onDisk, r.output, o) })
	}
	return r.writeArray(func() (*tqsio.Array, error) { return a.Mul(r.ctx, x.held, o) })
}
