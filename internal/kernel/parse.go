package kernel

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Bounds on a model. Each leaf is a pass over every entry, and each level of parentheses takes room for a block.
const (
	longestText = 1 << 13
	mostLeaves  = 128
	deepest     = 16
)

// parser reads this grammar, and keeps its first failure:
//
//	sum     = product {"+" product}
//	product = factor {"*" factor}
//	factor  = number ["^" number] | name ["(" number {"," number} ")"] | "(" sum ")"
type parser struct {
	text   string
	at     int
	leaves int
	// registered names are offered beside the built-in ones.
	registered []string
	err        error
}

func parse(text string, registered []string) (*model, error) {
	if len(text) > longestText {
		return nil, fault.Inputf("the kernel's text has %d bytes; shorten it to %d", len(text), longestText)
	}
	p := &parser{text: text, registered: registered}
	m := p.sum(0)
	if p.skipSpaces(); p.at < len(text) {
		p.want("+ or *")
	}
	if p.err != nil {
		return nil, p.err
	}
	return m, nil
}

func (p *parser) fail(at int, reason string) {
	if p.err == nil {
		p.err = fault.Inputf("column %d of the kernel %q: %s", 1+utf8.RuneCountInString(p.text[:at]), p.text, reason)
	}
}

// want fails because something else comes next.
func (p *parser) want(what string) {
	found, cure := "the end", ""
	if next, size := utf8.DecodeRuneInString(p.text[p.at:]); size > 0 {
		found = strconv.QuoteRune(next)
		cure = map[rune]string{
			'-': "; to subtract a term, add -1 times it",
			'/': "; to divide by a number, multiply by its power -1",
			'^': "; only a number takes a power",
			'*': "; a power is written with ^",
		}[next]
	}
	p.fail(p.at, "expected "+what+", found "+found+cure)
}

func (p *parser) skipSpaces() {
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace))
}

// take steps over the next sign if it is one of some.
func (p *parser) take(signs string) bool {
	if p.skipSpaces(); p.err != nil || p.at == len(p.text) || strings.IndexByte(signs, p.text[p.at]) < 0 {
		return false
	}
	p.at++
	return true
}

func (p *parser) sum(depth int) *model {
	return p.list(sum, "+", func() *model {
		return p.list(product, "*", func() *model { return p.factor(depth) })
	})
}

func (p *parser) list(of kind, sign string, part func() *model) *model {
	parts := []*model{part()}
	for p.take(sign) {
		parts = append(parts, part())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return &model{kind: of, parts: parts}
}

func (p *parser) factor(depth int) *model {
	if p.take("(") {
		if depth == deepest {
			p.fail(p.at-1, fmt.Sprintf("parentheses nest over %d deep; multiply some out", deepest))
			return nil
		}
		inner := p.sum(depth + 1)
		if !p.take(")") {
			p.want("+, * or )")
		}
		return inner
	}
	if p.leaves++; p.leaves > mostLeaves {
		p.fail(p.at, fmt.Sprintf("there are over %d numbers and names; use fewer", mostLeaves))
	}
	if next, _ := utf8.DecodeRuneInString(p.text[p.at:]); unicode.IsLetter(next) {
		return p.named()
	}
	return p.constant()
}

func (p *parser) constant() *model {
	start := p.at
	m := &model{kind: constant, numbers: []float64{p.number("a number, a name or (")}, exponent: 1}
	if p.take("^") {
		if m.exponent = p.number("a number"); m.numbers[0] < 0 {
			p.fail(start, "a power's base is negative; write its sign as a factor, -1*")
		}
		if !dense.Finite(m.value()) {
			p.fail(start, "the power is not finite; use a smaller one")
		}
	}
	return m
}

func (p *parser) named() *model {
	start := p.at
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[start:], func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' }))
	m := &model{kind: named, name: p.text[start:p.at]}
	if !slices.Contains(Names(), m.name) {
		p.fail(start, unknownName(m.name, p.registered))
	}
	if !p.take("(") {
		return m
	}
	wanted := parameters(m.name)
	for more := true; more; more = p.take(",") {
		p.skipSpaces()
		at := p.at
		number := p.number("a number")
		if i := len(m.numbers); i < len(wanted) && !isLength(number) {
			p.fail(at, fmt.Sprintf("the %s of %s is %v; it must be a positive, finite number", wanted[i], m.name, number))
		}
		m.numbers = append(m.numbers, number)
	}
	if !p.take(")") {
		p.want("a comma or )")
	}
	if len(m.numbers) != len(wanted) {
		p.fail(start, fmt.Sprintf("the count of numbers after %s is %d; write %[1]s(%[3]s)", m.name, len(m.numbers), strings.Join(wanted, ", ")))
	}
	return m
}

// number reads a decimal number, with or without a sign and an exponent.
func (p *parser) number(what string) float64 {
	p.skipSpaces()
	end := p.at
	for ; end < len(p.text); end++ {
		c, afterE := p.text[end], end > p.at && p.text[end-1]|' ' == 'e'
		isSign := (c == '-' || c == '+') && (end == p.at || afterE)
		if !isSign && strings.IndexByte("0123456789.eE", c) < 0 {
			break
		}
	}
	// The e of 2exp starts a name.
	word := strings.TrimRight(p.text[p.at:end], "eE+-")
	number, err := strconv.ParseFloat(word, 64)
	switch {
	case !strings.ContainsAny(word, "0123456789"):
		p.want(what)
	case err != nil:
		p.fail(p.at, word+" is not a finite number")
	}
	p.at += len(word)
	return number
}
