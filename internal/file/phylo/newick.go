package phylo

import "github.com/tqscluster/tqs-cluster/internal/file/text"

const newickMarks = "(),:;]"

// clade is a node as the file writes it. Parents come before their children.
type clade struct {
	label     string
	parent    int
	length    float64
	hasLength bool
	isTip     bool
	at        place // of its label, or of where that would stand
}

// newick reads one tree, up to its semicolon. The chain of parents is its only stack.
func (s *scanner) newick() []clade {
	if s.peek() != '(' {
		s.fail(s.at, "a tree starts with \"(\", not %s; give a Newick or NEXUS file", s.found())
		return nil
	}
	var clades []clade
	for open := -1; s.err == nil; {
		isTip := !s.take('(')
		clades = append(clades, clade{parent: open, isTip: isTip})
		if !isTip {
			open = len(clades) - 1
			continue
		}
		s.annotate(&clades[len(clades)-1])
		for open >= 0 && s.take(')') {
			s.annotate(&clades[open])
			open = clades[open].parent
		}
		switch {
		case open < 0 && (s.take(';') || s.next == end):
			return clades
		case open < 0:
			s.fail(s.at, "%s follows the tree's last \")\"; balance the parentheses, and end the tree with \";\"", s.found())
		case s.take(','):
		case s.next == end || s.next == ';':
			s.fail(s.at, "the tree ends with a \"(\" still open; balance the parentheses, or copy the file again")
		default:
			s.fail(s.at, "%s stands where \",\" or \")\" belongs; correct it, or put quotes around a name that holds it", s.found())
		}
	}
	return nil
}

// annotate reads a clade's label and branch length.
func (s *scanner) annotate(c *clade) {
	s.peek()
	c.at = s.at
	if c.label = s.label(newickMarks); !s.take(':') {
		return
	}
	s.peek()
	at := s.at
	number := s.bare(newickMarks)
	if c.hasLength = number != ""; !c.hasLength {
		return
	}
	var err error
	if c.length, err = text.ParseFloat([]byte(number)); err != nil {
		s.fail(at, "the branch length %s is not a finite number; correct it, or put quotes around a name that holds a colon", text.Quote(number))
	}
}
