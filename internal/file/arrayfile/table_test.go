package arrayfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func TestTableSpellings(t *testing.T) {
	const clean = "1.5,-2,3\n4,1234.5,0.25\n"
	spellings := []string{
		clean,
		"\ufeff1.5,-2,3\r\n4,1234.5,0.25",
		"1.5,-2,3\r4,1234.5,0.25\r",
		"1.5\t-2\t3\t\n4\t1234.5\t0.25\t\n",
		"  1.5   -2 3\n\n   \n4 1234.5   .25\n",
		"1.5,\t-2,\t3\n4,\t1234.5,\t0.25\n",
		"1,5;-2;3\n4;1.234,5;0,25\n",
		"1,5;-2;3\n4;1\u00a0234,5;0,25\n",
		"1,5 -2 3\n4 1234,5 0,25\n",
		`"1.5","-2","3"` + "\n" + `"4", "1,234.5" ,"0.25"`,
		"0.15D+01,−2,3d0\n4,1.2345E3,2.5e-1\n",
		"sep=|\n1.5|-2|3\n4|1234.5|0.25\n",
		"# made in 2024\n% by MATLAB\n1.5,-2,3\n# aside\n4,1234.5,0.25\n",
		"My report; final,,\n,,\nA,x1,NA\n(m),(s),\n1.5,-2,3,\n,,\n4,1234.5,0.25,\n,,\n",
		"Caf\xe9,b,c\n" + clean,
		",0,1,2\n0,1.5,-2,3\n1,4,1234.5,0.25\n",
		"Title\n,0,1,2\n0,1.5,-2,3\n1,4,1234.5,0.25\n",
		"Unnamed: 0,0,1,2\n0,1.5,-2,3\n1,4,1234.5,0.25\n",
		",a,b,c\n7,1.5,-2,3\n3,4,1234.5,0.25\n",
		`"","1","2","3"` + "\n\"1\",1.5,-2,3\n\"2\",4,1234.5,0.25\n",
		`"V1" "V2" "V3"` + "\n\"1\" 1.5 -2 3\n\"2\" 4 1234.5 0.25\n",
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(clean)
			must(t, err)
			spellings = append(spellings, wide)
		}
	}
	for _, content := range spellings {
		wantArray(t, content, text.Options{}, matrix(2, 3, 1.5, -2, 3, 4, 1234.5, 0.25))
	}
}

func TestTablesWithOneMeaning(t *testing.T) {
	for content, want := range map[string]*array.Array{
		"7":                        vector(7),
		"load\n1\n2\n":             vector(1, 2),
		"0\n1\n2\n":                vector(0, 1, 2),
		"0\n0.5\n1\n":              vector(0, 0.5, 1),
		"1.234\n2.345\n":           vector(1.234, 2.345),
		"\"1,5\"\n\"2,5\"\n":       vector(1.5, 2.5),
		",0\n0,1.5\n1,2.5\n":       vector(1.5, 2.5),
		"0,1,2\n":                  matrix(1, 3, 0, 1, 2),
		"1,2\n3,-4\n":              matrix(2, 2, 1, 2, 3, -4),
		"1, 2\n3, 4\n":             matrix(2, 2, 1, 2, 3, 4),
		"a,b\n0,1\n3,4\n":          matrix(2, 2, 0, 1, 3, 4),
		"1.234,5\n2.345,6\n":       matrix(2, 2, 1.234, 5, 2.345, 6),
		"1,234;0,500\n":            matrix(1, 2, 1.234, 0.5),
		"id,x\n5,1.5\n9,2\n":       matrix(2, 2, 5, 1.5, 9, 2),
		"3,(1+2j)\n1e-2-1e+2i,-2j": plusI(matrix(2, 2, 3, 1, 0.01, 0), 0, 2, -100, -2),
		" (1+-2j)  (3-0j)\n":       plusI(matrix(1, 2, 1, 3), -2, 0),
		"1.0 + 2.0im,3.0 - 4.0im":  plusI(matrix(1, 2, 1, 3), 2, -4),
	} {
		wantArray(t, content, text.Options{}, want)
	}
}

func TestTablesWithTwoMeanings(t *testing.T) {
	point, comma := text.Options{Decimal: text.DecimalPoint}, text.Options{Decimal: text.DecimalComma}
	for _, c := range []struct {
		content, refusal string
		opts             text.Options
		want             *array.Array
	}{
		{"1,5\n2,25\n", "line 1…--decimal", point, matrix(2, 2, 1, 5, 2, 25)},
		{"1,5\n2,25\n", "line 1…--decimal", comma, vector(1.5, 2.25)},
		{"1,5\n2,25\n", "line 1…--decimal", text.Options{Matrix: true}, matrix(2, 2, 1, 5, 2, 25)},
		{"x\n1,5\n1.234,5\n", "line 2…--decimal", comma, vector(1.5, 1234.5)},
		{"3\n1,5\n", "line 2…--decimal comma", comma, vector(3, 1.5)},
		{"1,5\n3\n", "line 2…--decimal comma", comma, vector(1.5, 3)},
		{"1;1.234\n", "line 1, column 2…--decimal", comma, matrix(1, 2, 1, 1234)},
		{"1\t1,234\n", "line 1, column 2…--decimal", point, matrix(1, 2, 1, 1234)},
		{"1,5;1.234\n", "line 1, column 2…--decimal", comma, matrix(1, 2, 1.5, 1234)},
		{"0,1,2\n1.5,2.0,3.5\n", "line 1…--header", text.Options{Header: text.Yes}, matrix(1, 3, 1.5, 2, 3.5)},
		{"Title\n0,1,2\n4,5,6\n", "line 2…--header", text.Options{Header: text.Yes}, matrix(1, 3, 4, 5, 6)},
		{"Title\n0,1\n4.5,5.0\n", "line 2…--header", text.Options{Header: text.Yes}, matrix(1, 2, 4.5, 5)},
		{"0,1,2\n4,5,6\n", "line 1…--header", text.Options{Header: text.No}, matrix(2, 3, 0, 1, 2, 4, 5, 6)},
		{"0 1\n1 0\n", "line 1…--header", text.Options{Matrix: true}, matrix(2, 2, 0, 1, 1, 0)},
		{"0\n1.5\n2.0\n", "line 1…--header", text.Options{Header: text.Yes}, vector(1.5, 2)},
		{"\"1\",\"2\"\n1.5,2\n", "line 1…--header", text.Options{Header: text.Yes}, matrix(1, 2, 1.5, 2)},
		{",0,1\n4,5,6\n", "line 1, column 1…--header", text.Options{Header: text.Yes}, matrix(1, 2, 5, 6)},
		{"x,2020\n1.5,2\n", "line 1, column 1…--header", text.Options{Header: text.Yes}, matrix(1, 2, 1.5, 2)},
		{"id,x\n1,1.5\n2,2\n", "line 2, column 1…--index", text.Options{Index: text.Yes}, vector(1.5, 2)},
		{"id,x\n1,1.5\n2,2\n", "line 2, column 1…--index", text.Options{Index: text.No}, matrix(2, 2, 1, 1.5, 2, 2)},
		{"name,x\na,1.5\n", "line 2, column 1…--index", text.Options{Index: text.Yes}, vector(1.5)},
	} {
		wantRefusals(t, map[string]string{c.content: c.refusal})
		wantArray(t, c.content, c.opts, c.want)
	}
}

func TestBadTables(t *testing.T) {
	wantRefusals(t, map[string]string{
		"":                             "empty",
		"\n# note\na,b\n":              "no rows of numbers",
		"1,2,3\n4,5\n":                 "line 2…2 cells but line 1 has 3",
		"1 2\n4 5 6\n":                 "line 2…3 cells but line 1 has 2",
		"a,b\n1,5,2,5\n":               "line 2…header on line 1 has 2",
		"1,,3\n":                       "line 1, column 2…empty",
		"1,2,\n4,5,6\n":                "line 1, column 3…empty",
		"1,2,3\n4,5,\n":                "line 2, column 3…empty",
		"a,b\n1,\n2,\n":                "line 2, column 2…empty",
		",2,3\n4,5,6\n":                "line 1, column 1…empty",
		"1\n\"\"\n3\n":                 "line 2, column 1…empty",
		"1.5,2\n3,NA\n":                "line 2, column 2…missing",
		"1.5,2\n#N/A,4\n":              "line 2, column 1…missing",
		"#DIV/0!\n4\n":                 "line 1, column 1…missing",
		"NaN,nan\n1.5,2\n":             "line 1, column 1…not finite",
		"1\n1e999\n":                   "line 2, column 1…beyond the range",
		"(1+nanj)\n":                   "line 1, column 1…complex",
		"1.5,x,3\n4,5,6\n":             "line 1, column 2…not a number",
		"1.5x\n2\n":                    "line 1, column 1…not a number",
		"l.5\n2\n":                     "line 1, column 1…not a number",
		"l0\n2\n":                      "line 1, column 1…not a number",
		"x\noops\n2\n":                 "line 2…damaged entry",
		"1\n2\nend\n":                  "line 3, column 1…not a number",
		",a\nx,1\nTotal,1\n":           "line 3, column 1…summary",
		"1.5\t2,5\n":                   "line 1, column 2…different decimal marks",
		"1,\"2\n3,4\n":                 "line 1, column 2…never closed",
		"1,\"2\"3\n":                   "line 1, column 2…closing quote",
		"1\n2\x00\x00\x00\x00":         "line 2…NUL",
		"PK\x03\x04":                   "zip archive",
		"Title\n%%MatrixMarket\n1 1 1": "line 2…banner",
		strings.Repeat(",", 1<<22):     "more than 4194304 cells",
	})
}
