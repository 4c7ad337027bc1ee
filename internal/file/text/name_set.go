package text

import (
	"hash/maphash"
	"math"
	"math/bits"
)

// MostNames is the count of names up to which a NameSet numbers them rightly.
const MostNames = math.MaxInt32

// NameSet numbers names in the order of their adding, and takes those with one key for the same.
// Beside its list it needs 5 to 11 bytes a name, where a map needs 30 to 60.
type NameSet struct {
	// Names must not be changed, though an equal list may take its place.
	Names []string

	key  func(name string) string
	seed maphash.Seed
	// slots is a hash table whose length is a power of two. The bits of a slot below that hold 1 more than a name's number.
	// The rest hold some of its hash, which saves looking at most other names.
	slots []uint32
}

// NewNameSet returns an empty set with room for so many names.
func NewNameSet(key func(name string) string, room int) *NameSet {
	s := &NameSet{Names: make([]string, 0, room), key: key, seed: maphash.MakeSeed()}
	s.makeRoom(room)
	return s
}

// Find returns the number of the name with the same key. It is safe for concurrent use.
func (s *NameSet) Find(name string) (int, bool) {
	slot, _ := s.search(name)
	return max(s.number(*slot), 0), *slot != 0
}

// Add returns the number of the name with the same key, which is this one if there was none.
func (s *NameSet) Add(name string) (number int, isNew bool) {
	s.makeRoom(len(s.Names) + 1)
	slot, tag := s.search(name)
	if isNew = *slot == 0; isNew {
		s.Names = append(s.Names, name)
		*slot = tag | uint32(len(s.Names))
	}
	return s.number(*slot), isNew
}

func (s *NameSet) mask() uint32 { return uint32(len(s.slots) - 1) }

func (s *NameSet) number(slot uint32) int { return int(slot&s.mask()) - 1 }

// search returns the slot that holds a name, or else the empty one that is to, and the name's part of the hash.
func (s *NameSet) search(name string) (slot *uint32, tag uint32) {
	key, mask := s.key(name), s.mask()
	hash := uint32(maphash.String(s.seed, key))
	for at, tag := hash, hash&^mask; ; at++ {
		slot := &s.slots[at&mask]
		if *slot == 0 {
			return slot, tag
		}
		if *slot&^mask != tag {
			continue
		}
		if other := s.Names[s.number(*slot)]; other == name || s.key(other) == key {
			return slot, tag
		}
	}
}

// makeRoom keeps a quarter of the slots empty, so that searches are short.
func (s *NameSet) makeRoom(names int) {
	least := min(names, MostNames)/3*4 + 4
	if len(s.slots) >= least {
		return
	}
	s.slots = make([]uint32, 1<<bits.Len(uint(least)))
	for k, name := range s.Names {
		slot, tag := s.search(name)
		*slot = tag | uint32(k+1)
	}
}
