package arrayfile

import (
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func picking(columns ...string) text.Options { return text.Options{Columns: columns} }

func TestColumns(t *testing.T) {
	const table = "Survey, spring\nsite,X,note,y\n(none),(m),,(m)\na b,1.5,,2\nc,3,\"fine, dry\",4\n"
	want := matrix(2, 2, 2, 1.5, 4, 3)
	wantArray(t, table, picking("y", "x"), want)
	wantArray(t, table, picking("4", " 2"), want)
	wantArray(t, "a,1.5,2,\nb,3,4,late\n", picking("3", "2"), want)
	wantArray(t, "x,2020\n1.5,2\n3,4\n", picking("2020", "x"), want)
	wantArray(t, "\"x\" \"y\"\n\"1\" 1.5 2\n\"2\" 3 4\n", picking("y", "x"), want)
	wantArray(t, "x,X\n1.5,2\n", picking("X"), vector(2))
	wantArray(t, npyFile(1, "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2)}", doubles(1.5, 2, 3, 4)), picking("2", "1"), want)
	for content, c := range map[string]struct{ column, want string }{
		"x,y\n1.5,2\n":   {"z", `line 1…no column "z"…"x", "y"`},
		"1.5,2\n":        {"3", "no header…1 to 2"},
		"x,x\n1.5,2\n":   {"x", "columns 1 and 2"},
		"x,y\na,NA\n":    {"y", "line 2, column 2…--drop-missing"},
		"x,y\n1,2.5,3\n": {"y", "line 2…one cell more"},
	} {
		_, err := readPiped(t, content, picking(c.column))
		filetest.WantRefusal(t, content, err, c.want)
	}
}

func TestDropMissing(t *testing.T) {
	for content, dropped := range map[string]int{
		"x,y\nNA,7\n1.5,2\n5,\n#N/A,NaN\n3,4\n": 3,
		"9,\n1.5,2\n3,4\n":                      1,
		",x,y\n0,1.5,2\n1,,\n2,3,4\n":           1,
	} {
		a, err := readPiped(t, content, text.Options{DropMissing: true})
		if err != nil || !sameBits(a, matrix(2, 2, 1.5, 2, 3, 4)) || a.Dropped != dropped {
			t.Errorf("%q: got %v, %v", content, a, err)
		}
	}
	for content, want := range map[string]string{"x,y\n1,NA\n": "leaves none", "1.5\ninf\n": "not finite"} {
		_, err := readPiped(t, content, text.Options{DropMissing: true})
		filetest.WantRefusal(t, content, err, want)
	}
}

func TestDates(t *testing.T) {
	const march4 = 18325 // 2020
	for cell, want := range map[string]float64{
		"2020-03-04": 0, "2020/3/4": 0, "2020.03.04": 0, "2020年3月4日": 0, "20200304": 0, "2020-03": -3, "Mar 2020": -3,
		"4 March 2020": 0, "04-Mar-20": 0, "Mar 4, 2020": 0, `"Wednesday, March 4th, 2020"`: 0, "04MAR2020": 0,
		"14/3/2020": 10, "3/14/20": 10, "14.03.2020": 10, "3/3/2020": -1, "1969-12-31": -march4 - 1,
		"2020-03-04T06:00:00Z": 0.25, "2020-03-04 18:00": 0.75, "2020-03-04T07:30:00.000+01:30": 0.25,
		"3/14/2020 12:00 AM": 10, "3/14/2020 6:00:00 PM": 10.75, "2020-03-04 00:00:00-0600": 0.25,
	} {
		wantArray(t, "date\n"+cell+"\n", text.Options{Dates: true}, vector(march4+want))
	}
	for _, c := range []struct {
		content string
		order   text.DateOrder
		want    *array.Array
	}{
		{"4/3/2020\n14/3/2020\n", "", vector(march4, march4+10)},
		{"3/4/2020,1\n3/14/2020,2\n", "", matrix(2, 2, march4, 1, march4+10, 2)},
		{"4/3/2020\n", text.DayMonthYear, vector(march4)},
		{"3/4/2020\n", text.MonthDayYear, vector(march4)},
		{"20200304\n20200305\n20200401\n", "", vector(march4, march4+1, march4+28)},
		{"20200304\n20200399\n7\n", "", vector(20200304, 20200399, 7)},
	} {
		wantArray(t, c.content, text.Options{Dates: true, DateOrder: c.order}, c.want)
	}
	for content, want := range map[string]string{
		"3/3/2020\n3/4/2020\n":       "line 2, column 1…--date-order",
		"14/3/2020\n3/14/2020\n":     "line 1 has the day first and line 2",
		"2020-02-28\n2020-02-30\n":   "line 2…not a date",
		"2020-02-28\n17\n":           "line 2…not a date",
		"date\n20200228\n20200230\n": "line 3…not a date",
		"date\n30/3/58\n":            "all of its year",
	} {
		_, err := readPiped(t, content, text.Options{Dates: true})
		filetest.WantRefusal(t, content, err, want)
	}
	wantRefusals(t, map[string]string{"2020-03-04\n": "not a number"})
}

func TestNamedRows(t *testing.T) {
	for _, c := range []struct {
		content string
		columns []string
		names   []string
	}{
		{"a,1.5\nb,2\n", nil, []string{"a", "b"}},
		{"\"\",\"x\"\n\"a\",1.5\n\"7\",2\n", nil, []string{"a", "7"}},
		{"Node_ID,x\n10,1.5\n007,2\n", nil, []string{"10", "007"}},
		{"x,who\n1.5,a\n2,b\n", nil, []string{"a", "b"}},
		{",species,x\n0,a,1.5\n1,b,2\n", nil, []string{"a", "b"}},
		{"family,species,x,y\nf,a,1.5,NA\nf,b,2,\n", []string{"x"}, []string{"a", "b"}},
		{"family,species,x\nf,a,1.5\ng,b,2\n", []string{"family", "x"}, []string{"f", "g"}},
		{",x\n0,1.5\n1,2\n", nil, nil},
		{"x\n1.5\n2\n", nil, nil},
	} {
		a, err := readPiped(t, c.content, text.Options{Named: true, Columns: c.columns})
		if err != nil || !sameBits(a, vector(1.5, 2)) || !slices.Equal(a.Names, c.names) {
			t.Errorf("%q: got %v, %v", c.content, a, err)
		}
	}
	for content, want := range map[string]string{
		"1.5x,1\n2,2\n3,3\n":  "line 1, column 1…not a number",
		"who,x\na,NA\nb,1\n":  "line 2, column 2…--drop-missing",
		"name,x\na,1\n,2\n":   "line 3, column 1…no name",
		"name,x\nCaf\xe9,1\n": "--encoding",
	} {
		_, err := readPiped(t, content, text.Options{Named: true})
		filetest.WantRefusal(t, content, err, want)
	}
}

func TestNamesComeBack(t *testing.T) {
	for _, names := range [][]string{{"1", "2"}, {"=a", "b,\"c\""}, {"node 1", "node 2"}, {"NA", "Total"}, {"name", "#x"}, {"(a)", "[b]"}} {
		for _, labels := range [][]string{{"7"}, {"-mass (kg)"}} {
			a := vector(5, 6)
			a.Names, a.Labels = names, labels
			var csv strings.Builder
			must(t, table.Write(&csv, a))
			back, err := readPiped(t, csv.String(), text.Options{Named: true})
			if err != nil || !sameBits(a, back) || !slices.Equal(back.Names, names) || !slices.Equal(back.Labels, labels) {
				t.Errorf("%q came back as %v, %v", &csv, back, err)
			}
		}
	}
}

func TestMatchNames(t *testing.T) {
	a := plusI(vector(1, 2, 3), 4, 5, 6)
	a.Names = []string{"Homo sapiens", "e\u0301", "x"}
	must(t, a.MatchNames([]string{"x", "Homo_sapiens", "é"}, "f.csv"))
	if !sameBits(a, plusI(vector(3, 1, 2), 6, 4, 5)) || a.Names[1] != "Homo_sapiens" {
		t.Errorf("got %v", a)
	}
	a.Names = []string{"x", "x", "a b c"}
	err := a.MatchNames([]string{"x", "a_b c", "a b_c"}, "f.csv")
	filetest.WantRefusal(t, "", err, `f.csv…2 missing ("a_b c", "a b_c")…1 extra ("a b c")…1 repeated ("x")`)
}

func TestInputTable(t *testing.T) {
	read := func(content string) (*table.Input, error) {
		return table.ReadInput(t.Context(), "-", text.Options{Stdin: strings.NewReader(content)})
	}
	for _, content := range []string{"t,1,a\n0,1,2\n0.5,3,4\n", "Last run\n1;Time (ms);a\n1;0;2\n3;0,5;4\n", ",T,1,a\n0,0,1,2\n1,0.5,3,4\n"} {
		in, err := read(content)
		if err != nil || !slices.Equal(in.Times, []float64{0, 0.5}) || !slices.Equal(in.Names, []string{"1", "a"}) ||
			!slices.Equal(in.Values, []float64{1, 2, 3, 4}) || in.Dated {
			t.Errorf("%q: got %v, %v", content, in, err)
		}
	}
	if in, err := read("date,a\n1970-01-02,20200304\n"); err != nil || !in.Dated || in.Times[0] != 1 || in.Values[0] != 20200304 {
		t.Errorf("got %v, %v", in, err)
	}
	for content, want := range map[string]string{
		"t,a\n1,0\n\n1,2\n": "line 4, column 1…line 2",
		"0,1.5\n":           "column t",
		"t\n0\n":            "column t",
		"t,a,a\n0,1,2\n":    "line 1, column 3…repeated",
		"t,a\n0,1j\n":       "complex",
	} {
		_, err := read(content)
		filetest.WantRefusal(t, content, err, want)
	}
}
