package dense

// transfer is a copy of a rows×cols block, neither of them zero, between two
// row-major layouts.
type transfer struct {
	rows, cols           int
	dst, src             []float64
	dstStride, srcStride int
}

// pack sets dst = src. It may write zeros after each row, up to a whole vector.
func (s kernelSet) pack(dst *Mat, src strided) {
	if src.across == 1 {
		s.copyPadded(&transfer{dst.Rows, dst.Cols, dst.Data, src.data, dst.Stride, src.down})
		return
	}
	s.copyTransposed(&transfer{dst.Cols, dst.Rows, dst.Data, src.data, dst.Stride, src.across})
}

// unpack sets dst = src, and writes nothing else.
func (s kernelSet) unpack(dst strided, src *Mat) {
	if dst.across == 1 {
		s.copyRows(&transfer{src.Rows, src.Cols, dst.data, src.Data, dst.down, src.Stride})
		return
	}
	s.copyTransposed(&transfer{src.Rows, src.Cols, dst.data, src.Data, dst.across, src.Stride})
}

// copyRowsGo sets dst = src.
func copyRowsGo(t *transfer) {
	for i := range t.rows {
		copy(t.dst[i*t.dstStride:], t.src[i*t.srcStride:][:t.cols])
	}
}

// copyTransposedGo sets dst = srcᵀ, where src is rows×cols.
func copyTransposedGo(t *transfer) {
	if t.cols < t.rows { // Keep the inner loop long.
		src, stride := t.src, t.srcStride
		for j := range t.cols {
			row := t.dst[j*t.dstStride:][:t.rows]
			for i := range row {
				row[i] = src[i*stride+j]
			}
		}
		return
	}
	dst, stride := t.dst, t.dstStride
	for i := range t.rows {
		for j, v := range t.src[i*t.srcStride:][:t.cols] {
			dst[j*stride+i] = v
		}
	}
}
