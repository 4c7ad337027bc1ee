package testkit

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// UnevenPoints returns about n points that lie far closer in some directions than in others, and the wider of their spacings.
// The closer one is about 1. The shapes are "lattice" and "lattice3", with another spacing along each side; "survey", which
// has slanted lines that wander, and cross-lines; and "wells", which has upright lines at random places in three dimensions.
func (r Rand) UnevenPoints(shape string, n int) (points *mat.Dense, gap float64) {
	gap = 4 * math.Pow(8, r.Float64())
	var data []float64
	dims, side := 2, math.Sqrt(float64(n))
	switch shape {
	case "lattice":
		for i, along := 0, int(side*(0.7+r.Float64())); i < n; i++ {
			data = append(data, float64(i%along), gap*float64(i/along))
		}
	case "lattice3":
		dims = 3
		for i, along := 0, int(math.Cbrt(float64(n))); i < n; i++ {
			data = append(data, gap*float64(i/along%along), float64(i%along), 1.3*gap*float64(i/along/along))
		}
	case "survey":
		along, heading := int(2*side), math.Pi*r.Float64()
		for line := 0; line*along < n; line++ {
			offset, turn, phase := gap*(float64(line)+0.2*r.NormFloat64()), heading, 6*r.Float64()
			if line%8 == 7 {
				offset, turn = -float64(along)*r.Float64(), heading+math.Pi/2
			}
			sin, cos := math.Sincos(turn)
			for i := range along {
				u, v := float64(i)+0.3*r.Float64(), offset+0.1*gap*math.Sin(phase+float64(i)/40)
				data = append(data, cos*u-sin*v, sin*u+cos*v)
			}
		}
	default:
		const depth = 50
		dims = 3
		for extent := 2 * gap * math.Sqrt(float64(n)/depth); len(data) < 3*n; {
			x, y, top := extent*r.Float64(), extent*r.Float64(), 10*r.Float64()
			for i := range depth {
				data = append(data, x, y, top+float64(i))
			}
		}
	}
	return mat.NewDense(len(data)/dims, dims, data), gap
}

// SparseKernel lists the entries of a decaying built-in kernel that are above 1e-18 of its largest.
func SparseKernel(k tqs.Kernel, points *mat.Dense) *tqs.Triplets {
	n, dims := points.Dims()
	reach, origin := k.Length, []float64{0}
	for math.Abs(KernelEntry(k, origin, []float64{reach})) > 1e-18*math.Abs(KernelEntry(k, origin, origin)) {
		reach *= 1.02
	}
	// Points are sorted by strips one reach wide along the last side, and within a strip along the first.
	strip := func(i int) float64 { return math.Floor(points.At(i, dims-1) / reach) }
	before := func(i int, at [2]float64) int { return slices.Compare([]float64{strip(i), points.At(i, 0)}, at[:]) }
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return before(i, [2]float64{strip(j), points.At(j, 0)}) })
	a := &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		x := points.RawRowView(i)
		for _, near := range []float64{strip(i) - 1, strip(i), strip(i) + 1} {
			at := sort.Search(n, func(at int) bool { return before(order[at], [2]float64{near, x[0] - reach}) >= 0 })
			for ; at < n && before(order[at], [2]float64{near, x[0] + reach}) <= 0; at++ {
				if y := points.RawRowView(order[at]); floats.Distance(x, y, 2) <= reach {
					a.Add(i, order[at], KernelEntry(k, x, y))
				}
			}
		}
		a.Add(i, i, k.Nugget)
	}
	return a
}

// TrueError returns ‖A − T‖₂/‖T‖₂ by the power method.
func TrueError(ctx context.Context, a *tqs.Matrix, want *tqs.Triplets) float64 {
	const vectors, products = 2, 16
	norm := func(lessA bool) (norm float64) {
		x := NewRand(1).Gaussian(want.Cols, vectors)
		for step, i, j, rows, mul := 0, want.I, want.J, want.Rows, a.Mul; step < products && mat.Norm(x, 2) > 0; step++ {
			x.Scale(1/mat.Norm(x, 2), x)
			y := mat.NewDense(rows, vectors, nil)
			if lessA {
				y.Scale(-1, Must(mul(ctx, x)))
			}
			for at, from, to := 0, x.RawMatrix().Data, y.RawMatrix().Data; at < len(want.V); at++ {
				for c := range vectors {
					to[vectors*i[at]+c] += want.V[at] * from[vectors*j[at]+c]
				}
			}
			norm, x, i, j, rows, mul = mat.Norm(y, 2), y, j, i, want.Rows+want.Cols-rows, a.MulTrans
			if step%2 == 1 {
				mul = a.Mul
			}
		}
		return norm
	}
	return norm(true) / norm(false)
}
