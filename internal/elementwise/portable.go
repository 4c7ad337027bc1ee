package elementwise

import "math"

// applyGo is Apply in portable Go. Only Copy may have all its operands broadcast.
func applyGo(op Op, dst, a, b, c []float64) {
	switch op.Arity() {
	case 1:
		unaryGo(op, dst, a)
	case 2:
		binaryGo(op, dst, a, b)
	default:
		ternaryGo(op, dst, a, b, c)
	}
}

// indexMask returns the m for which x[i&m] is the operand of entry i.
func indexMask(x []float64) int {
	if len(x) == 1 {
		return 0
	}
	return -1
}

// unaryGo is applyGo for an op of one operand.
func unaryGo(op Op, dst, a []float64) {
	switch op {
	case Copy:
		for i := copy(dst, a); i < len(dst); i++ {
			dst[i] = a[0]
		}
	case Neg:
		for i, x := range a {
			dst[i] = -x
		}
	case Abs:
		for i, x := range a {
			dst[i] = math.Abs(x)
		}
	case Sqrt:
		for i, x := range a {
			dst[i] = math.Sqrt(x)
		}
	case Floor:
		for i, x := range a {
			dst[i] = math.Floor(x)
		}
	default:
		f := op.function()
		for i, x := range a {
			dst[i] = f(x)
		}
	}
}

// binaryGo is applyGo for an op of two operands. One loop serves whichever is broadcast:
// given several, the compiler might order the operands differently, and so pass on another NaN.
func binaryGo(op Op, dst, a, b []float64) {
	ma, mb := indexMask(a), indexMask(b)
	switch op {
	case Add:
		for i := range dst {
			dst[i] = a[i&ma] + b[i&mb]
		}
	case Sub:
		for i := range dst {
			dst[i] = a[i&ma] - b[i&mb]
		}
	case Mul:
		for i := range dst {
			dst[i] = a[i&ma] * b[i&mb]
		}
	case Div:
		for i := range dst {
			dst[i] = a[i&ma] / b[i&mb]
		}
	case Min:
		for i := range dst {
			dst[i] = min(a[i&ma], b[i&mb])
		}
	case Max:
		for i := range dst {
			dst[i] = max(a[i&ma], b[i&mb])
		}
	case Less:
		for i := range dst {
			dst[i] = indicator(a[i&ma] < b[i&mb])
		}
	case LessEqual:
		for i := range dst {
			dst[i] = indicator(a[i&ma] <= b[i&mb])
		}
	case Equal:
		for i := range dst {
			dst[i] = indicator(a[i&ma] == b[i&mb])
		}
	default:
		for i := range dst {
			dst[i] = op.Of(a[i&ma], b[i&mb], 0)
		}
	}
}

// ternaryGo is applyGo for an op of three operands.
func ternaryGo(op Op, dst, a, b, c []float64) {
	ma, mb, mc := indexMask(a), indexMask(b), indexMask(c)
	switch op {
	case MulAdd:
		for i := range dst {
			dst[i] = a[i&ma]*b[i&mb] + c[i&mc]
		}
	case Select:
		for i := range dst {
			dst[i] = choose(a[i&ma], b[i&mb], c[i&mc])
		}
	default:
		panic(op.unknown())
	}
}

// largestGo is Largest. Magnitudes are ordered as their bits are, with NaN after infinity.
func largestGo(x []float64) float64 {
	var most uint64
	for _, entry := range x {
		most = max(most, math.Float64bits(entry)&^(1<<63))
	}
	return math.Float64frombits(min(most, math.Float64bits(math.Inf(1))))
}
