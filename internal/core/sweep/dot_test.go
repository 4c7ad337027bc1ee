package sweep

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

func TestDotIsExactInAnyOrder(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		n, decades := 1+random.IntN(1<<(seed%19)), float64(seed%3*140)
		s := coretest.Must(tree.New(tree.Spec{Parent: []int{-1}, Size: [2][]int{{n}, {n}}})).Whole()
		x, y, exact := make([]float64, n), make([]float64, n), new(big.Float).SetPrec(2200)
		for i := range x {
			x[i], y[i] = random.NormFloat64()*math.Pow(10, decades*(2*random.Float64()-1)), 1+random.Float64()
			if i%2 == 1 && i < n-1 && seed%2 == 0 {
				x[i], y[i] = -x[i-1], y[i-1]
			}
			exact.Add(exact, big.NewFloat(x[i]*y[i]))
		}
		dot := func(threads int) float64 {
			return coretest.Must((&Run{Ctx: t.Context(), Pool: NewPool(threads, 0)}).Dot(s, x, y))
		}
		got := dot(1)
		random.Shuffle(n, func(i, j int) { x[i], x[j], y[i], y[j] = x[j], x[i], y[j], y[i] })
		if want, _ := exact.Float64(); math.Abs(got-want) > 0x1p-51*math.Abs(want) || dot(3) != got {
			t.Errorf("seed %d: got %v and %v, want %v", seed, got, dot(3), want)
		}
		if x[0] = math.Inf(1); !math.IsNaN(dot(1)) {
			t.Error("an infinite term is not noticed")
		}
	}
}
