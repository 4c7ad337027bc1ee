package phylo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// taxonList is the taxa of one block, in the order that a tree's numbers refer to.
type taxonList struct {
	title    string
	names    []string // nil for a matrix whose rows could not be told apart
	at       place
	ofMatrix bool
}

// linkedTaxa returns the taxa that a TREES block links to, or else the last ones before it.
func (s *scanner) linkedTaxa(block nexusBlock, lists []taxonList) []string {
	if len(lists) == 0 {
		return nil
	}
	sameTitle := func(l taxonList) bool {
		return strings.EqualFold(strings.ReplaceAll(l.title, "_", " "), strings.ReplaceAll(block.link, "_", " "))
	}
	list := lists[len(lists)-1]
	switch linked := slices.IndexFunc(lists, sameTitle); {
	case block.link != "" && linked >= 0:
		list = lists[linked]
	case block.link != "" && (len(lists) > 1 || list.title != ""):
		s.fail(block.linkAt, "LINK names the taxa %s, but no block above has that TITLE; correct one of the two", text.Quote(block.link))
	case slices.ContainsFunc(lists, func(l taxonList) bool { return !slices.Equal(l.names, list.names) }):
		s.note("the tips' numbers are taken to count the taxa on line %d, the last of %d lists; LINK TAXA = title; in the TREES block picks another",
			list.at.line, len(lists))
	}
	if list.names == nil && list.ofMatrix {
		s.fail(list.at, "the tips are numbered, but this MATRIX does not show the taxa that DIMENSIONS counts; correct it, or add a TRANSLATE or TAXLABELS")
	}
	return list.names
}

// matrixLayout is what DIMENSIONS and FORMAT say of a MATRIX.
type matrixLayout struct {
	taxa, characters int
	newTaxa          bool
	listsTaxa        bool // the block has TAXLABELS of its own
	interleaved      bool
	wordStates       bool // a state is a word, not a letter
	unlabelled       bool // its rows do not start with taxa
}

func (l *matrixLayout) add(settings map[string]string) {
	for key, value := range settings {
		on := !strings.EqualFold(value, "no")
		switch key {
		case "ntax":
			l.taxa, _ = strconv.Atoi(value) // 0 stands for unknown
		case "nchar":
			l.characters, _ = strconv.Atoi(value)
		case "newtaxa":
			l.newTaxa = true
		case "interleave":
			l.interleaved = on
		case "tokens", "datatype":
			l.wordStates = l.wordStates || key == "tokens" || strings.EqualFold(value, "continuous")
		case "transpose", "nolabels":
			l.unlabelled = l.unlabelled || on
		case "labels":
			l.unlabelled = l.unlabelled || !on
		}
	}
}

// matrixTaxa returns the names that start the rows of a MATRIX, or nil if they do not fit its layout.
func (s *scanner) matrixTaxa(l matrixLayout) (names []string) {
	if l.unlabelled {
		return nil
	}
	byLine := l.interleaved || l.characters <= 0
	seen := map[string]bool{}
	for s.peek() != ';' && s.next != end {
		line, name := s.at.line, s.word(";")
		if !seen[name] {
			names, seen[name] = append(names, name), true
		}
		states := 0
		for ; s.peek() != ';' && s.next != end && (byLine && s.at.line == line || !byLine && states < l.characters); states++ {
			s.skipState(l.wordStates)
		}
		if !byLine && states < l.characters {
			return nil
		}
	}
	if l.taxa > 0 && len(names) != l.taxa {
		return nil
	}
	return names
}

// skipState passes one entry of a matrix, which may be a set such as {AG} or (0 1).
func (s *scanner) skipState(isWord bool) {
	switch {
	case s.next == '(' || s.next == '{':
		for s.peek() != ';' && s.next != end && !s.take(')') && !s.take('}') {
			s.advance()
		}
	case isWord:
		s.word(";")
	default:
		s.advance()
	}
}
