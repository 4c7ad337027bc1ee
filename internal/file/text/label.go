package text

import (
	"slices"
	"strings"
)

// Column lists the labels that may head a column, best first, as LabelKey spells them.
type Column []string

// Matches reports whether label heads the column.
func (c Column) Matches(label string) bool { return slices.Contains(c, LabelKey(label)) }

// Find returns the column's position in a header, or -1.
func (c Column) Find(labels []string) int {
	best, at := len(c), -1
	for j, label := range labels {
		if k := slices.Index(c, LabelKey(label)); k >= 0 && k < best {
			best, at = k, j
		}
	}
	return at
}

// LabelKey returns the form in which labels are recognised: "From_Node (id)" is "fromnode".
func LabelKey(label string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" \t_-.", r) {
			return -1
		}
		return r
	}, strings.ToLower(NameKey(withoutUnit(label))))
}

func withoutUnit(label string) string {
	if unit := strings.IndexAny(label, "(["); unit > 0 {
		return label[:unit]
	}
	return label
}

// BareLabel returns a label without the blanks around it, or a unit in brackets at its end: " K (mM)" is "K".
func BareLabel(label string) string {
	if label = strings.TrimSpace(NameKey(label)); strings.HasSuffix(label, ")") || strings.HasSuffix(label, "]") {
		return strings.TrimSpace(withoutUnit(label))
	}
	return label
}

// Resembles reports whether label is a variant of name, such as n_rows, or is one slip away from it.
func Resembles(label, name string) bool {
	if label = LabelKey(label); strings.Contains(label, name) {
		return true
	}
	shared := 0
	for _, letter := range name {
		if strings.ContainsRune(label, letter) {
			shared++
		}
	}
	return shared >= len(name)-1 && len(label) <= len(name)+shared/len(name)
}
