package gp_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

// problem has a kernel of one bare name, whose entries testkit knows.
type problem struct {
	kernel          tqs.Kernel
	points, targets *mat.Dense
	y               []float64
	mean            float64
}

func uniform(r testkit.Rand, rows, dims int) *mat.Dense {
	points := mat.NewDense(rows, dims, nil)
	points.Apply(func(int, int, float64) float64 { return r.Float64() }, points)
	return points
}

// entries returns the dense covariance of the points with the targets or, if those are nil, with themselves and their noise.
func (p problem) entries(targets *mat.Dense) *mat.Dense {
	k := p.kernel
	shrunk := func(x *mat.Dense) *mat.Dense {
		x = mat.DenseCopyOf(x)
		if k.Lengths != nil {
			x.Apply(func(_, j int, v float64) float64 { return v / k.Lengths[j] }, x)
		}
		return x
	}
	plain := tqs.Kernel{Name: k.Name, Length: k.Length, Scale: k.Scale}
	if targets != nil {
		return testkit.KernelMatrix(plain, shrunk(p.points), shrunk(targets))
	}
	plain.Nugget = k.Nugget
	all := testkit.KernelMatrix(plain, shrunk(p.points), shrunk(p.points))
	for i, noise := range k.Noise {
		all.Set(i, i, all.At(i, i)+noise)
	}
	return all
}

func (p problem) cholesky(t *testing.T) *mat.Cholesky {
	var f mat.Cholesky
	if k := p.entries(nil).RawMatrix(); !f.Factorize(mat.NewSymDense(k.Rows, k.Data)) {
		t.Fatal("the test's covariance is not positive definite")
	}
	return &f
}

// draw sets y to a sample of the process.
func (p *problem) draw(t *testing.T, r testkit.Rand) {
	n, _ := p.points.Dims()
	p.y = testkit.Product(p.cholesky(t).RawU().T(), r.Gaussian(n, 1)).RawMatrix().Data
	floats.AddConst(p.mean, p.y)
}

// dense answers by gonum's Cholesky factors.
func (p problem) dense(t *testing.T) (logLikelihood float64, means, variances []float64) {
	f, n := p.cholesky(t), len(p.y)
	y, cross := mat.NewDense(n, 1, nil), p.entries(p.targets)
	y.Apply(func(i, _ int, _ float64) float64 { return p.y[i] - p.mean }, y)
	var white, whiteCross mat.Dense
	for whitened, x := range map[*mat.Dense]mat.Matrix{&white: y, &whiteCross: cross.T()} {
		if err := whitened.Solve(f.RawU().TTri(), x); err != nil {
			t.Fatal(err)
		}
	}
	z := white.ColView(0)
	for i := range cross.RawMatrix().Rows {
		c := whiteCross.ColView(i)
		means, variances = append(means, p.mean+mat.Dot(c, z)), append(variances, p.kernel.Scale-mat.Dot(c, c))
	}
	return -(mat.Dot(z, z) + f.LogDet() + float64(n)*math.Log(2*math.Pi)) / 2, means, variances
}

func (p problem) data(t *testing.T, o gp.Options) *gp.Data {
	o.Mean = p.mean
	return must(gp.New(t.Context(), p.points, p.y, o))
}

func largestGap(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }
