package tqs

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// viewBoth views the caller's storage for a result, and the operand.
func viewBoth(dst *mat.Dense, operand mat.Matrix) (y, x dense.Mat, err error) {
	if dst == nil {
		return y, x, fault.Inputf("the destination is nil")
	}
	y, _ = view(dst) // a Dense needs no copy
	x, err = view(operand)
	return y, x, err
}

// checkDestination holds y to being able to take a result along axis, whose operand is x.
func (loc *location) checkDestination(result string, axis tree.Axis, y, x dense.Mat) error {
	if rows := loc.tree.Whole().Count(axis); y.Rows != rows || y.Cols != x.Cols {
		return fault.Inputf("the destination is %d×%d but the %s is %d×%d", y.Rows, y.Cols, result, rows, x.Cols)
	}
	if dense.Overlap(x, y) {
		return fault.Inputf("the destination shares storage with the operand; give it its own")
	}
	return nil
}
