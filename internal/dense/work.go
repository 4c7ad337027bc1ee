package dense

import "unsafe"

// Work holds the chosen kernels and reusable packing buffers for one goroutine.
// The zero value is ready and picks the best kernels for the CPU. Once its
// buffers have grown, no call allocates.
type Work struct {
	set kernelSet

	packedA, packedB, packedC buffer       // operands of a product
	reflectors, reflected     buffer       // Householder vectors, and what they act on
	pivoted, rotated, gram    buffer       // rows under a pivoted LQ, under rotations, and their products
	figures                   buffer       // a few numbers for each row or column
	expected                  [2][]float64 // what Expect has still to fetch
	places                    []int
	pairs                     [][2]int
}

// Kernels names the kernels in use: "avx512", "avx2" or "portable".
func (w *Work) Kernels() string {
	switch w.kernels() {
	case avx512:
		return "avx512"
	case avx2:
		return "avx2"
	default:
		return "portable"
	}
}

func (w *Work) kernels() kernelSet {
	if w.set == undecided {
		w.set = bestKernels()
	}
	return w.set
}

// kernelSet is a family of kernels. A CPU that runs one runs all before it.
// Its methods dispatch by a switch, as a table of functions would move every
// argument to the heap.
type kernelSet uint8

const (
	undecided kernelSet = iota
	portable
	avx2
	avx512
)

// lanes is the number of entries that the kernels handle as one vector.
func (s kernelSet) lanes() int {
	if s == avx512 {
		return 8
	}
	return 4
}

// cacheLine is the number of entries in a cache line, and in the widest vector.
const cacheLine = 8

// buffer is scratch space that starts on a cache line.
type buffer []float64

// take returns n entries of any value. What it returned before is then invalid.
func (b *buffer) take(n int) []float64 {
	if n > len(*b) {
		b.grow(n)
	}
	return (*b)[:n]
}

func (b *buffer) grow(n int) {
	data := make([]float64, max(n, 2*len(*b))+cacheLine)
	entry := uintptr(unsafe.Pointer(&data[0])) / unsafe.Sizeof(data[0])
	*b = data[-entry%cacheLine:]
}

// matrix is take for a matrix whose rows start on cache lines. The stride is an
// odd number of lines, which spreads the rows over all cache sets.
func (b *buffer) matrix(rows, cols int) Mat {
	stride := roundUp(cols, cacheLine) | cacheLine
	return Mat{Rows: rows, Cols: cols, Stride: stride, Data: b.take(rows * stride)}
}

// roundUp rounds n up to a multiple of unit, a power of two.
func roundUp(n, unit int) int { return (n + unit - 1) &^ (unit - 1) }
