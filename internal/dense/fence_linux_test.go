package dense

import (
	"math/rand/v2"
	"os"
	"syscall"
	"testing"
	"unsafe"
)

// fenced returns a copy of m that ends where unmapped memory begins.
func fenced(t *testing.T, m Mat, protection int) Mat {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	bytes := 8 * m.Rows * m.Cols
	end := roundUp(bytes, os.Getpagesize())
	pages, err := syscall.Mmap(-1, 0, end+os.Getpagesize(), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	must(err)
	t.Cleanup(func() { must(syscall.Munmap(pages)) })
	c := Wrap(m.Rows, m.Cols, unsafe.Slice((*float64)(unsafe.Pointer(&pages[end-bytes])), bytes/8))
	Copy(c, m)
	must(syscall.Mprotect(pages[:end], protection))
	must(syscall.Mprotect(pages[end:], syscall.PROT_NONE))
	return c
}

// Guard values miss a stray read whose result is dropped, and a write that is
// undone. Here either is a fault.
func TestKernelsStayInBoundsAndNeverWriteInputs(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		input := func(m Mat) Mat { return fenced(t, m, syscall.PROT_READ) }
		output := func(m Mat) Mat { return fenced(t, m, syscall.PROT_READ|syscall.PROT_WRITE) }
		for _, m := range []int{1, 3, 13, 67} {
			for _, n := range []int{1, 2, 5, 21, 67} {
				c := output(uniformMat(rng, m, n))
				v, tau := factored(w, uniformMat(rng, m, n))
				v, tau = input(v), input(Wrap(1, len(tau), tau)).Data
				for _, op := range bothOps {
					a := input(operand(rng, op, m, 69))
					w.Gemm(op, NoTrans, 1, a, input(uniformMat(rng, 69, n)), 1, c)
					w.Gemm(op, Trans, 1, a, input(uniformMat(rng, n, 69)), 1, c)
					w.ApplyQLeft(op, v, tau, output(uniformMat(rng, n, m)))
					w.ApplyQRight(op, v, tau, c)
					w.SolveLower(op, input(lowerTriangle(rng, m)), c)
					square := input(uniformMat(rng, n, n))
					w.Apply(op, 1, &square, input(uniformMat(rng, n, 1)).Data, 1, output(New(n, 1)).Data, 1)
					w.Replay(op, m, input(uniformMat(rng, m+1, m)).Data, c.Data, n)
				}
				if n < 64 {
					w.Split(1, n, input(New(n, 1)).Data, output(New(1, 1)).Data, output(New(n, 1)).Data[1:], 1)
					w.Merge(1, n, output(New(n, 1)).Data, input(New(1, 1)).Data, input(New(n, 1)).Data[1:], 1)
				}
				w.Norm(v.Data)
				v.FirstNonFinite()
				factors := input(uniformMat(rng, 1, n)).Data
				w.Fold(output(New(m, 11)), v, factors, 3)
				w.ScaleRowsAndColumns(c, input(uniformMat(rng, 1, m)).Data, factors)
				w.PivotedLQ(output(v), 0, make([]int, m))
				w.LQ(c, output(New(1, len(tau))).Data)
			}
		}
	})
}
