package testkit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// TreeWorkload returns the matrix of a binary tree of n nodes that is as complete as n allows,
// in post-order: the degree plus 0.01 on the diagonal, and −1 on the edges.
func TreeWorkload(n int) *tqs.Triplets {
	a := &tqs.Triplets{Rows: n, Cols: n, I: make([]int, 0, 3*n), J: make([]int, 0, 3*n), V: make([]float64, 0, 3*n)}
	var add func(first, size int, degree float64)
	add = func(first, size int, degree float64) {
		top, left := first+size-1, size/2
		for _, child := range [][2]int{{first, left}, {first + left, size - 1 - left}} {
			if below := child[0] + child[1] - 1; child[1] > 0 {
				add(child[0], child[1], 1)
				a.Add(top, below, -1)
				a.Add(below, top, -1)
				degree++
			}
		}
		a.Add(top, top, degree+0.01)
	}
	add(0, n, 0)
	return a
}

// Points returns n points, unsorted, in one of the shapes "line", "curve", "square" and
// "clusters". The last has scales down to 1e-9, and repeated points. All lie in or near the unit square.
func (r Rand) Points(shape string, n int) *mat.Dense {
	dims := map[string]int{"line": 1, "clusters": 1, "curve": 2, "square": 2}[shape]
	points := mat.NewDense(n, dims, nil)
	for i := range n {
		switch u := r.Float64(); shape {
		case "line":
			points.Set(i, 0, u)
		case "clusters":
			cluster := float64(r.IntN(5))
			if points.Set(i, 0, cluster/5+u*math.Pow(10, -2*cluster-1)); i > 0 && r.IntN(10) == 0 {
				points.Set(i, 0, points.At(r.IntN(i), 0))
			}
		case "curve":
			sin, cos := math.Sincos(2 * math.Pi * u)
			radius := 0.35 + 0.15*math.Cos(6*math.Pi*u)
			points.SetRow(i, []float64{radius * cos, radius * sin})
		default:
			points.SetRow(i, []float64{u, r.Float64()})
		}
	}
	return points
}

// KernelEntry evaluates a built-in kernel from its formula, without the nugget.
func KernelEntry(k tqs.Kernel, x, y []float64) float64 {
	length, scale := cmp.Or(k.Length, 1), cmp.Or(k.Scale, 1)
	switch r := floats.Distance(x, y, 2) / length; {
	case k.Name == "exp":
		return scale * math.Exp(-r)
	case k.Name == "gauss":
		return scale * math.Exp(-r*r/2)
	case k.Name == "matern32":
		return scale * (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r)
	case k.Name == "matern52":
		return scale * (1 + math.Sqrt(5)*r + 5*r*r/3) * math.Exp(-math.Sqrt(5)*r)
	case r == 0:
		return 0
	case k.Name == "log":
		return -scale * math.Log(r)
	case k.Name == "coulomb":
		return scale / r
	default:
		return scale * length / (x[0] - y[0])
	}
}

// KernelMatrix evaluates every entry of a built-in kernel's matrix.
func KernelMatrix(k tqs.Kernel, points, targets *mat.Dense) *mat.Dense {
	m := mat.NewDense(targets.RawMatrix().Rows, points.RawMatrix().Rows, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		if i == j {
			return KernelEntry(k, targets.RawRowView(i), points.RawRowView(j)) + k.Nugget
		}
		return KernelEntry(k, targets.RawRowView(i), points.RawRowView(j))
	}, m)
	return m
}

// KernelWorkload is a kernel on points.
type KernelWorkload struct {
	Name            string
	Kernel          tqs.Kernel
	Points, Targets *mat.Dense
}

// KernelWorkloads returns the benchmarks' three matrices of size n: cauchy is 1/(i − j − ½); circle is
// −log‖zᵢ − zⱼ‖/n with 1 on the diagonal, for z evenly spaced on the unit circle; matern is
// Matérn-3/2 on sorted uniform points in [0, 100], plus 0.01·I.
func KernelWorkloads(n int) []KernelWorkload {
	r := NewRand(0)
	rows, cols, circle, line := mat.NewDense(n, 1, nil), mat.NewDense(n, 1, nil), mat.NewDense(n, 2, nil), mat.NewDense(n, 1, nil)
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		rows.Set(i, 0, float64(i))
		cols.Set(i, 0, float64(i)+0.5)
		circle.SetRow(i, []float64{cos, sin})
		line.Set(i, 0, 100*r.Float64())
	}
	slices.Sort(line.RawMatrix().Data)
	return []KernelWorkload{
		{"cauchy", tqs.Kernel{Name: "cauchy"}, cols, rows},
		{"circle", tqs.Kernel{Name: "log", Scale: 1 / float64(n), Nugget: 1}, circle, circle},
		{"matern", tqs.Kernel{Name: "matern32", Nugget: 0.01}, line, line},
	}
}

// PowerNorm estimates the 2-norm of a matrix too large for an SVD, from below.
func PowerNorm(m *mat.Dense) (norm float64) {
	var w dense.Work
	raw := m.RawMatrix()
	a := dense.Mat{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
	x, y := dense.Wrap(a.Cols, 1, NewRand(1).Gaussian(a.Cols, 1).RawMatrix().Data), dense.New(a.Rows, 1)
	for step, op := 0, dense.NoTrans; step < 16 && w.Norm(x.Data) > 0; step, op, x, y = step+1, !op, y, x {
		x.Scale(1 / w.Norm(x.Data))
		w.Gemm(op, dense.NoTrans, 1, a, x, 0, y)
		norm = w.Norm(y.Data)
	}
	return norm
}
