package dense

import "math"

// Eps is the spacing of float64 numbers at 1.
const Eps = 0x1p-52

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// TwoSum returns a + b rounded, and what the rounding lost.
func TwoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// TimesPower is math.Ldexp, several times faster for the usual powers.
func TimesPower(v float64, power int) float64 {
	const bias = 1023
	if -bias < power && power <= bias {
		return v * math.Float64frombits(uint64(power+bias)<<52)
	}
	return math.Ldexp(v, power)
}

// ScaleRows multiplies each row by its power of two, which need not be a float64 itself.
func ScaleRows(m Mat, powers []int) {
	for i, power := range powers {
		row := m.Row(i)
		for j, v := range row {
			row[j] = TimesPower(v, power)
		}
	}
}

// UnscaleRows is the reverse of ScaleRows.
func UnscaleRows(m Mat, powers []int) {
	for i, power := range powers {
		ScaleRows(m.RowView(i, 1), []int{-power})
	}
}
