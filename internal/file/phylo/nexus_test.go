package phylo

import (
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

const twoTaxaBlocks = "begin taxa; title 'The one'; taxlabels A B; end; begin taxa; title two; taxlabels P Q; end; "

func numberedTips(before, inTrees string) string {
	return "#NEXUS\n" + before + "\nbegin trees; " + inTrees + " tree t = (1:1,2:2); end;"
}

func TestNexusTaxa(t *testing.T) {
	for _, c := range []struct{ before, inTrees, tips, note string }{
		{twoTaxaBlocks, "LINK Characters = x Taxa = the_One;", "A B", ""},
		{twoTaxaBlocks, "", "P Q", "LINK"},
		{twoTaxaBlocks, "translate 1 X, 2 Y;", "X Y", ""},
		{"begin taxa; taxlabels A B; end;", "translate 1 X;", "X B", ""},
		{"begin taxa; taxlabels 2 1; end;", "", "1 2", ""},
		{"", "translate 1 X;", "X 2", `"2"`},
		{"begin trees; translate 1 P, 2 Q; end;", "translate 1 A, 2 B;", "A B", ""},
		{`begin data; dimensions ntax=2 nchar=2; format symbols="0 1 " missing=?; matrix A 01 B 10; end;`, "", "A B", ""},
		{"begin data; dimensions ntax = 2 nchar = 4; matrix\n'A;' AC\nG{A T}\nB [x] A(CG) -?\n; end;", "", "A; B", ""},
		{"begin data; dimensions ntax=2 nchar=4; format interleave; matrix\nA AC\nB AC\n\nA GT\nB GT; end;", "", "A B", ""},
		{"begin characters; dimensions newtaxa ntax=2 nchar=2; format datatype=continuous; matrix A 1.5 -2 B 3 4.25; end;", "", "A B", ""},
		{"begin taxa; taxlabels A B; end; begin characters; dimensions nchar=1; charstatelabels 1 5'end/'a; ' b; matrix B 0 A 1; end;", "", "A B", ""},
	} {
		content := numberedTips(c.before, c.inTrees)
		tree, err := readText(t, content, Options{})
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if notes := strings.Join(tree.Notes, "\n"); strings.Join(tree.Tips, " ") != c.tips || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: got %q with notes %q", content, tree.Tips, notes)
		}
	}
	for content, want := range map[string]string{
		numberedTips(twoTaxaBlocks, "link taxa=three;"):                                   `line 3…"three"…TITLE`,
		numberedTips("begin data; dimensions ntax=2 nchar=3; matrix A 01 B 10; end;", ""): "line 2…MATRIX…TRANSLATE",
	} {
		_, err := readText(t, content, Options{})
		filetest.WantRefusal(t, content, err, want)
	}
}

func TestWhySingular(t *testing.T) {
	for content, want := range map[string]string{
		"((a:0,b:1):1,(c:1,d:1):0);":            "",
		"(((a:0,x:1):0,b:0):1,(c:0,d:0):1);":    `between the tips "a", "b", and 2 more`,
		"((a:1e-14,b:1e-14):1,c:1);":            `between the tips "a", "b";`,
		"((a:0,b:1):0,c:1);":                    `from the root to "a";`,
		"((a:-1e-13,b:0,c:0,d:1):1,(e:1):2.5);": `between the tips "a", "b", "c";`,
	} {
		if got := testkit.Must(readText(t, content, Options{})).WhySingular(); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", content, got, want)
		}
	}
}
