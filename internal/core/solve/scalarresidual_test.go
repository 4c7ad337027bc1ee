package solve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// randomLinks returns a dominant matrix on its own tree, with so many in a hundred of its nodes empty and of its edges of rank 0.
func randomLinks(r *sweep.Run, random *rand.Rand, empty, broken int) *form.Piece {
	unless := func(percent int) int { return min(max(random.IntN(100)+1-percent, 0), 1) }
	var spec tree.Spec
	for k := range 1 + random.IntN(60) {
		spec.Parent, spec.Size[tree.Row] = append(spec.Parent, min(random.IntN(k+1), k-1)), append(spec.Size[tree.Row], max(unless(empty), 1-k))
	}
	spec.Size[tree.Col] = spec.Size[tree.Row]
	s := coretest.Must(tree.New(spec)).Whole()
	up, down := make([]int, s.Len()), make([]int, s.Len())
	for k := range s.Top() {
		up[k], down[k] = unless(broken), unless(broken)
	}
	return coretest.Must(form.Assemble(r, s, up, down, func(_ *sweep.Scratch, k int, sp *form.Spinner) error {
		hub := sp.OwnPort()
		if s.Size(tree.Row, k) == 0 {
			hub = sp.ParentPort()
		}
		for to, from := range sp.Blocks {
			switch block := sp.Block(to, from); {
			case block.Empty():
			case to == from:
				block.Set(0, 0, 20+random.Float64())
			case to == hub || from == hub:
				block.Set(0, 0, 0.5+random.Float64())
			}
		}
		return nil
	}))
}

func TestScalarResidualAgainstTheProduct(t *testing.T) {
	r := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(1, 0)}
	for seed := range uint64(200) {
		a := randomLinks(r, rand.New(rand.NewPCG(seed, 0)), 20*int(seed%2), 5*int(seed%3))
		f, scalar := coretest.Must(factorScalar(r, a)).(*scalarFactors)
		if !scalar {
			t.Fatalf("seed %d: elimination does not suit the matrix", seed)
		}
		// x is no solution, so that every term shows.
		columns := 1 + int(seed%5)/3
		x, b := coretest.GaussianRows(f.rows, columns, seed), coretest.GaussianRows(f.rows, columns, seed+1)
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			want := coretest.Must(relativeResidual(r, a, op, x, b))
			hugeX, hugeB := x.Clone(), b.Clone()
			hugeX.Scale(0x1p1020)
			hugeB.Scale(0x1p1020)
			for _, got := range []float64{coretest.Must(f.residual(r, op, x, b)), coretest.Must(f.residual(r, op, hugeX, hugeB))} {
				if !(math.Abs(got-want) < 1e-14*want) {
					t.Errorf("seed %d, transposed %v: the residual is %v, not %v", seed, op, got, want)
				}
			}
		}
	}
}
