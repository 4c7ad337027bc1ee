package phylo

import (
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/text"
)

const nexusMarks = ",;=*"

// nexus reads the first tree of a NEXUS file, with its tips' names translated, and reports whether another follows.
func (s *scanner) nexus() (clades []clade, more bool) {
	s.word(nexusMarks) // the banner
	var taxa []string
	translation := map[string]string{}
	for block := ""; s.peek() != end; {
		switch command := strings.ToLower(s.word(nexusMarks)); {
		case command == "begin":
			block = strings.ToLower(s.word(nexusMarks))
		case clades == nil && command == "taxlabels":
			taxa = s.words()
		case block != "trees":
		case command == "translate":
			s.translation(translation)
		case clades != nil && (command == "tree" || command == "utree"):
			return clades, true
		case command == "tree" || command == "utree":
			s.take('*')
			if s.label("=;("); !s.take('=') {
				s.fail(s.at, "%s stands where \"=\" belongs; write TREE name = (…);", s.found())
			}
			clades = s.newick()
			translate(clades, translation, taxa)
			continue
		}
		s.skipCommand()
	}
	if clades == nil {
		s.fail(place{}, "the NEXUS file has no tree; give one with a TREES block")
	}
	return clades, false
}

func (s *scanner) skipCommand() {
	for !s.take(';') && s.next != end {
		s.word(";")
	}
}

// words reads up to the command's semicolon.
func (s *scanner) words() (words []string) {
	for s.peek() != ';' && s.next != end {
		words = append(words, s.word(";"))
	}
	return words
}

func (s *scanner) translation(names map[string]string) {
	for more := true; more && s.peek() != ';'; more = s.take(',') {
		at := s.at
		key := s.word(",;")
		if _, repeated := names[key]; repeated {
			s.fail(at, "TRANSLATE has %s twice; remove one", text.Quote(key))
		}
		if names[key] = s.label(",;"); names[key] == "" {
			s.fail(at, "TRANSLATE gives no name for %s; add one", text.Quote(key))
		}
	}
	if s.peek() != ';' {
		s.fail(s.at, "%s stands where TRANSLATE needs \",\" or \";\"; correct it", s.found())
	}
}

// translate names the tips by the table or, if there is none, takes numbers for places among the taxa.
func translate(clades []clade, table map[string]string, taxa []string) {
	if len(table) == 0 {
		for k, name := range taxa {
			table[strconv.Itoa(k+1)] = name
		}
		for _, name := range taxa {
			delete(table, name)
		}
	}
	for k, c := range clades {
		if name, ok := table[c.label]; ok && c.isTip {
			clades[k].label = name
		}
	}
}
