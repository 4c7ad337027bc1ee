package equations

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// The limits on a text, which bound the time and memory that it can take at a node.
const (
	MostBytes     = 64 << 10
	MostTokens    = 2000 // in one statement
	MostNesting   = 64
	MostVariables = 256
	MostTerms     = 50_000 // different ones, with shorthands and functions written out
)

// Source is a text whose syntax is right. Its names get their meanings in [Source.Bind].
type Source struct {
	name string
	// Variables are in the order of their equations.
	Variables []string
	// rates, starts and definitions have the statements x' = …, x(0) = … and x = ….
	rates, starts, definitions map[string]statement
	// Wanted lists the names that the nodes may supply: those with no meaning so far, and those that are defined.
	Wanted []string
	// Calls says which couplings are called.
	Calls [expr.Couplings]bool
	// order has the right sides as they stand in the text.
	order []*syntax
}

type statement struct {
	name  token
	value *syntax
}

func (s *Source) errorAt(at place, format string, args ...any) error {
	return fault.Inputf("%s: line %d, column %d: %s", s.name, at.line, at.column, fmt.Sprintf(format, args...))
}

// Parse reads a text, which its errors call name.
func Parse(name, text string) (*Source, error) {
	s := &Source{name: name, rates: map[string]statement{}, starts: map[string]statement{}, definitions: map[string]statement{}}
	switch {
	case len(text) > MostBytes:
		return nil, fault.Inputf("%s is longer than the %d KiB that equations may be; put the nodes' numbers in a --nodes file", name, MostBytes>>10)
	case !utf8.ValidString(text):
		return nil, fault.Inputf("%s is not text; save the equations as UTF-8", name)
	}
	statements, err := s.statements(strings.TrimPrefix(text, "\uFEFF"))
	if err != nil {
		return nil, err
	}
	for _, tokens := range statements {
		if err := s.add(tokens); err != nil {
			return nil, err
		}
	}
	if len(s.Variables) == 0 {
		return nil, fault.Inputf("%s has no equation; write one such as x' = -x", name)
	}
	for _, value := range s.order {
		s.survey(value)
	}
	return s, nil
}

func (s *Source) add(tokens []token) error {
	equals := slices.IndexFunc(tokens, func(t token) bool { return t.text == "=" })
	name, kind, err := s.leftSide(tokens[0], tokens[:max(equals, 0)])
	if err != nil {
		return err
	}
	if name.text == "t" {
		return s.errorAt(name.place, "t is the time; choose another name")
	}
	rivals := []map[string]statement{s.rates, s.definitions}
	if kind == "(0)" {
		rivals = []map[string]statement{s.starts}
	}
	for _, rival := range rivals {
		if earlier, twice := rival[name.text]; twice {
			return s.errorAt(name.place, "%s is already given on line %d; give it once, and write %[1]s(0) = … for a starting value", name.text, earlier.name.line)
		}
	}
	value, err := s.expression(tokens[equals], tokens[equals+1:])
	if err != nil {
		return err
	}
	if kind == "'" {
		if s.Variables = append(s.Variables, name.text); len(s.Variables) > MostVariables {
			return s.errorAt(name.place, "there are more than %d variables; each stands for its values at all nodes", MostVariables)
		}
	}
	map[string]map[string]statement{"": s.definitions, "'": s.rates, "(0)": s.starts}[kind][name.text] = statement{name, value}
	s.order = append(s.order, value)
	return nil
}

// leftSide returns the name, and what follows it: nothing, ' or (0). It takes dx/dt for x'.
func (s *Source) leftSide(first token, left []token) (name token, kind string, err error) {
	for _, t := range left[min(1, len(left)):] {
		kind += t.text
	}
	switch name = first; {
	case len(left) == 0 || !name.isName():
	case kind == "" || kind == "'" || kind == "(0)":
		return name, kind, nil
	case kind == "/dt" && name.text[0] == 'd' && len(name.text) > 1:
		if name.text = name.text[1:]; name.isName() {
			return name, "'", nil
		}
	case kind == "''" || kind == "\"":
		return name, "", s.errorAt(name.place, "equations are of first order; write %s' = w, and then w' = …", name.text)
	}
	return name, "", s.errorAt(first.place, "a statement is x' = …, x(0) = … or name = …; to go on with the line before, end that with its operator")
}

// survey fills in Wanted and Calls.
func (s *Source) survey(e *syntax) {
	for _, arg := range e.args {
		s.survey(arg)
	}
	_, isVariable := s.rates[e.text]
	switch coupling := slices.Index(couplingNames(), e.text); {
	case e.isCall && coupling >= 0:
		s.Calls[coupling] = true
	case !e.isCall && e.isName() && !isVariable && e.text != "t" && !slices.Contains(s.Wanted, e.text):
		s.Wanted = append(s.Wanted, e.text)
	}
}

// Defines reports whether there is a statement name = ….
func (s *Source) Defines(name string) bool {
	_, is := s.definitions[name]
	return is
}

// Unused lists the definitions that no statement mentions.
func (s *Source) Unused() (names []string) {
	for _, name := range slices.Sorted(maps.Keys(s.definitions)) {
		if !slices.Contains(s.Wanted, name) {
			names = append(names, name)
		}
	}
	return names
}

// couplingNames are in the order of expr.Adjacency and the others.
func couplingNames() []string { return []string{"W", "L", "A"} }
