package equations

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// The columns that stand for no name in the text. Neither is a name that a text could have.
const (
	// StartColumn replaces the first variable's starting value.
	StartColumn = "(start)"
	// HoldColumn fixes the first variable where it is not NaN.
	HoldColumn = "(hold)"
)

// Setting is what a network gives to a text.
type Setting struct {
	// Set overrides definitions, and gives values to names that have none.
	Set map[string]float64
	// Columns name the nodes' values, in the order of their indices. One overrides a definition where it is not NaN.
	Columns []string
	// Offered has further names that the nodes have, for suggestions.
	Offered []string
	// Has says which couplings there are, and Driven that u is not always 0.
	Has    [expr.Couplings]bool
	Driven bool
}

// binder gives the names their meanings.
type binder struct {
	*Source
	Setting
	system    *expr.System
	functions map[string]function
	// known has the definitions and, under "x(0)", the starting values that are worked out. pending has those under way.
	known   map[string]expr.ID
	pending []string
	// lastOperands has the right side of each comparison, which is the left side of the next in a chain.
	lastOperands map[*syntax]expr.ID
	// usesDrive says that u has been met as the input.
	usesDrive bool
}

// Bind returns the formulas of the text on a network.
func (s *Source) Bind(on Setting) (*expr.System, error) {
	system := &expr.System{Graph: expr.NewGraph(), Names: s.Variables, Columns: len(on.Columns)}
	b := &binder{Source: s, Setting: on, system: system, functions: functionsOn(system.Graph), known: map[string]expr.ID{}, lastOperands: map[*syntax]expr.ID{}}
	if err := b.checkTargets(); err != nil {
		return nil, err
	}
	// Going by the text's order finds its first mistake first, and those in definitions that are not used.
	for _, value := range s.order {
		if _, err := b.formula(value); err != nil {
			return nil, err
		}
	}
	for _, name := range s.Variables {
		rate, err := b.formula(s.rates[name].value)
		if err != nil {
			return nil, err
		}
		start, err := b.start(s.rates[name].name)
		if err != nil {
			return nil, err
		}
		system.Rates, system.Starts = append(system.Rates, rate), append(system.Starts, start)
	}
	if on.Driven && !b.usesDrive {
		return nil, fault.Inputf("--inject and --input give u, but %s does not use u as an input; add it to an equation, as in %s' = … + u", s.name, s.Variables[0])
	}
	if hold, held := b.column(HoldColumn); held {
		system.Held = system.Equal(hold, hold)
		system.Rates[0], system.Starts[0] = system.If(system.Held, expr.Zero, system.Rates[0]), system.If(system.Held, hold, system.Starts[0])
	}
	return system, nil
}

// checkTargets refuses a starting value or a --set that would do nothing.
func (b *binder) checkTargets() error {
	for _, name := range slices.Sorted(maps.Keys(b.starts)) {
		if !slices.Contains(b.Variables, name) {
			return b.errorAt(b.starts[name].name.place, "%s has a starting value but no equation %[1]s' = …%s", name, suggestion(name, b.Variables))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Set)) {
		switch {
		case slices.Contains(b.Variables, name):
			return fault.Inputf("--set names %s, which is a variable of %s; write %[1]s(0) = %[1]s0 there and set %[1]s0, or use --x0 for the first variable", name, b.name)
		case !slices.Contains(b.Wanted, name) && !b.Defines(name):
			return fault.Inputf("--set names %q, which is no constant of %s%s", name, b.name, suggestion(name, b.Wanted))
		}
	}
	return nil
}

func (b *binder) column(name string) (expr.ID, bool) {
	if index := slices.Index(b.Columns, name); index >= 0 {
		return b.system.Input(expr.Column, index), true
	}
	return expr.Zero, false
}

// once works a statement out the first time that it is needed.
func (b *binder) once(key string, at place, work func() (expr.ID, error)) (id expr.ID, err error) {
	if id, known := b.known[key]; known {
		return id, nil
	}
	if first := slices.Index(b.pending, key); first >= 0 {
		return id, b.errorAt(at, "%s depends on itself (%s needs %[1]s); give one of these a value of its own", key, strings.Join(b.pending[first:], " needs "))
	}
	b.pending = append(b.pending, key)
	id, err = work()
	b.pending, b.known[key] = b.pending[:len(b.pending)-1], id
	return id, err
}

// start returns a variable's value at t = 0. In its formula the other variables stand for theirs.
func (b *binder) start(name token) (expr.ID, error) {
	return b.once(name.text+"(0)", name.place, func() (id expr.ID, err error) {
		given, isGiven := b.starts[name.text]
		if start, replaced := b.column(StartColumn); replaced && name.text == b.Variables[0] {
			return start, nil
		} else if !isGiven {
			return expr.Zero, nil
		}
		if id, err = b.formula(given.value); err != nil {
			return id, err
		}
		atStart := map[expr.ID]expr.ID{b.system.Time(): expr.Zero, b.system.Drive(): b.system.FirstDrive()}
		b.system.Walk(func(part expr.ID) {
			if t := *b.system.At(part); err == nil && t.Kind == expr.Field && int(t.Index) < len(b.Variables) {
				atStart[part], err = b.start(token{given.name.place, b.Variables[t.Index]})
			}
		}, id)
		return b.system.Substitution(atStart)(id), err
	})
}

func (b *binder) formula(e *syntax) (id expr.ID, err error) {
	switch {
	case b.system.Len() > MostTerms:
		return id, b.errorAt(e.place, "the equations have more than %d terms by here; use fewer", MostTerms)
	case e.isNumber():
		value, err := strconv.ParseFloat(e.text, 64)
		if err != nil {
			return id, b.errorAt(e.place, "%s is beyond the range of float64; change the units", e.text)
		}
		return b.system.Number(value), nil
	case e.isCall && slices.Contains(b.Variables, e.text) && len(e.args) == 1 && e.args[0].text == "0":
		return b.start(e.token)
	case !e.isCall && len(e.args) == 0:
		return b.named(e.token)
	}
	args := make([]expr.ID, len(e.args))
	for i, arg := range e.args {
		if args[i], err = b.formula(arg); err != nil {
			return id, err
		}
	}
	if e.isCall {
		return b.call(e.token, args)
	}
	return b.operate(e, args)
}

func isComparison(e *syntax) bool {
	return !e.isCall && slices.Contains([]string{"<", "<=", ">", ">=", "==", "!="}, e.text)
}

func (b *binder) operate(e *syntax, args []expr.ID) (expr.ID, error) {
	switch operator := inGo(e.token); {
	case operator == "!":
		return b.system.If(args[0], expr.Zero, expr.One), nil
	case len(args) == 1:
		return b.functions[operator].of([]expr.ID{expr.Zero, args[0]}), nil
	case isComparison(e):
		return b.compare(e, args)
	default:
		return b.functions[operator].of(args), nil
	}
}

func (b *binder) compare(e *syntax, args []expr.ID) (expr.ID, error) {
	first, compared := e.args[0], b.functions[e.text].of
	if b.lastOperands[e] = args[1]; isComparison(first) && !first.enclosed { // a < b < c
		return b.system.Mul(args[0], compared([]expr.ID{b.lastOperands[first], args[1]})), nil
	}
	for ; len(first.args) > 0 && !first.isCall && !first.enclosed; first = first.args[0] {
		if first.text == "not" {
			return expr.Zero, b.errorAt(first.place, "it is not clear how far this not reaches; write not (a %s b)", e.text)
		}
	}
	return compared(args), nil
}

func (b *binder) named(name token) (expr.ID, error) {
	g := b.system
	value, isSet := b.Set[name.text]
	column, isColumn := b.column(name.text)
	switch k := slices.Index(b.Variables, name.text); {
	case k >= 0:
		return g.Variable(k), nil
	case isSet:
		return g.Number(value), nil
	case b.Defines(name.text):
		id, err := b.once(name.text, name.place, func() (expr.ID, error) { return b.formula(b.definitions[name.text].value) })
		if isColumn {
			id = g.If(g.Equal(column, column), column, id)
		}
		return id, err
	case isColumn:
		return column, nil
	case name.text == "t":
		return g.Time(), nil
	case name.text == "pi" || name.text == "π":
		return g.Number(math.Pi), nil
	case name.text == "u":
		if b.usesDrive = true; !b.Driven {
			return expr.Zero, nil
		}
		return g.Drive(), nil
	}
	if _, isFunction := b.functions[name.text]; isFunction || slices.Contains(couplingNames(), name.text) {
		return expr.Zero, b.errorAt(name.place, "%s is a function; write %[1]s(…)", name.text)
	}
	names := slices.Concat(b.Variables, slices.Sorted(maps.Keys(b.definitions)), b.Columns, b.Offered, []string{"pi"})
	if near := suggestion(name.text, names); near != "" && len(name.text) > 1 {
		return expr.Zero, b.errorAt(name.place, "%s is not defined%s", name.text, near)
	}
	return expr.Zero, b.errorAt(name.place, "%s is not defined; give it a line %[1]s = …, a --set, or a column of --nodes", name.text)
}

func (b *binder) call(name token, args []expr.ID) (expr.ID, error) {
	f, known := b.functions[name.text]
	if coupling := slices.Index(couplingNames(), name.text); coupling >= 0 {
		if !b.Has[coupling] {
			return expr.Zero, b.errorAt(name.place, "this network has no %s; an edge list or a cell has W and L, and a matrix or a kernel has A", name.text)
		}
		f, known = function{1, func(x []expr.ID) expr.ID { return b.system.Product(coupling, x[0]) }}, true
	}
	switch _, isSet := b.Set[name.text]; {
	case !known && (isSet || b.Defines(name.text) || slices.Contains(b.Variables, name.text)):
		return expr.Zero, b.errorAt(name.place, "%s is not a function; write %[1]s alone for its value, or %[1]s*(…) to multiply", name.text)
	case !known:
		names := slices.Concat(couplingNames(), slices.Sorted(maps.Keys(b.functions)))
		return expr.Zero, b.errorAt(name.place, "there is no function %s%s", name.text, suggestion(name.text, names))
	case f.arguments == 0 && len(args) >= 2:
		for _, arg := range args[1:] {
			args[0] = f.of([]expr.ID{args[0], arg})
		}
		return args[0], nil
	case f.arguments == 0 || len(args) != f.arguments:
		return expr.Zero, b.errorAt(name.place, "%s takes %s, and has %d here", name.text, [...]string{"two or more arguments", "one argument", "two arguments", "three arguments"}[f.arguments], len(args))
	}
	return f.of(args), nil
}

// suggestion returns a question that offers the nearest of some names, or "" if none is near.
func suggestion(name string, among []string) string {
	if near := fault.Nearest(name, among); near != "" {
		return fmt.Sprintf("; did you mean %s?", near)
	}
	return ""
}
