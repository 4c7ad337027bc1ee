package solve

import (
	"math"
	"math/cmplx"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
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

// LogDet reads the determinant off the factors: the triangles, one sign for each reflector, and the balancing.
func LogDet(r *sweep.Run, f *Factors) (Determinant, error) {
	return determinant(r, f.a.Shape, func(k int) (Determinant, ulvSizes) {
		if e := f.elimination; e != nil {
			if f.a.Size(tree.Row, k) == 0 {
				return Determinant{Sign: 1}, ulvSizes{}
			}
			return Determinant{Sign: 1}.times(complex(1/e.inverse[e.slot(k)], 0)), ulvSizes{rows: 1, cols: 1, fixed: 1}
		}
		if f.lu != nil {
			return f.lu.pivots(k)
		}
		var rec ulvRecord
		f.ulv.record(k, &rec)
		d := Determinant{Sign: 1}
		for i := range rec.fixed {
			d = d.times(complex(rec.pivots.At(i, i), 0))
		}
		for _, taus := range [][]float64{rec.tauL, rec.tauR} {
			for _, tau := range taus {
				if tau != 0 {
					d.Sign = -d.Sign
				}
			}
		}
		for axis, powers := range f.scale {
			for i := f.a.Starts[axis][k]; powers != nil && i < f.a.Starts[axis][k+1]; i++ {
				d.Log -= math.Ln2 * float64(powers[i])
			}
		}
		return d, rec.ulvSizes
	})
}

// LogDetError estimates the error of LogDet. An error E in the matrix moves it by trace(A⁻¹·E), which is about ‖A⁻¹‖_F·‖E‖₂.
func LogDetError(r *sweep.Run, f *Factors) (float64, error) {
	n := float64(f.a.Total[tree.Row])
	if f.elimination != nil {
		return math.Sqrt(n)*f.Error() + n*dense.Eps, nil
	}
	const probes = 4
	// As in cond, half of the norm goes in before the solve, to keep the solution in range.
	x, root := sweep.Probes(f.a.Shape, tree.Row, probes, 0), math.Sqrt(f.balancedNorm)
	x.Scale(root * math.Sqrt(3.0/probes))
	unscaled := *f
	unscaled.scale = apply.Scaling{}
	x, err := substituteOnce(r, &unscaled, dense.NoTrans, x)
	if err != nil {
		return 0, err
	}
	norms, err := r.ColumnNorms(f.a.Shape, x)
	frobenius := 0.0
	for _, norm := range norms {
		frobenius = math.Hypot(frobenius, norm*root)
	}
	return max(frobenius, f.Cond)*max(f.a.Error, dense.Eps) + n*dense.Eps, err
}
