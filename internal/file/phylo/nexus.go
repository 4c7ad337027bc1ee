package phylo

import (
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const nexusMarks = ",;=*"

// nexusBlock is what the commands since the last BEGIN have said.
type nexusBlock struct {
	kind, title string
	layout      matrixLayout
	translation map[string]string
	link        string // the title of the taxa that the block refers to
	linkAt      place
}

// nexus reads the first tree of a NEXUS file, with its tips' names translated, and reports whether another follows.
func (s *scanner) nexus() (clades []clade, more bool) {
	s.word(nexusMarks) // the banner
	var lists []taxonList
	for block := (nexusBlock{}); s.peek() != end; {
		at := s.at
		switch command := strings.ToLower(s.word(nexusMarks)); {
		case command == "begin":
			block = nexusBlock{kind: strings.ToLower(s.word(nexusMarks)), translation: map[string]string{}}
		case block.kind == "trees" && (command == "tree" || command == "utree"):
			if clades != nil {
				return clades, true
			}
			s.take('*')
			if s.label("=;("); !s.take('=') {
				s.fail(s.at, "%s stands where \"=\" belongs; write TREE name = (…);", s.found())
			}
			clades = s.newick()
			s.nameTips(clades, block, lists)
			continue
		case clades != nil:
		case command == "title":
			block.title = s.label(";")
		case command == "link":
			if title, ok := s.settings()["taxa"]; ok {
				block.link, block.linkAt = title, at
			}
		case command == "dimensions" || command == "format":
			block.layout.add(s.settings())
		case command == "taxlabels":
			lists, block.layout.listsTaxa = append(lists, taxonList{title: block.title, names: s.words(), at: at}), true
		case command == "matrix" && block.bringsTaxa(lists):
			lists = append(lists, taxonList{title: block.title, names: s.matrixTaxa(block.layout), at: at, ofMatrix: true})
		case command == "translate" && block.kind == "trees":
			s.translation(block.translation)
		}
		s.skipCommand()
	}
	if clades == nil {
		s.fail(place{}, "the NEXUS file has no tree; give one with a TREES block")
	}
	return clades, false
}

// bringsTaxa reports whether the rows of the block's matrix are taxa that no TAXLABELS has listed.
func (b nexusBlock) bringsTaxa(earlier []taxonList) bool {
	if b.kind != "data" && b.kind != "characters" || b.layout.listsTaxa {
		return false
	}
	return len(earlier) == 0 || b.layout.newTaxa || b.kind == "data" && earlier[len(earlier)-1].ofMatrix
}

// skipCommand stops at each mark after which a quote may open, as in symbols="0 1".
func (s *scanner) skipCommand() {
	const marks = ";=,(/:"
	for !s.take(';') && s.next != end {
		if strings.ContainsRune(marks, s.next) {
			s.advance()
		} else {
			s.word(marks)
		}
	}
}

// words reads up to the command's semicolon.
func (s *scanner) words() (words []string) {
	for s.peek() != ';' && s.next != end {
		words = append(words, s.word(";"))
	}
	return words
}

// settings reads "key=value" and bare keys up to the command's semicolon. The keys come in lower case.
func (s *scanner) settings() map[string]string {
	values := map[string]string{}
	for s.peek() != ';' && s.next != end {
		key := strings.ToLower(s.word(";="))
		if values[key] = ""; s.take('=') {
			values[key] = s.word(";")
		}
	}
	return values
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

// nameTips names each tip by the block's TRANSLATE or, failing that, takes a number for a place among the taxa.
func (s *scanner) nameTips(clades []clade, block nexusBlock, lists []taxonList) {
	var numbered []*clade
	for k := range clades {
		c := &clades[k]
		if name, ok := block.translation[c.label]; ok && c.isTip {
			c.label = name
		} else if c.isTip && (text.Cell{Text: []byte(c.label)}).IsDigits() {
			numbered = append(numbered, c)
		}
	}
	if numbered == nil || len(lists) == 0 && len(block.translation) == 0 {
		return
	}
	taxa := s.linkedTaxa(block, lists)
	isTaxon := make(map[string]bool, len(taxa))
	for _, name := range taxa {
		isTaxon[name] = true
	}
	var unknown []string
	for _, c := range numbered {
		switch n, err := strconv.Atoi(c.label); {
		case isTaxon[c.label]:
		case err == nil && n >= 1 && n <= len(taxa):
			c.label = taxa[n-1]
		default:
			unknown = append(unknown, c.label)
		}
	}
	if unknown != nil {
		s.note("neither TRANSLATE nor the taxa name the tips %s, which keep their numbers", text.QuoteList(unknown))
	}
}
