package evolve

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// rootedTree is one of Butcher's. Weights b meet its condition at a part s of the step if b·phi = s^order/density.
type rootedTree struct {
	order   int
	density float64
	phi     []float64
}

// rootedTrees lists those up to an order, some of them twice. Each is a smaller one with another grafted on its root.
func rootedTrees(most int) []rootedTree {
	all := []rootedTree{{1, 1, slices.Repeat([]float64{1}, stages)}}
	for order := 2; order <= most; order++ {
		smaller := all
		for _, stock := range smaller {
			for _, graft := range smaller {
				if stock.order+graft.order != order {
					continue
				}
				phi := make([]float64, stages)
				for i, row := range stageWeights() {
					phi[i+1] = stock.phi[i+1] * floats.Dot(row, graft.phi[:len(row)])
				}
				all = append(all, rootedTree{order, stock.density / float64(stock.order) * graft.density * float64(order), phi})
			}
		}
	}
	return all
}

func orderOf(weights []float64, part float64) int {
	const most, rounding = 6, 5e-14 // the weights are published to 16 digits, and reach 13
	for _, tree := range rootedTrees(most) {
		if math.Abs(floats.Dot(weights, tree.phi)-math.Pow(part, float64(tree.order))/tree.density) > rounding {
			return tree.order - 1
		}
	}
	return most
}

func TestOrderConditions(t *testing.T) {
	rows, times := stageWeights(), stageTimes()
	for i, row := range rows {
		if math.Abs(floats.Sum(row)-times[min(i, len(times)-1)]) > 4e-15 {
			t.Errorf("stage %d is not at the sum of its weights", i+1)
		}
	}
	result := slices.Concat(rows[stages-2], []float64{0})
	if high, low := orderOf(result, 1), orderOf(floats.SubTo(make([]float64, stages), result, errorWeights()), 1); high != 5 || low != 4 {
		t.Errorf("the pair has the orders %d and %d", high, low)
	}
	for _, part := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
		if weights := denseWeights(part); orderOf(weights[:], part) != 4 {
			t.Errorf("the order at %v of the step is %d", part, orderOf(weights[:], part))
		}
	}
	if atEnd := denseWeights(1); !floats.EqualApprox(atEnd[:], result, 1e-14) {
		t.Errorf("the interpolation ends with the weights %v", atEnd)
	}
}
