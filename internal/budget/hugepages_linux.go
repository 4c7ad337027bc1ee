package budget

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(bytes []byte) {
	skip := -int(uintptr(unsafe.Pointer(&bytes[0]))) & (os.Getpagesize() - 1)
	_ = unix.Madvise(bytes[skip:], unix.MADV_HUGEPAGE) // only a hint
}
