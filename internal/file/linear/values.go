package linear

import (
	"math"
	"slices"
)

// Values gathers the named numbers at each node that equations may use.
type Values struct {
	// Wanted lists the names to look for.
	Wanted []string
	// Found has a number for each node under each wanted name that some file gives. NaN stands for none.
	Found map[string][]float64
	// Offered lists the names that could have been found.
	Offered []string
}

// NewValues starts a search for the wanted names.
func NewValues(wanted []string) *Values {
	return &Values{Wanted: wanted, Found: map[string][]float64{}}
}

// Wants reports whether name is wanted, in just that spelling.
func (v *Values) Wants(name string) bool { return slices.Contains(v.Wanted, name) }

// Offer records that name could have been found.
func (v *Values) Offer(name string) {
	if !slices.Contains(v.Offered, name) {
		v.Offered = append(v.Offered, name)
	}
}

// Default offers a built-in name, and gives its numbers to the nodes that have none yet. It copies them.
func (v *Values) Default(name string, numbers []float64) {
	if v.Offer(name); !v.Wants(name) {
		return
	}
	if v.Found[name] == nil {
		v.Found[name] = slices.Clone(numbers)
	}
	for node, given := range v.Found[name] {
		if math.IsNaN(given) {
			v.Found[name][node] = numbers[node]
		}
	}
}
