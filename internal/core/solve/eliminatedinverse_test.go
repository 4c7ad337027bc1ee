package solve

import (
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// randomNetwork has small square nodes, some of them empty, with hubs and with ranks from 0 to 4.
func randomNetwork(r *sweep.Run, random *rand.Rand, diagonal float64) *form.Piece {
	var spec tree.Spec
	for k, spread := 0, 1+random.IntN(12); k < 40; k++ {
		size := max(random.IntN(form.SmallSize+1), 1-k)
		spec.Parent = append(spec.Parent, min(random.IntN(1+k/spread), k-1))
		spec.Size[tree.Row], spec.Size[tree.Col] = append(spec.Size[tree.Row], size), append(spec.Size[tree.Col], size)
	}
	s := coretest.Must(tree.New(spec)).Whole()
	up, down := make([]int, s.Len()), make([]int, s.Len())
	for k := range s.Top() {
		up[k], down[k] = random.IntN(5), random.IntN(5)
	}
	return coretest.Must(form.Assemble(r, s, up, down, func(_ *sweep.Scratch, _ int, sp *form.Spinner) error {
		for to, from := range sp.Blocks {
			block := sp.Block(to, from)
			dense.Copy(block, coretest.GaussianRows(block.Rows, block.Cols, random.Uint64()))
			block.Scale(0.3)
		}
		for i := range sp.OwnBlock().Rows {
			sp.OwnBlock().Row(i)[i] += diagonal
		}
		return nil
	}))
}

func TestEliminatedInverseAgainstTheOrthogonalOne(t *testing.T) {
	for seed := range uint64(100) {
		r, dominant := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(1, 0)}, seed%2 == 0
		a := randomNetwork(r, rand.New(rand.NewPCG(seed, 0)), map[bool]float64{true: 20}[dominant])
		x, cond, err := eliminatedInverse(r, a)
		if err != nil || (x == nil && dominant) {
			t.Fatalf("seed %d: elimination gave no inverse: %v", seed, err)
		}
		if x == nil {
			continue
		}
		b := sweep.Probes(a.Shape, tree.Row, 5, 1)
		want := coretest.Must(apply.Mul(r, coretest.Must(orthogonalInverse(r, a)), dense.NoTrans, b))
		if gap := relativeGap(coretest.Must(apply.Mul(r, x, dense.NoTrans, b)), want); !(gap <= InverseBound*cond) {
			t.Errorf("seed %d: the inverses differ by %g at condition %g", seed, gap, cond)
		}
	}
}

// [d 1; 1 d] is as well conditioned as can be, but its pivot is d.
func TestEliminatedInverseStepsAsideForASmallPivot(t *testing.T) {
	r := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(1, 0)}
	s := coretest.Must(tree.New(tree.Spec{Parent: []int{-1, 0}, Size: [2][]int{{1, 1}, {1, 1}}})).Whole()
	for _, d := range []float64{0, 1e-300, 3e-9} {
		a := coretest.Must(form.Assemble(r, s, []int{1, 0}, []int{1, 0}, func(_ *sweep.Scratch, _ int, sp *form.Spinner) error {
			for to, from := range sp.Blocks {
				dense.SetIdentity(sp.Block(to, from))
			}
			sp.OwnBlock().Scale(d)
			return nil
		}))
		b := sweep.Probes(s, tree.Row, 1, 1)
		x := coretest.Must(apply.Mul(r, coretest.Must(Inverse(r, a)), dense.NoTrans, b))
		if gap := relativeGap(coretest.Must(apply.Mul(r, a, dense.NoTrans, x)), b); !(gap <= 10*dense.Eps) {
			t.Errorf("with the pivot %g the residual is %g", d, gap)
		}
	}
}
