package core

import (
	"math"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// eps is the spacing of float64 numbers at 1.
const eps = 0x1p-52

// powerMethod says how hard to look for a matrix's 2-norm.
type powerMethod struct {
	vectors, products int
	seed              uint64
}

// quickNorm finds a singular value that stands alone, and the size of the others to a small factor.
func quickNorm() powerMethod { return powerMethod{vectors: 1, products: 3} }

// carefulNorm comes within a few per cent even when the largest singular values crowd together.
func carefulNorm() powerMethod { return powerMethod{vectors: 2, products: 30} }

// Norm2 estimates the largest singular value, from below.
func (r *Run) Norm2(a *Piece) (float64, error) { return r.finiteNorm(a, carefulNorm()) }

// FrobeniusNorm is that of the D and Out blocks, once the states are orthonormal functions of the input.
func (r *Run) FrobeniusNorm(a *Piece) (float64, error) {
	a, err := r.normalised(a)
	if err != nil {
		return 0, err
	}
	norm, err := r.reduce(a.Shape, 1, math.Hypot, func(w *scratch, k int, norm []float64) {
		sp := a.spinnerAt(k, &w.spinner)
		norm[0] = math.Hypot(w.Norm(sp.innerRow(sp.ownPort()).Data), w.Norm(packed(sp.block(sp.ownPort(), sp.parentPort()))))
	})
	if err != nil {
		return 0, err
	}
	if !finite(norm[0]) {
		return 0, Overflow("the matrix's norm")
	}
	return norm[0], nil
}

// norm2 returns a lower bound on ‖A‖₂ that rises to it with the number of products.
// It is +Inf when a product overflows.
func (r *Run) norm2(s *Shape, apply operator, method powerMethod) (float64, error) {
	x := s.probes(Col, method.vectors, method.seed)
	best, op := 0.0, dense.NoTrans
	for products := 0; ; products++ {
		axis, _ := Axes(op)
		norms, err := r.columnNorms(s, axis, x)
		if err != nil {
			return 0, err
		}
		for _, norm := range norms {
			if !finite(norm) {
				return math.Inf(1), nil
			}
			if products > 0 {
				best = max(best, norm)
			}
		}
		if products == method.products {
			return best, nil
		}
		divideColumns(x, norms)
		if x, err = apply(op, x); err != nil {
			return 0, err
		}
		op = !op
	}
}

func (r *Run) finiteNorm(a *Piece, method powerMethod) (float64, error) {
	norm, err := r.norm2(a.Shape, r.operator(a), method)
	if err == nil && !finite(norm) {
		err = Overflow("the matrix's norm")
	}
	return norm, err
}

// divideColumns divides, since the reciprocal of a tiny norm overflows.
func divideColumns(x dense.Mat, norms []float64) {
	for i := range x.Rows {
		row := x.Row(i)
		for j, norm := range norms {
			if norm > 0 {
				row[j] /= norm
			}
		}
	}
}

// probes returns the piece's rows of some Gaussian vectors. Each node draws from the seed
// and its own position, so the vectors are the same however the tree is cut.
func (s *Shape) probes(axis Axis, vectors int, seed uint64) dense.Mat {
	x := dense.New(s.Count(axis), vectors)
	source := rand.NewPCG(0, 0)
	random := rand.New(source)
	for k := range s.Len() {
		seedNode(source, seed, s.Position(k))
		for i := s.at[axis][k] * vectors; i < s.at[axis][k+1]*vectors; i++ {
			x.Data[i] = random.NormFloat64()
		}
	}
	return x
}

// seedNode starts a generator for one node. The odd factors spread neighbouring seeds and positions over its whole state.
func seedNode(source *rand.PCG, seed uint64, position int) {
	source.Seed((seed+1)*0x9e3779b97f4a7c15, uint64(position+1)*0xbf58476d1ce4e5b9)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
