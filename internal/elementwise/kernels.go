package elementwise

// Kernels is an instruction set. The zero value is portable Go.
type Kernels struct{}

// Best returns the fastest kernels that the CPU runs.
func Best() Kernels { return Kernels{} }

// Apply sets dst[i] = op(a[i], b[i], c[i]). Each operand that op uses has len(dst) entries,
// or one that serves for all, and does not overlap dst. The others are ignored.
func (k Kernels) Apply(op Op, dst, a, b, c []float64) {
	switch arity := op.Arity(); {
	case len(dst) == 0:
	case arity == 1:
		unaryGo(op, dst, a)
		for i := len(a); i < len(dst); i++ {
			dst[i] = dst[0]
		}
	case arity == 2:
		binaryGo(op, dst, a, b)
	default:
		ternaryGo(op, dst, a, b, c)
	}
}

// Largest returns max |x[i]|: 0 if x is empty, and +Inf if an entry is not finite.
func (k Kernels) Largest(x []float64) float64 { return largestGo(x) }
