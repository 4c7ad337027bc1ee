package equations

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	gotoken "go/token"
	"strings"
)

// syntax is a name or a number, or with arguments an operator or a call.
type syntax struct {
	token
	args   []*syntax
	isCall bool
	// enclosed says that it stands in brackets.
	enclosed bool
}

// goWidth is the room that each token gets in the text for Go's parser, so that a position there gives the token.
const goWidth = 3

// inGo spells a token as Go would. Names and numbers are all one name, since Go has keywords and octals. Go has
// no power, so % stands for it, and raise mends its precedence. It returns "" for a token that is no part of an expression.
func inGo(t token) string {
	switch t.text {
	case "^":
		return "%"
	case "and":
		return "&&"
	case "or":
		return "||"
	case "not":
		return "!"
	case "+", "-", "*", "/", "(", ")", ",", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "!":
		return t.text
	}
	if t.isName() || t.isNumber() && t.text != "." {
		return "x"
	}
	return ""
}

// expression parses the tokens that follow the sign =.
func (s *Source) expression(equals token, tokens []token) (*syntax, error) {
	var spelled strings.Builder
	before := equals
	for _, t := range tokens {
		word := inGo(t)
		switch {
		case word == "":
			return nil, s.errorAt(t.place, "%q has no meaning here%s", t.text, hintFor(t.text))
		case (word == "x" || word == "(" && !before.isName()) && (inGo(before) == "x" || before.text == ")"):
			return nil, s.errorAt(t.place, "%q follows %q with no operator; write * to multiply", t.text, before.text)
		}
		spelled.WriteString((word + "  ")[:goWidth])
		before = t
	}
	tree, err := parser.ParseExprFrom(gotoken.NewFileSet(), "", spelled.String(), parser.SkipObjectResolution)
	if list, is := errors.AsType[scanner.ErrorList](err); is {
		if at := list[0].Pos.Offset / goWidth; at < len(tokens) {
			return nil, s.misplaced(tokens[at])
		}
		return nil, s.errorAt(before.place, "nothing follows %q; finish the expression", before.text)
	}
	return converter{s, tokens}.convert(tree)
}

func (s *Source) misplaced(t token) error {
	if t.text == "," {
		return s.errorAt(t.place, "a comma only parts a function's arguments; write decimals with a point, and one statement a line")
	}
	return s.errorAt(t.place, "%q is out of place; a name or a number should come before it", t.text)
}

func hintFor(text string) string {
	switch text {
	case "'":
		return "; a derivative stands only on the left, so give its formula a name, and use that"
	case "=":
		return "; write == to compare, and one statement a line"
	case ";":
		return "; write one statement a line"
	case "%":
		return "; write mod(a, b) for a remainder, or # before a comment"
	case "[", "]", "{", "}":
		return "; use round brackets, and W(e), L(e) or A(e) for the other nodes"
	case "?", ":":
		return "; write if(condition, a, b) to choose"
	case "&", "|":
		return "; write and, or, or abs(e)"
	case ".":
		return "; functions have plain names, such as exp(e)"
	case "²", "³":
		return "; write ^ for a power"
	}
	return ""
}

// converter turns Go's tree into ours.
type converter struct {
	*Source
	tokens []token
}

func (c converter) at(pos gotoken.Pos) token { return c.tokens[int(pos-1)/goWidth] }

func (c converter) convert(e ast.Expr) (*syntax, error) {
	switch e := e.(type) {
	case *ast.Ident:
		return &syntax{token: c.at(e.Pos())}, nil
	case *ast.ParenExpr:
		inner, err := c.convert(e.X)
		if err == nil {
			inner.enclosed = true
		}
		return inner, err
	case *ast.UnaryExpr:
		return c.over(e.OpPos, false, e.X)
	case *ast.CallExpr:
		return c.over(e.Fun.Pos(), true, e.Args...)
	case *ast.BinaryExpr:
		both, err := c.over(e.OpPos, false, e.X, e.Y)
		if err == nil && both.text == "^" {
			both = raise(both.args[0], both)
		}
		return both, err
	default:
		return nil, c.misplaced(c.at(e.Pos()))
	}
}

func (c converter) over(pos gotoken.Pos, isCall bool, args ...ast.Expr) (*syntax, error) {
	node := &syntax{token: c.at(pos), isCall: isCall}
	for _, arg := range args {
		converted, err := c.convert(arg)
		if err != nil {
			return nil, err
		}
		node.args = append(node.args, converted)
	}
	return node, nil
}

// raise moves a power from all of base to its last factor, so that −a·b^c^d is −a·(b^(c^d)).
func raise(base, power *syntax) *syntax {
	if base.enclosed || base.isCall || len(base.args) == 0 {
		power.args[0] = base
		return power
	}
	last := len(base.args) - 1
	base.args[last] = raise(base.args[last], power)
	return base
}
