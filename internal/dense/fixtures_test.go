package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

const roundoff = 0x1p-53

var (
	kernelSizes = []int{0, 1, 2, 3, 5, 12, 23, 129}
	bothOps     = []Op{NoTrans, Trans}

	// guardValue surrounds operands. As a NaN, it spoils any result that reads it.
	guardValue = math.Float64frombits(0x7ff8_0000_dead_beef)
)

// eachKernelSet runs test on every set of kernels that the CPU supports.
func eachKernelSet(t *testing.T, test func(t *testing.T, w *Work, rng *rand.Rand)) {
	for set := portable; set <= bestKernels(); set++ {
		w := &Work{set: set}
		t.Run(w.Kernels(), func(t *testing.T) { test(t, w, rand.New(rand.NewPCG(1, 2))) })
	}
}

// spoilBuffers shows up any use of what an earlier call left in w.
func spoilBuffers(w *Work) {
	for _, b := range []buffer{w.packedA, w.packedB, w.packedC, w.reflectors, w.reflected, w.pivoted, w.rotated, w.gram, w.figures} {
		fillGuard(b)
	}
}

func fillGuard(x []float64) {
	for i := range x {
		x[i] = guardValue
	}
}

func uniformMat(rng *rand.Rand, rows, cols int) Mat {
	if rows == 0 || cols == 0 {
		return Mat{Rows: rows, Cols: cols}
	}
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = 2*rng.Float64() - 1
	}
	return m
}

// guarded is a padded copy of a matrix, at a random alignment among guard values.
type guarded struct {
	Mat
	all []float64
}

func guard(rng *rand.Rand, m Mat) guarded {
	if m.Empty() {
		return guarded{Mat: m}
	}
	stride, before := m.Cols+1+rng.IntN(9), 8+rng.IntN(8)
	if m.Rows*m.Cols < 1000 && rng.IntN(8) == 0 {
		stride += 200 // Long strides bring in packing.
	}
	g := guarded{all: make([]float64, before+(m.Rows+1)*stride+8)}
	fillGuard(g.all)
	end := before + (m.Rows-1)*stride + m.Cols
	g.Mat = Mat{Rows: m.Rows, Cols: m.Cols, Stride: stride, Data: g.all[before:end:end]}
	Copy(g.Mat, m)
	return g
}

// holds reports whether g has the bits of want and all its guard values.
func (g guarded) holds(want Mat) bool {
	intact := 0
	for _, v := range g.all {
		if math.Float64bits(v) == math.Float64bits(guardValue) {
			intact++
		}
	}
	return intact == len(g.all)-g.Rows*g.Cols && sameBits(g.Mat, want)
}

func sameBits(a, b Mat) bool {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			if math.Float64bits(v) != math.Float64bits(b.At(i, j)) {
				return false
			}
		}
	}
	return a.Rows == b.Rows && a.Cols == b.Cols
}

// largestGap returns max |a − b|, or NaN if there is one.
func largestGap(a, b Mat) float64 {
	gap := 0.0
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			gap = max(gap, math.Abs(v-b.At(i, j)))
		}
	}
	return gap
}

func asGeneral(m Mat) blas64.General {
	return blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: max(m.Stride, 1), Data: m.Data}
}

func asTranspose(op Op) blas.Transpose {
	if op == Trans {
		return blas.Trans
	}
	return blas.NoTrans
}

func didPanic(f func()) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	f()
	return false
}
