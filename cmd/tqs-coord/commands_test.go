package main

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestBuildThenUse(t *testing.T) {
	f, a, b := newFolder(t), testkit.Cauchy(150, 150), testkit.NewRand(0).Gaussian(150, 2)
	for _, extension := range []string{".npy", ".csv", ".mtx"} {
		f.array("A"+extension, a)
		f.array("B"+extension, b)
		built := f.report("build @A" + extension + " -o @A.tqs --tol 1e-12 --tree sss --leaf 10")
		if built["rows"] != 150 || built["nodes"] != 15 || built["stored"] >= 150*150*2 || !(built["error"] < 1e-12) {
			t.Errorf("report %v", built)
		}
		f.run("dense @A.tqs -o @D" + extension)
		f.wantClose("D"+extension, a, 1e-12)
		f.run("mul @A.tqs @B" + extension + " -o @Y" + extension)
		f.wantClose("Y"+extension, testkit.Product(a, b), 1e-12)
		f.run("solve @A.tqs @Y" + extension + " -o @X" + extension)
		f.wantClose("X"+extension, b, 1e-12)
	}
	f.run("mul @A.npy @B.csv -o @Y.npy --transpose --workers 3")
	f.wantClose("Y.npy", testkit.Product(a.T(), b), 1e-10)
	f.run("solve @A.npy @Y.npy -o @X.npy --transpose --workers 2")
	f.wantClose("X.npy", b, 1e-9)
}

func TestAVectorInGivesAVectorOut(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "2,0\n1,4\n")
	f.text("b.csv", "2\n9\n")
	if got := f.run("solve @A.csv @b.csv"); got != "1\n2\n" {
		t.Errorf("printed %q", got)
	}
	if got := f.run("mul @A.csv @b.csv --json"); !strings.Contains(got, `"result":[4,38]`) {
		t.Errorf("printed %q", got)
	}
	f.run("solve @A.csv @b.csv -o @x.npy")
	if !must(arrayfile.Read(t.Context(), f.path+"x.npy", text.Options{})).Vector {
		t.Error("the output is not 1-D")
	}
}

func TestReportKeys(t *testing.T) {
	f := newFolder(t)
	var report struct{ Seconds map[string]float64 }
	line := "solve ../../examples/data/network.mtx ../../examples/data/heat.csv -o @x.csv --workers 3"
	if err := json.Unmarshal([]byte(f.run(line+" --json")), &report); err != nil {
		t.Fatal(err)
	}
	numbers := f.report(line)
	for _, key := range strings.Fields("rows cols nodes max_rank stored residual workers cut_edges cut_bytes") {
		if !(numbers[key] > 0) {
			t.Errorf("%s is %v", key, numbers[key])
		}
	}
	if keys := slices.Sorted(maps.Keys(report.Seconds)); !slices.Equal(keys, strings.Fields("apply build factor load total")) {
		t.Errorf("seconds has %v", keys)
	}
}

func TestRanksComeInTheUsersNames(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "1,0,0\n5,1,0\n7,0,1\n")
	f.text("tree.csv", "node,parent,rows,cols\n\"x, y\",hub,1,1\nhub,,0,0\nz,hub,2,2\n")
	f.run("build @A.csv --tree @tree.csv -o @A.tqs")
	if got, want := f.run("info @A.tqs --ranks"), "from,to,rank\n\"x, y\",hub,1\nhub,\"x, y\",0\nz,hub,0\nhub,z,1\n"; got != want {
		t.Errorf("printed %q, want %q", got, want)
	}
}

func TestFailuresWriteNothing(t *testing.T) {
	f := newFolder(t)
	f.array("A.npy", testkit.Cauchy(100, 100))
	f.run("build @A.npy -o @A.tqs")
	good := f.bytes("A.tqs")
	f.text("cut.tqs", string(good[:len(good)/2]))
	f.text("cut.npy", string(f.bytes("A.npy")[:5000]))
	f.text("nan.csv", "1,2\n3,nan\n")
	f.text("singular.csv", "1,2\n2,4\n")
	f.text("wide.csv", "1,2,3\n4,5,6\n")
	f.text("b.csv", "1\n2\n")
	f.text("cycle.csv", "node,parent\nr,\na,b\nb,a\n")
	f.text("small.csv", "node,parent\nr,\n")
	for _, where := range []string{"", " --workers 3"} {
		f.wantFailure(2, "build @nan.csv -o @B.tqs"+where, "nan.csv", "line 2")
		f.wantFailure(2, "build @cut.npy -o @B.tqs"+where, "cut.npy")
		f.wantFailure(2, "dense @cut.tqs -o @B.npy"+where, "cut.tqs", "cut short")
		f.wantFailure(2, "solve @A.tqs @b.csv -o @x.csv"+where, "b.csv has 2 rows", "A.tqs has 100")
		f.wantFailure(2, "solve @wide.csv @b.csv -o @x.csv"+where, "wide.csv is 2×3")
		f.wantFailure(2, "build @A.npy --tree @cycle.csv -o @B.tqs"+where, "cycle.csv", "cycle")
		f.wantFailure(2, "build @A.npy --tree @small.csv -o @B.tqs"+where, "small.csv", "100×100")
		f.wantFailure(3, "solve @singular.csv @b.csv -o @x.csv --json"+where, "singular.csv", "singular")
		f.wantFailure(3, "build @A.npy -o @A.tqs --max-rank 2"+where, "out of reach")
		f.wantFailure(3, "build @A.npy -o @A.tqs --tol 1e-19"+where, "out of reach")
	}
	if !bytes.Equal(f.bytes("A.tqs"), good) {
		t.Error("a failed build changed the earlier file")
	}
	for line, mention := range map[string]string{
		"frobnicate":                        "unknown command",
		"solve @A.tqs":                      "takes A and B",
		"info @A.tqs --bogus":               "--bogus",
		"info @missing.npy":                 "missing.npy",
		"info @A.npy --tree oak":            "--tree oak",
		"info @A.npy --tol 0":               "tolerance",
		"info @A.npy --workers -1":          "--workers",
		"info @A.npy --join nowhere":        "HOST:PORT",
		"build @A.npy":                      "-o NAME.tqs",
		"dense @A.tqs -o @A.xlsx":           ".npy",
		"dense @A.tqs -o @no/such/A.npy":    "no/such",
		"lstsq @A.tqs @A.tqs -o @x.npy":     "A.tqs is a TQS matrix",
		"mul @A.tqs @b.csv --transpose=huh": "--transpose",
	} {
		f.wantFailure(2, line, mention)
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	f := newFolder(t)
	for _, c := range newRoot().Commands() {
		if help := f.run(c.Name() + " --help"); !strings.Contains(help, "Examples:\n  tqs-coord "+c.Name()) {
			t.Errorf("%s has no example", c.Name())
		}
	}
	if got := f.run("--version"); !strings.HasPrefix(got, "tqs-coord version ") {
		t.Errorf("printed %q", got)
	}
}
