//go:build !amd64 || noasm

package elementwise

func (*call) runAVX2(Op) bool   { return false }
func (*call) runAVX512(Op) bool { return false }

func largest(_ instructionSet, x []float64) float64 { return largestGo(x) }

func gridDot(_ instructionSet, x, y []float64, offset float64) int64 { return gridDotGo(x, y, offset) }

func addRows(_ instructionSet, y, x []float64, m *SparseRows, step int) { addRowsGo(y, x, m, step) }
