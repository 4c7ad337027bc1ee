package equations

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// place is where something stands in the text. Both count from 1, and columns count characters.
type place struct{ line, column int }

type token struct {
	place
	text string
}

func (t token) isNumber() bool { return t.text[0] == '.' || '0' <= t.text[0] && t.text[0] <= '9' }

func (t token) isName() bool {
	first, _ := utf8.DecodeRuneInString(t.text)
	return (first == '_' || unicode.IsLetter(first)) && t.text != "and" && t.text != "or" && t.text != "not"
}

// typeset has the characters that word processors and papers put for the plain ones.
func typeset() *strings.Replacer {
	return strings.NewReplacer("−", "-", "–", "-", "·", "*", "⋅", "*", "×", "*", "’", "'", "‘", "'", "′", "'", "≤", "<=", "≥", ">=", "≠", "!=", "**", "^")
}

// statements cuts the text into the tokens of each statement. One goes on to the next line while a bracket is open, or after an operator.
func (s *Source) statements(text string) (all [][]token, err error) {
	pattern := regexp.MustCompile(`(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?|[\pL_][\pL0-9_]*|\*\*|[<>=!]=|&&|\|\||[^\s\pZ]`)
	var (
		tokens, open []token
		plain        = typeset()
	)
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		at, counted := place{i + 1, 1}, 0
		for _, span := range pattern.FindAllStringIndex(line, -1) {
			at.column, counted = at.column+utf8.RuneCountInString(line[counted:span[0]]), span[0]
			t := token{at, plain.Replace(line[span[0]:span[1]])}
			switch {
			case t.text == "=" && len(open) > 0 && open[0].line < t.line:
				return nil, s.errorAt(open[len(open)-1].place, "this bracket is never closed")
			case t.text == "(" && len(open) == MostNesting:
				return nil, s.errorAt(at, "brackets lie more than %d deep here; name the inner part on a line of its own", MostNesting)
			case t.text == "(":
				open = append(open, t)
			case t.text == ")" && len(open) == 0:
				return nil, s.errorAt(at, "this bracket closes none; remove it")
			case t.text == ")":
				open = open[:len(open)-1]
			}
			if tokens = append(tokens, t); len(tokens) > MostTokens {
				return nil, s.errorAt(at, "the statement has more than %d names, numbers and signs; name its parts on lines of their own", MostTokens)
			}
		}
		if last := len(tokens) - 1; last >= 0 && len(open) == 0 && strings.Trim(tokens[last].text, "+-*/^") != "" {
			if tokens[last].text == ";" && last > 0 {
				tokens = tokens[:last]
			}
			all, tokens = append(all, tokens), nil
		}
	}
	switch {
	case len(open) > 0:
		return nil, s.errorAt(open[len(open)-1].place, "this bracket is never closed")
	case len(tokens) > 0:
		return append(all, tokens), nil
	}
	return all, nil
}
