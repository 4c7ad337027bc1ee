package text

import "strings"

// ambiguous stands for several names that differ only in blanks and underscores, or in how they spell a number.
const ambiguous = -1

// NameIndex finds names as another file may spell them. It is safe for concurrent use.
type NameIndex struct {
	exact, loose map[string]int
}

// NewNameIndex indexes names, which must differ under NameKey.
func NewNameIndex(names []string) *NameIndex {
	x := &NameIndex{exact: make(map[string]int, len(names)), loose: map[string]int{}}
	for k, name := range names {
		key := NameKey(name)
		if x.exact[key] = k; IDKey(name) != key {
			x.addLoose(IDKey(name), k)
		}
		if strings.ContainsAny(key, " _") {
			x.addLoose(looseKey(key), k)
		}
	}
	return x
}

func (x *NameIndex) addLoose(key string, k int) {
	if _, taken := x.loose[key]; taken {
		k = ambiguous
	}
	x.loose[key] = k
}

// Find returns the position of name. Blanks and underscores, which Newick does
// not tell apart, match each other where only one name fits, and so do 7 and 7.0.
func (x *NameIndex) Find(name string) (int, bool) {
	key := NameKey(name)
	if k, ok := x.exact[key]; ok {
		return k, true
	}
	key = IDKey(key)
	if k, ok := x.exact[key]; ok {
		return k, true
	}
	k, ok := x.loose[looseKey(key)]
	return max(k, 0), ok && k != ambiguous
}

func looseKey(key string) string { return strings.ReplaceAll(key, "_", " ") }
