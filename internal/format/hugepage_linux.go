package format

import (
	"os"
	"syscall"
	"unsafe"
)

// preferHugePages asks for large pages under a large array that is about to be
// filled. Faulting in small ones takes longer than reading the file.
func preferHugePages(s []float64) {
	const least = 4 << 20
	if 8*cap(s) < least {
		return
	}
	start := unsafe.Pointer(unsafe.SliceData(s))
	toPage := -uintptr(start) % uintptr(os.Getpagesize())
	// It is only advice, so a refusal costs nothing but time.
	_ = syscall.Madvise(unsafe.Slice((*byte)(start), 8*cap(s))[toPage:], syscall.MADV_HUGEPAGE)
}
