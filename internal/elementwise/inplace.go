package elementwise

// The kernels of Mul and MulAdd read an entry before they write it, so these may pass dst as an operand.

// AddMultiple adds alpha·x to dst. Unlike a BLAS routine, it rounds an entry alike wherever that lies.
func (k Kernels) AddMultiple(dst []float64, alpha float64, x []float64) {
	k.Apply(MulAdd, dst, x, []float64{alpha}, dst)
}

// MulBy multiplies each entry of dst by that of x, or by its only one.
func (k Kernels) MulBy(dst, x []float64) { k.Apply(Mul, dst, dst, x, nil) }
