package bridge

import (
	"fmt"
	"unsafe"

	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// region is a part of the arena, in bytes.
type region struct {
	Offset int64 `json:"offset"`
	Size   int   `json:"size"`
}

// arena is a file in memory that both processes map. Python shares it out, and gives idle pages back to the system.
// Regions stay mapped, since it uses the same few again and again.
type arena struct {
	descriptor int
	mapped     map[region][]byte
}

func newArena(descriptor int) *arena { return &arena{descriptor, map[region][]byte{}} }

// numbers returns the first count of a region's.
func (a *arena) numbers(r region, count int) ([]float64, error) {
	if a.descriptor == 0 || count > r.Size/raw.Size {
		return nil, fmt.Errorf("there is no shared region of %d numbers", count)
	}
	bytes, found := a.mapped[r]
	if !found {
		var err error
		if bytes, err = mapRegion(a.descriptor, r); err != nil {
			return nil, fmt.Errorf("cannot map %d bytes of shared memory: %w", r.Size, err)
		}
		a.mapped[r] = bytes
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(bytes))), count), nil
}
