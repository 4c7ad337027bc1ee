package arrayfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// wantNoted checks each table's notes, and that it keeps all its lines that hold a digit.
func wantNoted(t *testing.T, opts text.Options, cases map[string]string) {
	t.Helper()
	for content, want := range cases {
		a, err := readPiped(t, content, opts)
		must(t, err)
		filetest.WantNotes(t, content, a.Notes(), want)
		rows := 0
		for line := range strings.Lines(content) {
			if strings.ContainsAny(line, "0123456789") {
				rows++
			}
		}
		if a.Rows != rows {
			t.Errorf("%q: got %d rows, want %d", content, a.Rows, rows)
		}
	}
}

func TestNumbersThatMayNameColumnsAreNoted(t *testing.T) {
	const note, years = "line 1…--header yes", "2020,2021\n1.5,4.5\n2.5,5.5\n3.5,6.5\n"
	for _, opts := range []text.Options{{Matrix: true}, {Named: true}, {Dates: true}} {
		wantNoted(t, opts, map[string]string{
			years:                                        note,
			"1,2\n1.5,4.5\n2.5,5.5\n":                    note,
			"305,101\n1.5,4.5\n2.5,5.5\n":                note,
			"-1,1\n1.5,4.0\n2.5,5.5\n":                   note,
			"2020\t2021\n1500\t3400\n2700\t-9\n":         note,
			"2020,2021\n1.5,4\n2,5.5\n":                  note,
			"701,502\n3,-4\n1,2\n5,0\n":                  note,
			"1,2,3\n7,-1,4\n":                            note,
			"0.25,0.5,0.75\n1.5,4.5,2.5\n":               note,
			"2020\n15\n25\n11\n":                         note,
			"7\n1.5\n2.0\n":                              note,
			"4711\n1.5\n2.5\n0.5\n":                      note,
			"1\n0.1\n0.01\n0.001\n":                      "",
			"100\n0\n0\n0\n":                             "",
			"2020\n2021\n2022\n2023\n":                   "",
			"1,0\n0.5,0.87\n-0.5,0.87\n":                 "",
			"1,2,3,4\n5,6,7,8\n":                         "",
			"a,b\n2020,2021\n1.5,4.5\n2.5,5.5\n":         "",
			"2020.0,2021.0\n1.5,4.5\n2.5,5.5\n3.5,6.5\n": "",
		})
	}
	wantNoted(t, text.Options{Matrix: true}, map[string]string{"1,2\n0.5,0.25\n": "", "2020,2021\n0.5,0.25\n": note})
	wantNoted(t, text.Options{Header: text.No}, map[string]string{years: ""})
	wantArray(t, years, text.Options{Header: text.Yes}, matrix(3, 2, 1.5, 4.5, 2.5, 5.5, 3.5, 6.5))
}

func TestEmptyRowsAreNoted(t *testing.T) {
	const note = "empty rows…1, first on line 3"
	cases := map[string]string{
		"x,y\n1.5,1.0\n,\n3.0,2.0\n,\n":      note,
		"x;y\n1,5;1,0\n;\n3,0;2,0\n":         note,
		"x\ty\n1.5\t1.0\n\t\n3.0\t2.0\n":     note,
		"x y\n1.5 1.0\n \n3.0 2.0\n":         note,
		"x,y\n1.5,1.0\n\"\",\"\"\n3.0,2.0\n": note,
		"x\n1.5\n\n3.0\n2.0\n":               note,
		"x,y\n,\n1.5,1.0\n":                  "empty rows…line 2",
		"x,y\n1.5,1.0\n\n3.0,2.0\n,\n,\n":    "",
		"Title,\n,\nx,y\n1.5,1.0\n":          "",
		"1.5\n\n3.0\n\n2.0\n\n":              "",
	}
	wantNoted(t, text.Options{}, cases)
	for content, want := range cases {
		a, err := readPiped(t, content, text.Options{DropMissing: true})
		must(t, err)
		if filetest.WantNotes(t, content, a.Notes(), ""); a.Dropped != min(len(want), 1) {
			t.Errorf("%q: %d rows count as dropped", content, a.Dropped)
		}
	}
	wantRefusals(t, map[string]string{"x\n1.5\n\"\"\n3.0\n": "line 3…--drop-missing", "x\n\"\"\n3.0\n": "line 2…--drop-missing"})
}

func TestThreeEdgesAreNoted(t *testing.T) {
	const note = "read as a matrix….edges"
	wantNoted(t, text.Options{Matrix: true}, map[string]string{
		"1 2 3\n2 3 4\n3 0 5\n":                   note,
		"1,2,3\n2,3,4\n3,1,5\n":                   note,
		"1 2 3\n3 4 1\n5 6 2\n":                   note,
		"5 7 1\n5 9 2\n9 2 1\n":                   note,
		"10 20 1\n30 10 2\n40 30 1\n":             note,
		"10 20 1.0\n30 40 2.0\n7 7 1.0":           note,
		"1 2 3\n4 5 6\n7 8 10\n":                  "",
		"2 1 1\n1 3 2\n1 2 4\n":                   "",
		"2 1 0\n0 3 1\n1 0 4\n":                   "",
		"1.0 2.0 3.0\n2.0 3.0 4.0\n3.0 0.0 5.0\n": "",
	})
}

func TestOrdinaryTablesAreSeldomNoted(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	entries := []func() string{
		func() string { return fmt.Sprint(rng.IntN(10)) },
		func() string { return fmt.Sprint(rng.IntN(19) - 9) },
		func() string { return fmt.Sprint(rng.IntN(5000)) },
		func() string { return fmt.Sprint(float64(rng.IntN(40)) / 4) },
		func() string { return fmt.Sprintf("%.1f", 10*rng.Float64()) },
		func() string { return fmt.Sprint(rng.NormFloat64()) },
	}
	const tables = 1200
	noted := 0
	for k := range tables {
		rows, cols, opts := 2+rng.IntN(10), 1+rng.IntN(4), text.Options{Named: true, Decimal: text.DecimalPoint}
		if rng.IntN(2) == 0 {
			cols, opts = rows, text.Options{Matrix: true}
		}
		var content strings.Builder
		separator := []string{" ", ","}[rng.IntN(2)]
		for range rows {
			row := make([]string, cols)
			for j := range row {
				row[j] = entries[k%len(entries)]()
			}
			content.WriteString(strings.Join(row, separator) + "\n")
		}
		if a, err := readPiped(t, content.String(), opts); err == nil && a.Notes() != nil {
			noted++
		}
	}
	if t.Logf("%d of %d tables have a note", noted, tables); noted > tables/50 {
		t.Error("that is more than 2%")
	}
}
