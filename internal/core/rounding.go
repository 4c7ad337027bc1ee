package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// eps is the spacing of float64 numbers at 1.
const eps = 0x1p-52

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// TwoSum returns a + b rounded, and what the rounding lost.
func TwoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// timesPower is math.Ldexp, several times faster for the usual powers.
func timesPower(v float64, power int) float64 {
	const bias = 1023
	if -bias < power && power <= bias {
		return v * math.Float64frombits(uint64(power+bias)<<52)
	}
	return math.Ldexp(v, power)
}

// scaleRows multiplies each row by its power of two, which need not be a float64 itself.
func scaleRows(m dense.Mat, powers []int) {
	for i, power := range powers {
		row := m.Row(i)
		for j, v := range row {
			row[j] = timesPower(v, power)
		}
	}
}

func unscaleRows(m dense.Mat, powers []int) {
	for i, power := range powers {
		scaleRows(m.RowView(i, 1), []int{-power})
	}
}
