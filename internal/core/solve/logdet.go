package solve

import (
	"math"
	"math/cmplx"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Determinant is Sign·exp(Log), with |Sign| = 1, for rows and columns in sweep order.
type Determinant struct {
	Log  float64
	Sign complex128
}

// times adds logs, since a product of pivots soon overflows.
func (d Determinant) times(factor complex128) Determinant {
	size := cmplx.Abs(factor)
	return Determinant{d.Log + math.Log(size), d.Sign * complex(real(factor)/size, imag(factor)/size)}
}

// subtreeDeterminant is the product of a subtree's pivots, with what its parent needs to reorder them.
type subtreeDeterminant struct {
	Determinant
	fixed, rest int // counts of pivots, and of the rows and columns that are left
}

const determinantFields = 5

func (d subtreeDeterminant) store(row []float64) {
	copy(row, []float64{d.Log, real(d.Sign), imag(d.Sign), float64(d.fixed), float64(d.rest)})
}

func loadDeterminant(row []float64) subtreeDeterminant {
	return subtreeDeterminant{Determinant{row[0], complex(row[1], row[2])}, int(row[3]), int(row[4])}
}

// determinant multiplies up the pivots of an elimination in sweep order. pivots returns those of node k,
// and the sizes there. Moving each block of pivots to the diagonal passes the rows that its node keeps,
// and the rows and columns left over from the subtrees before it.
func determinant(r *sweep.Run, s *tree.Shape, pivots func(k int) (Determinant, ulvSizes)) (Determinant, error) {
	partial := dense.New(s.Len(), determinantFields)
	err := r.Up(s, sweep.Quiet, sweep.Slots(func(e int) dense.Mat { return partial.RowView(e, 1) }), func(_ *sweep.Scratch, k int) error {
		d, z := pivots(k)
		kept := z.rows - z.fixed
		fixed, swaps, before := z.fixed, z.fixed*kept, 0
		for _, c := range s.Children(k) {
			child := loadDeterminant(partial.Row(c))
			d = Determinant{d.Log + child.Log, d.Sign * child.Sign}
			fixed, swaps, before = fixed+child.fixed, swaps+child.fixed*before, before+child.rest
		}
		if swaps%2 != 0 {
			d.Sign = -d.Sign
		}
		subtreeDeterminant{d, fixed, kept + z.restCols()}.store(partial.Row(k))
		return nil
	})
	if err != nil {
		return Determinant{}, err
	}
	total := partial.RowView(s.Top(), 1).Clone()
	err = r.Broadcast(s, total)
	return loadDeterminant(total.Data).Determinant, err
}

// LogDet reads the determinant off the factors.
func LogDet(r *sweep.Run, f Factors) (Determinant, error) {
	if _, iterates := f.(*iterativeFactors); iterates {
		return Determinant{}, errNoDeterminant()
	}
	return determinant(r, f.factored().a.Shape, f.pivots)
}

// logDetError is given the inverse of the balanced matrix. An error E in that moves log det by trace(A⁻¹·E), which is about ‖A⁻¹‖_F·‖E‖₂.
func logDetError(r *sweep.Run, s *system, inverse func(dense.Mat) (dense.Mat, error)) (float64, error) {
	const probes = 4 // which give ‖A⁻¹‖_F to a factor of about 2
	// As in conditionOf, half of the norm goes in before the solve, to keep the solution in range.
	x, root := sweep.Probes(s.a.Shape, tree.Row, probes, 0), math.Sqrt(s.balancedNorm)
	x.Scale(root * math.Sqrt(3.0/probes))
	x, err := inverse(x)
	if err != nil {
		return 0, err
	}
	norms, err := r.ColumnNorms(s.a.Shape, x)
	frobenius := 0.0
	for _, norm := range norms {
		frobenius = math.Hypot(frobenius, norm*root)
	}
	return max(frobenius, s.cond)*max(s.a.Error, s.rounding, dense.Eps) + float64(s.a.Total[tree.Row])*dense.Eps, err
}
