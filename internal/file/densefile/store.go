package densefile

import (
	"runtime"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Store keeps numbers that may be needed again, such as those of a lost worker. They go to a temporary file, which lasts
// as long as the Store. A few stay in memory, and so do all if that file cannot be written. Once filled, it is safe for concurrent use.
type Store struct {
	Memory budget.Limit

	spill   *Spill
	onDisk  int
	held    []float64 // those after the ones on disk
	noSpill bool
}

// Append adds the next numbers.
func (s *Store) Append(numbers []float64) error {
	// Up to 64 KiB are not worth a file.
	const few = 1 << 13
	if s.noSpill {
		if err := s.Memory.Check("a copy for recovery", float64(len(s.held)+len(numbers)), "point TMPDIR at a folder with room, or allow more memory"); err != nil {
			return err
		}
	}
	if s.held = append(s.held, numbers...); len(s.held) > few && !s.noSpill {
		if s.noSpill = s.flush() != nil; !s.noSpill {
			s.onDisk, s.held = s.onDisk+len(s.held), nil
		}
	}
	return nil
}

func (s *Store) flush() (err error) {
	if s.spill == nil {
		if s.spill, err = NewSpill(0); err != nil {
			return err
		}
		runtime.AddCleanup(s, func(spill *Spill) { _ = spill.Close() }, s.spill) // nobody is left to tell
	}
	return s.spill.Append(s.held)
}

// Read fills dst with the numbers from some count on.
func (s *Store) Read(dst []float64, at int) error {
	defer runtime.KeepAlive(s)
	stored := min(max(s.onDisk-at, 0), len(dst))
	if stored < len(dst) {
		copy(dst[stored:], s.held[at+stored-s.onDisk:])
	}
	if stored == 0 {
		return nil
	}
	return s.spill.ReadBlock(dense.Wrap(1, stored, dst), 0, at)
}

// ReadBlock implements build.RowReader for whole rows, with no padding.
func (s *Store) ReadBlock(dst dense.Mat, i, _ int) error {
	return s.Read(dense.Packed(dst), i*dst.Cols)
}
