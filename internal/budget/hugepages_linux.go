package budget

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(numbers []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&numbers[0])), 8*len(numbers))
	skip := -int(uintptr(unsafe.Pointer(&bytes[0]))) & (os.Getpagesize() - 1)
	_ = unix.Madvise(bytes[skip:], unix.MADV_HUGEPAGE) // only a hint
}
