package testkit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestGraphWorkloadsAreRegularAndAsDescribed(t *testing.T) {
	for _, c := range []struct {
		name                string
		generate            func(size int) *tqs.Triplets
		size, rows, edges   int
		symmetric, definite bool
	}{
		{"mesh", MeshWorkload, 9, 81, 144, true, true},
		{"convection", ConvectionWorkload, 9, 81, 144, false, false},
		{"few loops", FewLoopsWorkload, 100, 100, 100, true, true},
		{"scale-free", ScaleFreeWorkload, 100, 100, 197, true, true},
		{"circuit", CircuitWorkload, 100, 104, 120, true, false},
	} {
		for _, size := range []int{1, 2, 3, c.size} {
			entries := c.generate(size)
			a, joins := mat.NewDense(entries.Rows, entries.Cols, nil), 0
			entries.DoNonZero(func(i, j int, v float64) {
				if a.Set(i, j, v); i < j {
					joins++
				}
			})
			if cond := mat.Cond(a, 2); math.IsNaN(cond) || cond > 1e6 || !slices.Equal(entries.J, c.generate(size).J) {
				t.Errorf("%s of size %d has the condition number %g, or is not seeded", c.name, size, cond)
			}
			symmetric := mat.Equal(a, a.T())
			definite := symmetric && new(mat.Cholesky).Factorize(mat.NewSymDense(entries.Rows, a.RawMatrix().Data))
			if size == c.size && (entries.Rows != c.rows || joins != c.edges || symmetric != c.symmetric || definite != c.definite) {
				t.Errorf("%s has %d rows and %d edges; symmetric %v, definite %v", c.name, entries.Rows, joins, symmetric, definite)
			}
		}
	}
}
