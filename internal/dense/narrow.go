package dense

// Narrow multiplies small blocks that lie in A by rows of B, into rows of C. Those have Cols columns and no padding.
// A call passes only offsets, since a block may have just one number.
type Narrow struct {
	Work    *Work
	A, B, C []float64
	Cols    int
}

// Multiply sets m rows of C from row c on, or adds to them if keep. The block's entry (i, l) is A[a+i·down+l·across],
// and multiplies row b+l of B, for l < k. One of the steps must be 1.
func (n *Narrow) Multiply(m, k, a, down, across, b, c int, keep bool) {
	// Past this, one column repays the kernels' sums across lanes.
	const longColumn = 256
	switch {
	case m == 0 || k == 0:
		if !keep {
			clear(n.C[c*n.Cols:][:m*n.Cols])
		}
	case n.Cols == 4:
		// The assembly would not notice data that is too short.
		_, _, _ = n.A[a+(m-1)*down+(k-1)*across], n.B[4*(b+k)-1], n.C[4*(c+m)-1]
		if n.Work.kernels() == portable {
			fourColumnsGo(n.A[a:], down, across, n.B[4*b:4*(b+k)], n.C[4*c:4*(c+m)], keep)
		} else {
			fourColumnsAVX2(m, k, &n.A[a], down, across, &n.B[4*b], &n.C[4*c], keep)
		}
	case n.Cols == 1 && m*k <= longColumn:
		block, x, y := n.A, n.B[b:b+k], n.C[c:c+m]
		for i := range y {
			sum, at := 0.0, a+i*down
			for _, v := range x {
				sum, at = sum+block[at]*v, at+across
			}
			if keep {
				sum += y[i]
			}
			y[i] = sum
		}
	default:
		op, block, beta := NoTrans, Mat{Rows: m, Cols: k, Stride: down, Data: n.A[a:]}, 0.0
		if across != 1 {
			op, block.Rows, block.Cols, block.Stride = Trans, k, m, across
		}
		if keep {
			beta = 1
		}
		n.Work.Apply(op, 1, &block, n.B[b*n.Cols:], beta, n.C[c*n.Cols:], n.Cols)
	}
}

// fourColumnsGo is Multiply for four columns, given just the rows of B and C that it needs.
func fourColumnsGo(a []float64, down, across int, b, c []float64, keep bool) {
	for first := 0; len(c) >= 4; first, c = first+down, c[4:] {
		var s0, s1, s2, s3 float64
		for at, x := first, b; len(x) >= 4; at, x = at+across, x[4:] {
			v := a[at]
			s0, s1, s2, s3 = s0+v*x[0], s1+v*x[1], s2+v*x[2], s3+v*x[3]
		}
		if keep {
			s0, s1, s2, s3 = s0+c[0], s1+c[1], s2+c[2], s3+c[3]
		}
		c[0], c[1], c[2], c[3] = s0, s1, s2, s3
	}
}
