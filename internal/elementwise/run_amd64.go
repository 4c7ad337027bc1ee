//go:build !noasm

package elementwise

import "math"

// largest is Largest, for x that is not empty.
func largest(set instructionSet, x []float64) (most float64) {
	p := call{dst: &most, a: &x[0], n: len(x)}
	switch set {
	case avx512:
		largestAVX512(&p)
	case avx2:
		largestAVX2(&p)
	default:
		return largestGo(x)
	}
	return most
}

// gridDot is gridDotGo, for vectors that are not empty.
func gridDot(set instructionSet, x, y []float64, offset float64) int64 {
	var sum float64
	p := call{dst: &sum, a: &x[0], b: &y[0], c: &offset, n: len(x)}
	switch set {
	case avx512:
		gridDotAVX512(&p)
	case avx2:
		gridDotAVX2(&p)
	default:
		return gridDotGo(x, y, offset)
	}
	return int64(math.Float64bits(sum))
}

// runAVX2 applies op, and reports whether there is a kernel for it. It dispatches
// by a switch, as a table of functions would move p and the vectors to the heap.
func (p *call) runAVX2(op Op) bool {
	switch op {
	case Copy:
		copyAVX2(p)
	case Neg:
		negAVX2(p)
	case Abs:
		absAVX2(p)
	case Sqrt:
		sqrtAVX2(p)
	case Floor:
		floorAVX2(p)
	case Exp:
		expAVX2(p)
	case Expm1:
		expm1AVX2(p)
	case Exprelr:
		exprelrAVX2(p)
	case Log:
		logAVX2(p)
	case Sin:
		sinAVX2(p)
	case Cos:
		cosAVX2(p)
	case Tanh:
		tanhAVX2(p)
	case Add:
		addAVX2(p)
	case Sub:
		subAVX2(p)
	case Mul:
		mulAVX2(p)
	case Div:
		divAVX2(p)
	case Min:
		minAVX2(p)
	case Max:
		maxAVX2(p)
	case Less:
		lessAVX2(p)
	case LessEqual:
		lessEqualAVX2(p)
	case Equal:
		equalAVX2(p)
	case MulAdd:
		mulAddAVX2(p)
	case Select:
		selectAVX2(p)
	default:
		return false
	}
	return true
}

func (p *call) runAVX512(op Op) bool {
	switch op {
	case Copy:
		copyAVX512(p)
	case Neg:
		negAVX512(p)
	case Abs:
		absAVX512(p)
	case Sqrt:
		sqrtAVX512(p)
	case Floor:
		floorAVX512(p)
	case Exp:
		expAVX512(p)
	case Expm1:
		expm1AVX512(p)
	case Exprelr:
		exprelrAVX512(p)
	case Log:
		logAVX512(p)
	case Sin:
		sinAVX512(p)
	case Cos:
		cosAVX512(p)
	case Tanh:
		tanhAVX512(p)
	case Add:
		addAVX512(p)
	case Sub:
		subAVX512(p)
	case Mul:
		mulAVX512(p)
	case Div:
		divAVX512(p)
	case Min:
		minAVX512(p)
	case Max:
		maxAVX512(p)
	case Less:
		lessAVX512(p)
	case LessEqual:
		lessEqualAVX512(p)
	case Equal:
		equalAVX512(p)
	case MulAdd:
		mulAddAVX512(p)
	case Select:
		selectAVX512(p)
	default:
		return false
	}
	return true
}

func addRows(set instructionSet, y, x []float64, m *SparseRows, step int) {
	if set == portable {
		addRowsGo(y, x, m, step)
		return
	}
	addRowsAVX2(&rowsCall{&y[0], &x[0], &m.Values[0], &m.Rows[0], &m.Slots[0], len(m.Rows), m.Length, 8 * step})
}
