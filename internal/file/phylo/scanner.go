package phylo

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// end stands for the end of the text, or for a failure to read it.
const end rune = -1

// place is a line and a character in it, counted from 1.
type place struct{ line, column int }

// scanner reads the words and marks that Newick and NEXUS share. Its first error sticks.
type scanner struct {
	lines *text.Lines
	in    *bufio.Reader
	next  rune
	at    place // of next
	err   error
	notes []string
}

func newScanner(lines *text.Lines) *scanner {
	s := &scanner{lines: lines, in: bufio.NewReader(lines.Rest()), at: place{line: lines.Number() + 1}}
	s.advance()
	return s
}

func (s *scanner) advance() {
	if s.next == end {
		return
	}
	r, _, err := s.in.ReadRune()
	if s.at.column++; s.next == '\n' || s.next == '\r' && r != '\n' {
		s.at = place{s.at.line + 1, 1}
	}
	if s.next = r; err != nil {
		s.next = end
	}
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
}

// fail records an error unless there is one, and ends the text.
func (s *scanner) fail(at place, format string, args ...any) {
	if s.err == nil {
		s.err = s.lines.ErrorAt(at.line, at.column, format, args...)
	}
	s.next = end
}

// note records what the reader left out or assumed.
func (s *scanner) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// peek passes over blanks and comments, which may nest, and returns the next character.
func (s *scanner) peek() rune {
	for depth, opened := 0, s.at; depth > 0 || s.next == '[' || unicode.IsSpace(s.next); s.advance() {
		switch s.next {
		case '[':
			if depth++; depth == 1 {
				opened = s.at
			}
		case ']':
			depth--
		case end:
			s.fail(opened, "the comment is never closed; add its ]")
			return end
		}
	}
	return s.next
}

// take consumes mark if it comes next.
func (s *scanner) take(mark rune) bool {
	if s.peek() != mark {
		return false
	}
	s.advance()
	return true
}

// word reads a quoted word, or a bare one up to a blank or one of the marks. It is empty if a mark comes first.
func (s *scanner) word(marks string) string {
	if first := s.peek(); first == '\'' || first == '"' {
		return s.quoted()
	}
	return s.bare(marks)
}

func (s *scanner) bare(marks string) string {
	var word strings.Builder
	for ; s.inWord(marks); s.advance() {
		word.WriteRune(s.next)
	}
	return word.String()
}

func (s *scanner) inWord(marks string) bool {
	return s.next != end && s.next != '[' && !unicode.IsSpace(s.next) && !strings.ContainsRune(marks, s.next)
}

// label is like word, but lets blanks part the words of a bare name.
func (s *scanner) label(marks string) string {
	if first := s.peek(); first == '\'' || first == '"' {
		return s.quoted()
	}
	var words []string
	for s.inWord(marks) {
		words = append(words, s.bare(marks))
		for s.next == ' ' || s.next == '\u00a0' {
			s.advance()
		}
	}
	return strings.Join(words, " ")
}

func (s *scanner) quoted() string {
	var word strings.Builder
	quote, opened := s.next, s.at
	for s.advance(); s.next != end; s.advance() {
		if s.next == quote {
			if s.advance(); s.next != quote {
				return word.String()
			}
		}
		word.WriteRune(s.next)
	}
	s.fail(opened, "the quote is never closed; close it, and write a quote inside a name as two")
	return ""
}

// found describes the next character for a message.
func (s *scanner) found() string {
	if s.peek() == end {
		return "the end of the file"
	}
	return text.Quote(string(s.next))
}
