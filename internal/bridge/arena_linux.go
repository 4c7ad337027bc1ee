package bridge

import "golang.org/x/sys/unix"

// canShare says whether this system maps regions.
const canShare = true

func mapRegion(descriptor int, r region) ([]byte, error) {
	return unix.Mmap(descriptor, r.Offset, r.Size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
}
