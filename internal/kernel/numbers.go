package kernel

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// parsed returns the model of a kernel, or nil for a user's own.
func (s Spec) parsed(isCustom bool) (*model, error) {
	if isCustom {
		return nil, nil
	}
	return parse(s.Name, nil)
}

// Numbers returns those that can be varied independently: the text's, and then what of Scale, Length and Lengths they cannot stand in for.
func (s Spec) Numbers(isCustom bool) (numbers []float64, err error) {
	m, err := s.parsed(isCustom)
	if err != nil {
		return nil, err
	}
	for _, place := range s.free(m) {
		numbers = append(numbers, *place)
	}
	return numbers, nil
}

// WithNumbers is the reverse of Numbers.
func (s Spec) WithNumbers(isCustom bool, numbers []float64) (Spec, error) {
	m, err := s.parsed(isCustom)
	if err != nil {
		return s, err
	}
	s.Lengths = slices.Clone(s.Lengths)
	places := s.free(m)
	if len(numbers) != len(places) {
		return s, fault.Inputf("the kernel %q has %d free numbers, and %d were given; give one for each", s.Name, len(places), len(numbers))
	}
	for i, place := range places {
		*place = numbers[i]
	}
	if m != nil {
		s.Name = m.String()
		if _, err := parse(s.Name, nil); err != nil {
			return s, err
		}
	}
	if s.Scale == 0 {
		return s, fault.Inputf("the kernel's scale may not be 0")
	}
	return s, s.checkNumbers()
}

// free points at the numbers.
func (s *Spec) free(m *model) (places []*float64) {
	hasBareName := m == nil
	if m != nil {
		for _, leaf := range m.leaves() {
			hasBareName = hasBareName || leaf.numbers == nil
			for i := range leaf.numbers {
				places = append(places, &leaf.numbers[i])
			}
		}
	}
	if m == nil || !m.hasScale() {
		places = append(places, &s.Scale)
	}
	if len(s.Lengths) == 0 && hasBareName {
		places = append(places, &s.Length)
	}
	for i := range s.Lengths {
		// Where the text has every length, only the ratios are left.
		if i > 0 || hasBareName {
			places = append(places, &s.Lengths[i])
		}
	}
	return places
}

// hasScale reports whether the model's constants can multiply all of it.
func (m *model) hasScale() bool {
	if m.kind == sum {
		return !slices.ContainsFunc(m.parts, func(term *model) bool { return !term.hasScale() })
	}
	return (m.kind == constant && m.exponent != 0) || slices.ContainsFunc(m.parts, (*model).hasScale)
}

// Folded returns the model's text with Scale and Length in it. A text that is no model comes back as it is.
func (s Spec) Folded() string {
	m, err := parse(s.Name, nil)
	if err != nil {
		return s.Name
	}
	for _, leaf := range m.leaves() {
		if leaf.kind != named || s.Length == 1 {
			continue
		}
		if leaf.numbers == nil {
			leaf.numbers = slices.Repeat([]float64{1}, len(parameters(leaf.name)))
		}
		leaf.numbers[distanceAt(leaf.name)] *= s.Length
	}
	if m.kind != product {
		m = &model{kind: product, parts: []*model{m}}
	}
	switch first := m.parts[0]; {
	case first.kind == constant && first.exponent == 1:
		first.numbers[0] *= s.Scale
	case s.Scale != 1:
		m.parts = slices.Insert(m.parts, 0, &model{kind: constant, numbers: []float64{s.Scale}, exponent: 1})
	}
	if len(m.parts) == 1 {
		m = m.parts[0]
	}
	return m.String()
}

// Variance returns a model's entry at distance 0, without the nugget.
func (s Spec) Variance() (float64, error) {
	m, err := parse(s.Name, nil)
	if err != nil {
		return 0, err
	}
	return s.Scale * m.atZero(), s.checkNumbers()
}
