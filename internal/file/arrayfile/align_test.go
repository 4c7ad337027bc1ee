package arrayfile

import (
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func TestAlign(t *testing.T) {
	matched, inOrder := []float64{9, 7, 8}, []float64{7, 8, 9}
	for _, c := range []struct {
		names, content, columns string // no names stand for a matrix that has none
		want                    []float64
		note                    string
	}{
		{"c a b", ",0\na,7\nb,8\nc,9\n", "", matched, ""},
		{"c a b", "city,0\na,7\nb,8\nc,9\n", "", matched, ""},
		{"c a b", ",x\n0,7\n1,8\n2,9\n", "", inOrder, ""},
		{"c a b", ",x\n5,7\n1,8\n2,9\n", "", inOrder, "index is passed over"},
		{"", ",x\n2,7\n0,8\n1,9\n", "", inOrder, "index is passed over"},
		{"30 10 20", ",0\n10.0,7\n20.0,8\n30.0,9\n", "", matched, ""},
		{"30 10 20", "\"x\"\n\"10\" 7\n\"20\" 8\n\"30\" 9\n", "", matched, ""},
		{"30 10 20", "city,0\n10,7\n20,8\n30,9\n", "", matched, ""},
		{"30 10 20", "city,x\n10,7\n20,8\n30,9\n", "", matched, `"city" holds the nodes' ids`},
		{"30 10 20", ",x,city\n0,7,10\n1,8,20\n2,9,30\n", "", matched, `"city" holds the nodes' ids`},
		{"30 10 20", "y,city,x\n1,10,7\n1,20,8\n1,30,9\n", "x", matched, `"city" holds the nodes' ids`},
		{"30 10 20", ",x,remark\n10,7,new\n20,8,old\n30,9,old\n", "", matched, "column 1 holds"},
		{"30 10 20", ",x\n0,7\n1,8\n2,9\n", "", inOrder, `order, which starts "30"`},
		{"3e+00 1.0 2", "1,7.0\n2,8.0\n3,9.0\n", "", matched, "column 1 holds"},
		{"2 0 1", ",x\n0,7\n1,8\n2,9\n", "", matched, "leave the index out"},
		{"0 1 2", ",x\n0,7\n1,8\n2,9\n", "", inOrder, ""},
		{"3 1 2", "x,y\n7,1\n8,2\n9,3\n", "", []float64{7, 1, 8, 2, 9, 3}, `"y" is not taken for names`},
	} {
		a, err := readPiped(t, c.content, text.Options{Named: true, Columns: strings.Fields(c.columns)})
		names, numbered := strings.Fields(c.names), c.names == ""
		if numbered {
			names = []string{"0", "1", "2"}
		}
		if err == nil {
			err = a.Align(names, numbered, "-")
		}
		if err != nil || !slices.Equal(a.Dense, c.want) || (a.Names != nil) != slices.Equal(c.want, matched) {
			t.Errorf("%q for %q: got %v, %v", c.content, c.names, a, err)
			continue
		}
		filetest.WantNotes(t, c.content, a.Notes(), c.note)
	}
	a, err := readPiped(t, ",x\n10,7\n50,8\n", text.Options{Named: true})
	must(t, err)
	filetest.WantRefusal(t, "", a.Align([]string{"10", "20"}, false, "x.csv"), `x.csv…missing ("20")…extra ("50")`)
}

func TestGuessesAreNoted(t *testing.T) {
	points, square := text.Options{Dates: true}, text.Options{Matrix: true}
	for _, c := range []struct {
		content string
		opts    text.Options
		cols    int
		note    string
	}{
		{"101 0.5\n102 2\n103 1\n", points, 2, "column 1…--index yes"},
		{"station,x\n5,0.5\n9,2.0\n3,1.0\n", points, 2, "column 1…--index yes"},
		{",Unnamed: 0,x\n0,5,0.5\n1,9,2\n", points, 2, "column 2…--columns"},
		{"t,x\n0,0.5\n1,2.0\n2,1.0\n", points, 2, ""},
		{"0 0.5\n0 2.0\n1 1.0\n", points, 2, ""},
		{"0 0.5\n1 2.0\n2 1.0\n", text.Options{Dates: true, Index: text.No}, 2, ""},
		{",0\n1990,0.5\n1995,2.0\n", points, 1, "left out…--index no"},
		{",x\n2020-01-01,0.5\n", points, 1, "left out…--index no"},
		{",0,1\na,1,2\nb,3,4\n", points, 2, ""},
		{"0\n3\n7\n", points, 1, "line 1…--header yes"},
		{"0\n5\n10\n", points, 1, ""},
		{",a,b\nb,0.5,2\na,3,4\n", square, 2, "another order"},
		{",a,b\na,0.5,2\nb,3,4\n", square, 2, ""},
		{"1 2 0.5\n2 3 2\n3 1 1\n", square, 3, "from,to,weight"},
		{"1 2 5\n2 3 2\n3 1 1\n", square, 3, ".edges"},
		{"1 0\n1 1\n1 2\n", square, 2, ""},
		{"0,5,5,5\n1,5,5,5\n2,5,5,5\n", square, 4, "--index yes"},
	} {
		a, err := readPiped(t, c.content, c.opts)
		if err != nil || a.Cols != c.cols {
			t.Errorf("%q: got %v, %v", c.content, a, err)
			continue
		}
		filetest.WantNotes(t, c.content, a.Notes(), c.note)
	}
}
