package core

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// randomPiece has empty nodes, rank-0 edges, states as long as their inputs, and bases of more than one word of picks.
func randomPiece(r *Run, random *rand.Rand, square bool) *Piece {
	var spec TreeSpec
	for k := range 1 + random.IntN(12) {
		size := func() int { return []int{0, 1, 3, 7, 60}[random.IntN(5)] }
		rows, cols := max(size(), 1-k), size()
		if square {
			cols = rows
		}
		spec.Parent = append(spec.Parent, min(random.IntN(k+1), k-1))
		spec.Size[Row], spec.Size[Col] = append(spec.Size[Row], rows), append(spec.Size[Col], cols)
	}
	s := must(NewTree(spec)).Whole()
	ranks := [2][]int{make([]int, s.Len()), make([]int, s.Len())}
	for axis, rank := range ranks {
		for k := range s.Top() {
			inner := s.Size(Axis(axis), k)
			for _, c := range s.Children(k) {
				inner += rank[c]
			}
			rank[k] = min(random.IntN(7), inner)
		}
	}
	a := must(r.newPiece(s, ranks[Col], ranks[Row]))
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

func forInterpolativeTwins(t *testing.T, square bool, property func(t *testing.T, r *Run, plain, twin *Piece)) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := &Run{Ctx: t.Context(), Pool: NewPool(2, 0)}
			a := randomPiece(r, rand.New(rand.NewPCG(seed, 0)), square)
			property(t, r, a, must(r.interpolative(a, must(NewProfile(a.Shape, a.Up, a.Down, true)))))
		})
	}
}

func TestInterpolativeProductsAgainstThePlainForm(t *testing.T) {
	forInterpolativeTwins(t, false, func(t *testing.T, r *Run, plain, twin *Piece) {
		if err := twin.CheckPicks(); err != nil {
			t.Fatal(err)
		}
		transpose, speltOut := must(r.Transpose(twin)), must(r.mapBlocks(twin, twin.Shape, twin.Up, twin.Down, copyBlock))
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			for _, columns := range []int{1, 3, 9} {
				in, _ := Axes(op)
				x := plain.probes(in, columns, 1)
				want := must(r.Mul(plain, op, x))
				for what, got := range map[string]dense.Mat{
					"product": must(r.Mul(twin, op, x)), "transpose": must(r.Mul(transpose, !op, x)), "spinners": must(r.Mul(speltOut, op, x)),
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
	forInterpolativeTwins(t, true, func(t *testing.T, r *Run, plain, twin *Piece) {
		orthogonal, pivoted := must(r.factorOrthogonal(plain)), &Factors{a: twin, lu: must(r.factorLU(twin))}
		limit := 1000 * eps * orthogonal.Cond
		for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
			for _, columns := range []int{1, 9} {
				b := plain.probes(Row, columns, 1)
				if gap := relativeGap(must(r.solveOnce(pivoted, op, b)), must(r.solveOnce(orthogonal, op, b))); !(gap < limit) {
					t.Errorf("transposed %v, %d columns: off by %g at condition %g", op, columns, gap, orthogonal.Cond)
				}
			}
		}
		if got, want := must(r.LogDet(pivoted)), must(r.LogDet(orthogonal)); got.Sign != want.Sign || !(math.Abs(got.Log-want.Log) < limit) {
			t.Errorf("the determinant is %v, want %v", got, want)
		}
	})
}

func TestABasisOfLowRankKeepsThePlainForm(t *testing.T) {
	r := &Run{Ctx: t.Context(), Pool: NewPool(1, 0)}
	s := must(NewTree(TreeSpec{Parent: []int{-1, 0}, Size: [2][]int{{20, 20}, {20, 20}}})).Whole()
	a := must(r.newPiece(s, []int{8, 0}, []int{8, 0}))
	for i := range a.Data {
		a.Data[i] = 1
	}
	if a.Error = 1e-6; must(r.Compact(a)) != a {
		t.Error("a basis of ones was given an identity")
	}
}

func copyBlock(old, sp *spinner, to, from int) { dense.Copy(sp.block(to, from), old.block(to, from)) }
