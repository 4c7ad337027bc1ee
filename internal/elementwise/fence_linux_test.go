package elementwise

import (
	"errors"
	"math/rand/v2"
	"os"
	"syscall"
	"testing"
	"unsafe"
)

// Guard values miss a stray read. Here each vector ends where unmapped memory begins, and operands cannot be written.
func TestKernelsStayInBounds(t *testing.T) {
	size := os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, 4*size, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	input, output := pages[:size], pages[2*size:3*size]
	last := func(page []byte, n int) []float64 {
		return unsafe.Slice((*float64)(unsafe.Pointer(&page[0])), size/8)[size/8-n:]
	}
	if err := errors.Join(syscall.Mprotect(input, syscall.PROT_READ), syscall.Mprotect(output, syscall.PROT_READ|syscall.PROT_WRITE)); err != nil {
		t.Fatal(err)
	}
	eachSet(t, func(_ *testing.T, k Kernels, _ *rand.Rand) {
		for _, n := range lengths() {
			x := [2][]float64{last(input, n), last(input, 1)}
			k.Largest(x[0])
			k.GridDot(GridFor(1), x[0], x[0])
			for op := range Select + 1 {
				for single := range 1 << op.Arity() {
					k.Apply(op, last(output, n), x[single&1], x[single>>1&1], x[single>>2])
				}
			}
		}
	})
	if err := syscall.Munmap(pages); err != nil {
		t.Error(err)
	}
}
