package solve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// randomPiece has empty nodes, rank-0 edges, states as long as their inputs, and bases of more than one word of picks.
func randomPiece(r *sweep.Run, random *rand.Rand, square bool) *form.Piece {
	var spec tree.Spec
	for k := range 1 + random.IntN(12) {
		size := func() int { return []int{0, 1, 3, 7, 60}[random.IntN(5)] }
		rows, cols := max(size(), 1-k), size()
		if square {
			cols = rows
		}
		spec.Parent = append(spec.Parent, min(random.IntN(k+1), k-1))
		spec.Size[tree.Row], spec.Size[tree.Col] = append(spec.Size[tree.Row], rows), append(spec.Size[tree.Col], cols)
	}
	s := coretest.Must(tree.New(spec)).Whole()
	ranks := [2][]int{make([]int, s.Len()), make([]int, s.Len())}
	for axis, rank := range ranks {
		for k := range s.Top() {
			inner := s.Size(tree.Axis(axis), k)
			for _, c := range s.Children(k) {
				inner += rank[c]
			}
			rank[k] = min(random.IntN(7), inner)
		}
	}
	a := coretest.Must(form.Allocate(r, s, ranks[tree.Col], ranks[tree.Row], form.Storage{}))
	for i := range a.Data {
		a.Data[i] = random.NormFloat64()
	}
	return a
}

func relativeGap(got, want dense.Mat) float64 {
	var w dense.Work
	gap := got.Clone()
	dense.AddScaled(gap, -1, want)
	return w.Norm(gap.Data) / max(w.Norm(want.Data), math.SmallestNonzeroFloat64)
}

func forInterpolativeTwins(t *testing.T, square bool, property func(t *testing.T, r *sweep.Run, plain, twin *form.Piece)) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(2, 0)}
			a := randomPiece(r, rand.New(rand.NewPCG(seed, 0)), square)
			property(t, r, a, coretest.Must(compress.Interpolative(r, a, coretest.Must(form.NewRanks(a.Shape, a.Up, a.Down, form.Storage{Interpolative: true})))))
		})
	}
}

func TestInterpolativeProductsAgainstThePlainForm(t *testing.T) {
	forInterpolativeTwins(t, false, func(t *testing.T, r *sweep.Run, plain, twin *form.Piece) {
		if err := twin.CheckAllPicks(); err != nil {
			t.Fatal(err)
		}
		transpose, speltOut := coretest.Must(form.Transpose(r, twin)), coretest.Must(form.MapBlocks(r, twin, twin.Shape, twin.Up, twin.Down, copyBlock))
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			for _, columns := range []int{1, 3, 9} {
				in, _ := tree.Axes(op)
				x := sweep.Probes(plain.Shape, in, columns, 1)
				want := coretest.Must(apply.Mul(r, plain, op, x))
				for what, got := range map[string]dense.Mat{
					"product": coretest.Must(apply.Mul(r, twin, op, x)), "transpose": coretest.Must(apply.Mul(r, transpose, !op, x)), "spinners": coretest.Must(apply.Mul(r, speltOut, op, x)),
				} {
					if gap := relativeGap(got, want); !(gap < 1e-13) {
						t.Errorf("%s, transposed %v, %d columns: off by %g", what, op, columns, gap)
					}
				}
			}
		}
	})
}

func TestPivotedEliminationAgainstTheOrthogonalFactors(t *testing.T) {
	forInterpolativeTwins(t, true, func(t *testing.T, r *sweep.Run, plain, twin *form.Piece) {
		orthogonal, pivoted := coretest.Must(factorOrthogonal(r, plain)), &pivotedFactors{system: system{a: twin}, lu: coretest.Must(factorLU(r, twin))}
		limit := 1000 * dense.Eps * orthogonal.cond
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			for _, columns := range []int{1, 9} {
				b := sweep.Probes(plain.Shape, tree.Row, columns, 1)
				if gap := relativeGap(coretest.Must(pivoted.substitute(r, op, b)), coretest.Must(orthogonal.substitute(r, op, b))); !(gap < limit) {
					t.Errorf("transposed %v, %d columns: off by %g at condition %g", op, columns, gap, orthogonal.cond)
				}
			}
		}
		if got, want := coretest.Must(LogDet(r, pivoted)), coretest.Must(LogDet(r, orthogonal)); got.Sign != want.Sign || !(math.Abs(got.Log-want.Log) < limit) {
			t.Errorf("the determinant is %v, want %v", got, want)
		}
	})
}

func TestABasisOfLowRankKeepsThePlainForm(t *testing.T) {
	r := &sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(1, 0)}
	s := coretest.Must(tree.New(tree.Spec{Parent: []int{-1, 0}, Size: [2][]int{{20, 20}, {20, 20}}})).Whole()
	a := coretest.Must(form.Allocate(r, s, []int{8, 0}, []int{8, 0}, form.Storage{}))
	for i := range a.Data {
		a.Data[i] = 1
	}
	if a.Error = 1e-6; coretest.Must(compress.Compact(r, a)) != a {
		t.Error("a basis of ones was given an identity")
	}
}

func copyBlock(old, sp *form.Spinner, to, from int) {
	dense.Copy(sp.Block(to, from), old.Block(to, from))
}
