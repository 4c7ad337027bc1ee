package testkit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// Offsets returns each node's first row and column, and then the totals.
func Offsets(nodes []tqs.Node) (rowAt, colAt []int) {
	rowAt, colAt = []int{0}, []int{0}
	for k, node := range nodes {
		rowAt, colAt = append(rowAt, rowAt[k]+node.Rows), append(colAt, colAt[k]+node.Cols)
	}
	return rowAt, colAt
}

// Identity returns the n×n identity.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Product returns a·b.
func Product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// Difference returns a − b.
func Difference(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Sub(a, b)
	return &c
}

// SingularValues returns those of m, largest first, or one NaN if the SVD fails.
func SingularValues(m mat.Matrix) []float64 {
	var svd mat.SVD
	if math.IsNaN(mat.Sum(m)) || !svd.Factorize(m, mat.SVDNone) {
		return []float64{math.NaN()}
	}
	return svd.Values(nil)
}

// Norm2 returns the largest singular value.
func Norm2(m mat.Matrix) float64 { return SingularValues(m)[0] }

// RelativeError returns ‖got − want‖₂/‖want‖₂, and 0 when the two are equal.
func RelativeError(got, want mat.Matrix) float64 {
	if distance := Norm2(Difference(got, want)); distance != 0 {
		return distance / Norm2(want)
	}
	return 0
}

// BackwardError returns the largest ‖a·x − b‖/(‖a‖·‖x‖ + ‖b‖) of any column.
func BackwardError(a mat.Matrix, x, b *mat.Dense) (worst float64) {
	residual, norm := Difference(Product(a, x), b), Norm2(a)
	for j := range b.RawMatrix().Cols {
		worst = max(worst, residual.ColView(j).(*mat.VecDense).Norm(2)/(norm*mat.Norm(x.ColView(j), 2)+mat.Norm(b.ColView(j), 2)))
	}
	return worst
}

// HankelValues returns the singular values of an edge's unit Hankel block: the
// rows on to's side of the edge, and the columns on from's side.
func HankelValues(a mat.Matrix, nodes []tqs.Node, from, to int) []float64 {
	behind := map[int]bool{from: true}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, k := range Neighbours(nodes, queue[0]) {
			if k != to && !behind[k] {
				behind[k], queue = true, append(queue, k)
			}
		}
	}
	var rows, cols []int
	rowAt, colAt := Offsets(nodes)
	for k := range nodes {
		for i := rowAt[k]; i < rowAt[k+1] && !behind[k]; i++ {
			rows = append(rows, i)
		}
		for j := colAt[k]; j < colAt[k+1] && behind[k]; j++ {
			cols = append(cols, j)
		}
	}
	if len(rows)*len(cols) == 0 {
		return nil
	}
	block := mat.NewDense(len(rows), len(cols), nil)
	block.Apply(func(i, j int, _ float64) float64 { return a.At(rows[i], cols[j]) }, block)
	return SingularValues(block)
}

// CountAbove returns how many of the values exceed a threshold.
func CountAbove(values []float64, threshold float64) (count int) {
	for _, v := range values {
		if v > threshold {
			count++
		}
	}
	return count
}

// Triplets lists the nonzeros of a dense matrix.
func Triplets(m mat.Matrix) *tqs.Triplets {
	t := new(tqs.Triplets)
	t.Rows, t.Cols = m.Dims()
	for i := range t.Rows {
		for j := range t.Cols {
			if v := m.At(i, j); v != 0 {
				t.Add(i, j, v)
			}
		}
	}
	return t
}

// Cauchy returns the matrix 1/(i − j − ½).
func Cauchy(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return 1 / (float64(i-j) - 0.5) }, m)
	return m
}

// Must returns a value that a test cannot go on without.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Complex returns re + i·im.
func Complex(re, im mat.Matrix) *mat.CDense {
	rows, cols := re.Dims()
	m := mat.NewCDense(rows, cols, nil)
	for k := range rows * cols {
		m.Set(k/cols, k%cols, complex(re.At(k/cols, k%cols), im.At(k/cols, k%cols)))
	}
	return m
}
