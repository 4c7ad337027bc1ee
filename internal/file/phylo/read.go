package phylo

import (
	"context"
	"math"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Options says how to read a tree.
type Options struct {
	text.Options
	// BranchLength (--branch-length) is given to branches that have none. If it is nil, they are refused.
	BranchLength *float64
	// ZeroNegative (--zero-negative) counts any negative length as 0. Without it, only those of rounding size are.
	ZeroNegative bool
}

// Tree is a rooted phylogeny with branch lengths.
type Tree struct {
	// Tips holds the tips' names, in the file's order.
	Tips []string
	// Notes tells the user what the reader left out or assumed.
	Notes []string

	clades []clade   // each with a label of its own
	depth  []float64 // the distance of each from the root
}

// Read reads the first tree of a Newick or NEXUS file. Whatever is wrong with the
// file is an input error that names the line, the character and the cure.
func Read(ctx context.Context, path string, o Options) (*Tree, error) {
	if l := o.BranchLength; l != nil && !(*l >= 0 && *l <= math.MaxFloat64) {
		return nil, fault.Inputf("--branch-length is %v; give a finite length, 0 or more", *l)
	}
	src, lines, err := text.OpenLines(ctx, path, o.Options)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	isNexus := false
	lines.SkipWhile(func(line []byte) bool {
		isNexus = text.IsNexusBanner(line)
		return !isNexus && text.IsBlankOrComment(line)
	})
	if err := lines.Err(); err != nil {
		return nil, err
	}
	s, t := newScanner(lines), &Tree{}
	var more bool
	if isNexus {
		t.clades, more = s.nexus()
	} else {
		t.clades = s.newick()
		more = s.peek() != end
	}
	if more {
		s.note("more follows the first tree, and is not used")
	}
	t.name(s)
	t.measure(s, o.BranchLength)
	if t.checkSigns(s, o.ZeroNegative); s.err != nil {
		return nil, s.err
	}
	for _, note := range s.notes {
		t.Notes = append(t.Notes, src.Name+": "+note)
	}
	return t, nil
}

// nameSet hands out names that no node has yet.
type nameSet map[string]int

// add takes name for node, or reports the node that has it.
func (set nameSet) add(name string, node int) (holder int, added bool) {
	key := text.NameKey(name)
	if holder, taken := set[key]; taken {
		return holder, false
	}
	set[key] = node
	return node, true
}

func (set nameSet) invent(stem string, node int) string {
	for name := stem + strconv.Itoa(node); ; name += "'" {
		if _, added := set.add(name, node); added {
			return name
		}
	}
}

// name checks the tips' names, and makes one up for each node that has none of its own.
func (t *Tree) name(s *scanner) {
	names := make(nameSet, len(t.clades))
	for k, c := range t.clades {
		if !c.isTip || c.label == "" {
			continue
		}
		if err := text.CheckName(c.label); err != nil {
			s.fail(c.at, "%w", err)
		} else if holder, added := names.add(c.label, k); !added {
			first := t.clades[holder].at
			s.fail(c.at, "the tip %s is already at line %d, column %d; give each tip its own name", text.Quote(c.label), first.line, first.column)
		}
	}
	for k := range t.clades {
		c := &t.clades[k]
		if c.isTip {
			if c.label == "" {
				c.label = names.invent("tip", len(t.Tips)+1)
			}
			t.Tips = append(t.Tips, c.label)
			continue
		}
		// A label that starts with a digit is a support value.
		isName := c.label != "" && c.label[0]-'0' > 9 && text.CheckName(c.label) == nil
		if isName {
			_, isName = names.add(c.label, k)
		}
		if !isName {
			c.label = names.invent("node", k+1)
		}
	}
}
