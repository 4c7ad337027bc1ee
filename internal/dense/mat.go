// Package dense holds the small dense kernels under every TQS rule.
//
// Matrices are row-major views, and any dimension may be zero. A result depends
// only on the operands' shapes and values and on the kind of CPU: never on
// addresses, strides or threads. That keeps a cluster's answer the same to the
// bit as one process's.
package dense

import (
	"math"
	"unsafe"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// Mat is a row-major view: entry (i, j) is Data[i*Stride+j]. The zero value is 0×0.
type Mat struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a zeroed rows×cols matrix.
func New(rows, cols int) Mat {
	return Wrap(rows, cols, budget.Floats(rows*cols))
}

// Wrap views the start of data as a rows×cols matrix with no padding.
func Wrap(rows, cols int, data []float64) Mat {
	return Mat{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Empty reports whether m has no entries.
func (m Mat) Empty() bool { return m.Rows == 0 || m.Cols == 0 }

// At returns entry (i, j).
func (m Mat) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores entry (i, j).
func (m Mat) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Row returns row i, sharing m's storage.
func (m Mat) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// View returns the rows×cols block whose first entry is (i, j), sharing m's storage.
func (m Mat) View(i, j, rows, cols int) Mat {
	if rows == 0 || cols == 0 {
		return Mat{Rows: rows, Cols: cols}
	}
	return Mat{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[i*m.Stride+j:]}
}

// RowView returns n rows of m from row i on.
func (m Mat) RowView(i, n int) Mat { return m.View(i, 0, n, m.Cols) }

// ColView returns n columns of m from column j on.
func (m Mat) ColView(j, n int) Mat { return m.View(0, j, m.Rows, n) }

// Clone returns a copy of m with no padding.
func (m Mat) Clone() Mat {
	c := New(m.Rows, m.Cols)
	Copy(c, m)
	return c
}

// Zero sets every entry of m to zero.
func (m Mat) Zero() {
	if m.Stride == m.Cols {
		clear(m.Data[:m.Rows*m.Cols])
		return
	}
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Scale multiplies every entry of m by alpha.
func (m Mat) Scale(alpha float64) {
	if m.Stride == m.Cols {
		m = m.flat()
	}
	for i := range m.Rows {
		row := m.Row(i)
		for j := range row {
			row[j] *= alpha
		}
	}
}

// FirstNonFinite returns the place of the first NaN or Inf in m, if it has one.
func (m Mat) FirstNonFinite() (i, j int, found bool) {
	if m.Stride == m.Cols {
		if at := firstNonFinite(m.Data[:m.Rows*m.Cols]); at >= 0 {
			return at / m.Cols, at % m.Cols, true
		}
		return 0, 0, false
	}
	for i := range m.Rows {
		if j := firstNonFinite(m.Row(i)); j >= 0 {
			return i, j, true
		}
	}
	return 0, 0, false
}

// AllFinite reports whether x has no NaN or Inf.
func AllFinite(x []float64) bool { return firstNonFinite(x) < 0 }

// firstNonFinite returns the index of the first NaN or Inf in x, or −1. A finite
// sum of squares clears a whole stretch at the speed of memory.
func firstNonFinite(x []float64) int {
	const stretch = 4096
	for at := 0; at < len(x); at += stretch {
		part := x[at:min(at+stretch, len(x))]
		if len(part) > shortVector && bestKernels().sumSquares(part) <= math.MaxFloat64 {
			continue
		}
		for j, v := range part {
			if !(math.Abs(v) <= math.MaxFloat64) {
				return at + j
			}
		}
	}
	return -1
}

// Overlap reports whether two matrices may share an entry. It is exact for windows of one matrix.
func Overlap(a, b Mat) bool {
	if a.Empty() || b.Empty() {
		return false
	}
	ends := func(m Mat) (first, last uintptr) {
		return uintptr(unsafe.Pointer(&m.Data[0])), uintptr(unsafe.Pointer(&m.Data[(m.Rows-1)*m.Stride+m.Cols-1]))
	}
	aFirst, aLast := ends(a)
	bFirst, _ := ends(b)
	switch {
	case aFirst > bFirst:
		return Overlap(b, a)
	case bFirst > aLast:
		return false
	case a.Stride != b.Stride:
		return true
	}
	column := int((bFirst - aFirst) / 8 % uintptr(a.Stride)) // of a, at which b starts
	return column < a.Cols || column+b.Cols > a.Stride
}

// Copy sets dst = src. The shapes must agree.
func Copy(dst, src Mat) {
	mustMatch(dst, src.Rows, src.Cols)
	switch rows, cols := src.Rows, src.Cols; {
	case rows == 0 || cols == 0:
	case cols == 1 && (rows <= 4 || dst.Stride != 1 || src.Stride != 1):
		for i := range rows {
			dst.Data[i*dst.Stride] = src.Data[i*src.Stride]
		}
	case dst.Stride == cols && src.Stride == cols:
		copy(dst.Data, src.Data[:rows*cols])
	default:
		for i := range rows {
			copy(dst.Data[i*dst.Stride:][:cols], src.Data[i*src.Stride:][:cols])
		}
	}
}

// CopyT sets dst = srcᵀ.
func CopyT(dst, src Mat) {
	mustMatch(dst, src.Cols, src.Rows)
	i := 0
	for ; i+4 <= src.Rows && src.Cols > 0; i += 4 { // four rows fill half a cache line at once
		first := src.Data[i*src.Stride:][:src.Cols]
		second, third, fourth := src.Data[(i+1)*src.Stride:][:len(first)], src.Data[(i+2)*src.Stride:][:len(first)], src.Data[(i+3)*src.Stride:][:len(first)]
		at := i
		for j, v := range first {
			to := dst.Data[at : at+4 : at+4]
			to[0], to[1], to[2], to[3], at = v, second[j], third[j], fourth[j], at+dst.Stride
		}
	}
	for ; i < src.Rows; i++ {
		for j, v := range src.Row(i) {
			dst.Data[j*dst.Stride+i] = v
		}
	}
}

// AddScaled sets dst += alpha·src.
func AddScaled(dst Mat, alpha float64, src Mat) {
	mustMatch(dst, src.Rows, src.Cols)
	if dst.Stride == dst.Cols && src.Stride == src.Cols {
		dst, src = dst.flat(), src.flat()
	}
	for i := range src.Rows {
		row := dst.Row(i)
		for j, v := range src.Row(i) {
			row[j] += alpha * v
		}
	}
}

// flat views a matrix with no padding as one row.
func (m Mat) flat() Mat { return Wrap(1, m.Rows*m.Cols, m.Data) }

// mustMatch guards against a fault in a rule: users' shapes are checked long before.
func mustMatch(m Mat, rows, cols int) {
	if m.Rows != rows || m.Cols != cols {
		panic("dense: shapes do not agree")
	}
}
