package main

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

// answer is what a command should print: its numbers, their names if it has any, and parts of its notes between "…".
type answer struct {
	values []float64
	names  string
	notes  string
}

// wantAnswer compares to eight digits, and demands silence if no note is wanted.
func (f folder) wantAnswer(line string, want answer) {
	f.t.Helper()
	var got struct {
		Result       json.RawMessage
		Logdet       *float64
		Names, Notes []string
	}
	must(0, json.Unmarshal([]byte(f.run(line+" --json")), &got))
	var values []float64
	if got.Logdet != nil {
		values = []float64{*got.Logdet}
	} else {
		must(0, json.Unmarshal([]byte("["+strings.NewReplacer("[", "", "]", "").Replace(string(got.Result))+"]"), &values))
	}
	if !slices.EqualFunc(values, want.values, func(a, b float64) bool { return math.Abs(a-b) <= 5e-8*math.Abs(b) }) || strings.Join(got.Names, " ") != want.names {
		f.t.Errorf("%s: got %v for %q, want %v for %q", line, values, got.Names, want.values, want.names)
	}
	notes := strings.Join(got.Notes, "\n")
	if want.notes == "" && notes != "" || slices.ContainsFunc(strings.Split(want.notes, "…"), func(part string) bool { return !strings.Contains(notes, part) }) {
		f.t.Errorf("%s: got the notes %q, want %q", line, notes, want.notes)
	}
}

func TestCellsFromOtherTools(t *testing.T) {
	const steady = " --inject 1=1 --probe 1 --steady"
	const voxels = "1 1 0 0 0 1250 -1\n2 3 1250 0 0 125 1\n3 3 26250 0 0 125 2\n"
	f := newFolder(t)
	f.text("navis.swc", `# Meta: {"id": "1", "name": "x", "units": "8e-06 millimeter"}`+"\n"+voxels)
	f.wantAnswer("simulate @navis.swc"+steady, answer{[]float64{401.750342}, "1", "0.008 µm"})
	f.text("voxels.swc", "# units: voxels\n"+voxels)
	f.wantFailure(2, "simulate @voxels.swc"+steady, "voxels.swc, line 1", "--units")
	f.wantAnswer("simulate @voxels.swc --units 8nm"+steady, answer{[]float64{401.750342}, "1", ""})
	f.text("mixed.swc", "1\t1\t0.0 0.0 0.0 5.0\t-1\n2\t3\t5.0 0.0 0.0 1.0\t1\n3\t3\t100.0 0.0 0.0 1.0\t2\n")
	f.wantAnswer("simulate @mixed.swc"+steady, answer{[]float64{1100.8458}, "1", ""})
}

func TestPhylogeniesFromOtherTools(t *testing.T) {
	f := newFolder(t)
	f.text("linked.nex", "#NEXUS\nbegin taxa; title one; taxlabels A B; end;\nbegin taxa; title two; taxlabels P Q; end;\n"+
		"begin trees; link taxa=one; tree t = (1:1,2:2); end;\n")
	f.wantAnswer("diag @linked.nex", answer{[]float64{1, 2}, "A B", ""})
	f.text("symbols.nex", "#NEXUS\nbegin data; dimensions ntax=2 nchar=2; format symbols=\"0 1 \" missing=?; matrix A 01 B 10; end;\n"+
		"begin trees; tree t = (A:1,B:2); end;\n")
	f.wantAnswer("diag @symbols.nex", answer{[]float64{1, 2}, "A B", ""})
	f.text("rounded.nwk", "((a:1,b:1):-1.7e-13,(c:0.5,d:0.5):0.5);\n")
	f.wantAnswer("logdet @rounded.nwk", answer{[]float64{math.Log(0.75)}, "", "count as 0"})
	f.text("negative.nwk", "((a:1,b:1):-0.2,(c:0.5,d:0.5):0.5);\n")
	f.wantFailure(2, "logdet @negative.nwk", "-0.2", "--zero-negative")
	f.wantAnswer("logdet @negative.nwk --zero-negative", answer{[]float64{math.Log(0.75)}, "", "-0.2…count as 0"})
	f.text("twins.nwk", "((a:0,b:0):1,(c:0.5,d:0.5):0.5);\n")
	f.wantFailure(3, "logdet @twins.nwk", "singular", `the tips "a", "b"`)
}
