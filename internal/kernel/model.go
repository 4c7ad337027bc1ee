package kernel

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// kind says what a model is at its top.
type kind int

const (
	constant kind = iota
	named
	sum
	product
)

// model is a parsed kernel, or a part of one.
type model struct {
	kind kind
	// name is a named kernel's.
	name string
	// numbers are a constant's base, or those that were written after a name.
	numbers []float64
	// exponent is a constant's, and 1 if none was written.
	exponent float64
	// parts are a sum's terms or a product's factors.
	parts []*model
}

// parameters says what the numbers after a name are.
func parameters(name string) []string {
	switch name {
	case "cos":
		return []string{"period"}
	case "periodic":
		return []string{"length", "period"}
	case "rq":
		return []string{"length", "alpha"}
	}
	return []string{"length"}
}

// distanceAt returns which of a name's numbers is a distance. The length of periodic divides a sine, and has no unit.
func distanceAt(name string) int {
	if name == "periodic" {
		return 1
	}
	return 0
}

// number returns a named kernel's number i, which is 1 if none was written.
func (m *model) number(i int) float64 {
	if m.numbers == nil {
		return 1
	}
	return m.numbers[i]
}

// distance returns a named kernel's length or period.
func (m *model) distance() float64 { return m.number(distanceAt(m.name)) }

// value returns a constant's.
func (m *model) value() float64 { return math.Pow(m.numbers[0], m.exponent) }

// leaves lists the constants and named kernels, in the order of the text.
func (m *model) leaves() (all []*model) {
	if m.parts == nil {
		return []*model{m}
	}
	for _, part := range m.parts {
		all = append(all, part.leaves()...)
	}
	return all
}

// uses reports whether the model has a kernel of some name.
func (m *model) uses(name string) bool {
	return slices.ContainsFunc(m.leaves(), func(leaf *model) bool { return leaf.name == name })
}

// atZero returns k(0).
func (m *model) atZero() (k float64) {
	switch m.kind {
	case constant:
		return m.value()
	case sum:
		for _, term := range m.parts {
			k += term.atZero()
		}
	case product:
		k = 1
		for _, factor := range m.parts {
			k *= factor.atZero()
		}
	case named:
		if !slices.Contains([]string{"cauchy", "coulomb", "log"}, m.name) {
			k = 1
		}
	}
	return k
}

// parity is 1 if k(y, x) = k(x, y), −1 if k(y, x) = −k(x, y), and otherwise 0.
func (m *model) parity() int {
	if m.name == "cauchy" {
		return -1
	}
	parity := 1
	for i, part := range m.parts {
		switch own := part.parity(); {
		case m.kind == product || i == 0:
			parity *= own
		case own != parity:
			return 0
		}
	}
	return parity
}

// lone returns the named kernel and its factor, if the model is no more than that.
func (m *model) lone() (kernel *model, factor float64) {
	switch {
	case m.kind == named:
		return m, 1
	case m.kind == product && len(m.parts) == 2 && m.parts[0].kind == constant && m.parts[1].kind == named:
		return m.parts[1], m.parts[0].value()
	}
	return nil, 0
}

// String returns the text that parses to the same numbers.
func (m *model) String() string {
	var words []string
	for _, number := range m.numbers {
		words = append(words, spell(number))
	}
	for _, part := range m.parts {
		if words = append(words, part.String()); part.kind == sum || part.kind == m.kind {
			words[len(words)-1] = "(" + words[len(words)-1] + ")"
		}
	}
	switch {
	case m.kind == sum:
		return strings.Join(words, " + ")
	case m.kind == product:
		return strings.Join(words, "*")
	case m.kind == constant && m.exponent == 1:
		return words[0]
	case m.kind == constant:
		return words[0] + "^" + spell(m.exponent)
	case words == nil:
		return m.name
	}
	return m.name + "(" + strings.Join(words, ", ") + ")"
}

func spell(number float64) string { return strconv.FormatFloat(number, 'g', -1, 64) }
