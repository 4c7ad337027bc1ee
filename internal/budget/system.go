package budget

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// unlimited stands for a limit that is not set.
const unlimited = math.MaxInt64

// AddressCure is the advice for work that a limit on the address space has no room for.
const AddressCure = "raise ulimit -v or -d (Go reserves 1.2 GiB of address space for itself)"

// The system's limits are read from files, which is too slow for every check, and so is done once.
var (
	systemMemory = sync.OnceValue(readSystemMemory)
	addressRoom  = sync.OnceValue(readAddressRoom)
)

func readSystemMemory() int64 {
	system := memory.TotalMemory()
	if system == 0 {
		system = 1 << 47 // an unknown system: the address space is the only known bound
	}
	if container, err := memlimit.FromCgroup(); err == nil && container > 0 {
		system = min(system, container)
	}
	return int64(system)
}

// AddressSpaceIsLimited reports whether ulimit -v or -d is in force, under which the system may refuse Go memory.
func AddressSpaceIsLimited() bool { return addressRoom() != unlimited }
