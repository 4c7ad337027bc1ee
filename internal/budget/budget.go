// Package budget refuses allocations that would get the process killed.
package budget

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize"
	"github.com/pbnjay/memory"
)

// alwaysFits is the count of numbers below which asking the system is not worth the call.
const alwaysFits = 1 << 20

// Check returns an error when count float64 numbers cannot fit in this machine's memory.
// The count is a float so that a product of sizes cannot overflow on the way here.
func Check(what string, count float64, cure string) error {
	if count <= alwaysFits {
		return nil
	}
	have := float64(memory.TotalMemory())
	if have == 0 {
		have = 1 << 47 // an unknown system: the address space is the only known bound
	}
	if need := 8 * count; need > have {
		return fmt.Errorf("%s needs at least %s of memory and this machine has %s; %s",
			what, humanize.IBytes(uint64(math.Min(need, 1<<63))), humanize.IBytes(uint64(have)), cure)
	}
	return nil
}
