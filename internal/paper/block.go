package paper

import "gonum.org/v1/gonum/mat"

// block is a matrix that may have no rows or no columns, as gonum's may not.
type block struct {
	rows, cols int
	entries    []float64
}

func newBlock(rows, cols int, entry func(i, j int) float64) block {
	b := block{rows, cols, make([]float64, rows*cols)}
	for k := range b.entries {
		b.entries[k] = entry(k/cols, k%cols)
	}
	return b
}

func (b block) Dims() (rows, cols int) { return b.rows, b.cols }
func (b block) At(i, j int) float64    { return b.entries[i*b.cols+j] }
func (b block) T() mat.Matrix          { return mat.Transpose{Matrix: b} }

func part(m mat.Matrix, row, col, rows, cols int) block {
	return newBlock(rows, cols, func(i, j int) float64 { return m.At(row+i, col+j) })
}

func times(a, b block) block {
	return newBlock(a.rows, b.cols, func(i, j int) (sum float64) {
		for k := range a.cols {
			sum += a.At(i, k) * b.At(k, j)
		}
		return sum
	})
}

func plus(a, b block) block {
	return newBlock(a.rows, a.cols, func(i, j int) float64 { return a.At(i, j) + b.At(i, j) })
}

// beside returns [a b].
func beside(a, b block) block {
	return newBlock(a.rows, a.cols+b.cols, func(i, j int) float64 {
		if j < a.cols {
			return a.At(i, j)
		}
		return b.At(i, j-a.cols)
	})
}

// above returns [a; b]. The zero block may stand for a.
func above(a, b block) block {
	return block{a.rows + b.rows, b.cols, append(a.entries[:len(a.entries):len(a.entries)], b.entries...)}
}

// lowRank returns F = X·Z, without the singular values up to cutoff. Z has orthonormal rows.
func lowRank(f block, cutoff float64) (x, z block) {
	var (
		svd   mat.SVD
		u, v  mat.Dense
		sigma []float64
	)
	if len(f.entries) > 0 {
		if !svd.Factorize(f, mat.SVDThin) {
			panic("the SVD did not converge")
		}
		svd.UTo(&u)
		svd.VTo(&v)
		sigma = svd.Values(nil)
	}
	rank := 0
	for rank < len(sigma) && sigma[rank] > cutoff {
		rank++
	}
	return newBlock(f.rows, rank, func(i, j int) float64 { return u.At(i, j) * sigma[j] }), part(v.T(), 0, 0, rank, f.cols)
}
