package dense

import "math"

// tinyOrthonormal is the most rows²·cols for which plain loops beat the kernels of LQ and FormQ.
const tinyOrthonormal = 300

// Orthonormalise overwrites some rows of m, and sets l and q so that they were l·q. None has padding. l is rows×rank and lower
// triangular. The rows of q are orthonormal, but those beyond m's rank in size are zero, and so are those columns of l.
func (w *Work) Orthonormalise(rows, rank int, m Corner, l, q []float64) {
	cols := m.Stride
	count := min(rows, cols)
	l, q = l[:rows*rank], q[:rank*cols]
	clear(l)
	clear(q)
	switch {
	case count == 0:
		return
	case cols == 1:
		q[0] = 1
	case rows == 1:
		squares := w.sumSquares(m.Data[:cols])
		if !safeSquares(squares) {
			w.orthonormaliseTiny(rows, cols, m.Data, q)
			break
		}
		l[0] = math.Sqrt(squares)
		for j, v := range m.Data[:cols] {
			q[j] = v / l[0]
		}
		return
	case rows*rows*cols <= tinyOrthonormal:
		w.orthonormaliseTiny(rows, cols, m.Data, q)
	default:
		tau := w.figures.take(count)
		w.LQ(m.Mat(rows, cols), tau)
		w.FormQ(m.Mat(rows, cols), tau, Wrap(count, cols, q))
	}
	for i := range rows {
		for j, v := range m.Data[i*cols:][:min(i+1, count)] {
			l[i*rank+j] = v
		}
	}
}

// orthonormaliseTiny is LQ and FormQ in plain loops, for a q of zeros.
func (w *Work) orthonormaliseTiny(rows, cols int, m, q []float64) {
	tau := w.figures.take(min(rows, cols))
	for i := range tau {
		row := m[i*cols+i : (i+1)*cols]
		tau[i] = w.makeReflector(row)
		reflectEach(m[i*cols+i:rows*cols], cols, row[1:], tau[i])
	}
	// Taken from the last, reflector i meets only rows and columns from i on, and row i is still the identity's.
	for i := len(tau) - 1; i >= 0; i-- {
		tail, rest := m[i*cols+i+1:(i+1)*cols], q[i*cols+i:len(tau)*cols]
		rest[0] = 1 - tau[i]
		for j, v := range tail {
			rest[j+1] = -tau[i] * v
		}
		reflectEach(rest, cols, tail, tau[i])
	}
}

// reflectEach is reflectInPlace for every row of x but the first.
func reflectEach(x []float64, stride int, tail []float64, tau float64) {
	for at := stride; at < len(x); at += stride {
		sum, rest := x[at], x[at+1:][:len(tail)]
		for j, v := range tail {
			sum += v * rest[j]
		}
		sum *= tau
		x[at] -= sum
		for j, v := range tail {
			rest[j] -= sum * v
		}
	}
}
