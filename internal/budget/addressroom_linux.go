package budget

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// leastRoom is there under any limit that lets Go start, in the 64 MiB that it reserves first for its heap.
const leastRoom = 48 << 20

// readAddressRoom returns the memory that ulimit -v and -d leave, beside the addresses that Go reserves and never fills.
func readAddressRoom() int64 {
	var allPages, dataPages, other int64
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(statm), &allPages, &other, &other, &other, &other, &dataPages) // zeros leave the limits as they are
	}
	room := int64(unlimited)
	for resource, pages := range map[int]int64{unix.RLIMIT_AS: allPages, unix.RLIMIT_DATA: dataPages} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < unlimited {
			reserved := max(pages*int64(os.Getpagesize())-gauge(mappedGauge), 0)
			room = min(room, max(int64(limit.Cur)-reserved, leastRoom))
		}
	}
	return room
}
