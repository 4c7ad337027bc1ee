package dense

import "math"

// tinySystem is the most equations for which plain loops beat the kernels of an LQ.
const tinySystem = 24

// SolveAugmented overwrites n rows [A B] with [· A⁻¹·B], where A is square and there is no padding.
// A singular A gives Inf or NaN.
func (w *Work) SolveAugmented(n int, m Corner) {
	width := m.Stride
	if n > tinySystem {
		a, b, tau := m.Mat(n, n), m.From(0, n).Mat(n, width-n), w.figures.take(n)
		w.LQ(a, tau)
		w.SolveLower(NoTrans, a, b)
		w.ApplyQLeft(Trans, a, tau, b)
		return
	}
	data := m.Data[:n*width]
	for i := range n {
		row, best := data[i*width+i:(i+1)*width], i*width+i
		for at := best + width; at < len(data); at += width {
			if math.Abs(data[at]) > math.Abs(data[best]) {
				best = at
			}
		}
		other, inverse := data[best:][:len(row)], 1/data[best]
		for j, v := range other {
			other[j] = row[j]
			row[j] = v * inverse
		}
		for at := (i+1)*width + i; at < len(data); at += width {
			axpyGo(data[at+1:at+len(row)], -data[at], row[1:])
		}
	}
	for i := n - 1; i > 0; i-- {
		solved := data[i*width+n : (i+1)*width]
		for at := 0; at < i*width; at += width {
			axpyGo(data[at+n:at+width], -data[at+i], solved)
		}
	}
}
