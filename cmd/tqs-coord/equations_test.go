package main

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

// withEquations has a few files of equations, and a small network of each kind.
func withEquations(t *testing.T) folder {
	f := newFolder(t)
	for name, content := range map[string]string{
		"edges.csv": "from,to,weight\na,b,1\n", "named.csv": "node,k,junk\nb,3,?\n", "x0.csv": "node,x\nb,0\na,3\n",
		"cell.swc": "1 2 0 0 0 1 -1\n2 3 10 0 0 1 1\n", "points.csv": "0\n1\n", "A.csv": "-1,0\n0,-3\n", "numbered.csv": "node,k\n1,3\n",
		"ramp.txt":   "x' = k\r\ny' = 2*k\r\nk = 1\r\n",
		"flow.txt":   "x' = u - L(x)",
		"sums.txt":   "x' = 0\nx(0) = k*A(1)\nk = 1",
		"types.txt":  "x' = k*type\nk = 1",
		"needs.txt":  "x' = k",
		"typo.txt":   "rate = 1\nx' = -rtae*x",
		"root.txt":   "x' = sqrt(2.5 - k*t)\nk = 0",
		"stiff.txt":  "x' = 1e7*(cos(t) - x)",
		"growth.txt": "x' = x*(1 - x)\nx(0) = 0.01",
	} {
		f.text(name, content)
	}
	return f
}

func TestEquationsByHand(t *testing.T) {
	f := withEquations(t)
	for line, want := range map[string]string{
		"@edges.csv --equations @ramp.txt":                                              "t,a,b\n0,0,0\n1,1,1\n",
		"@edges.csv --equations @ramp.txt --nodes @named.csv --record y --record x":     "t,y:a,y:b,x:a,x:b\n0,0,0,0,0\n1,2,6,1,3\n",
		"@edges.csv --equations @ramp.txt --nodes @named.csv --set k=4 --set k=-2":      "t,a,b\n0,0,0\n1,-2,-2\n",
		"@edges.csv --equations @ramp.txt --record y --probe b --hold b=5":              "t,b\n0,0\n1,2\n",
		"@edges.csv --equations @flow.txt --x0 @x0.csv":                                 "t,a,b\n0,3,0\n1,2,1\n",
		"@edges.csv --equations @flow.txt --x0 @x0.csv --directed --workers 2":          "t,a,b\n0,3,0\n1,1.5,1.5\n",
		"@edges.csv --equations @flow.txt --hold a=4 --inject b=2":                      "t,a,b\n0,4,0\n1,4,3\n",
		"@cell.swc --equations @types.txt --nodes @numbered.csv":                        "t,1,2\n0,0,0\n1,6,3\n",
		"@A.csv --equations @sums.txt --nodes @numbered.csv":                            "t,0,1\n0,-1,-9\n1,-1,-9\n",
		"--kernel exp --points @points.csv --equations @ramp.txt --nodes @numbered.csv": "t,0,1\n0,0,0\n1,1,3\n",
	} {
		if got := f.run("simulate --method be --dt 1 --steps 1 " + line); got != want {
			t.Errorf("%s printed %q, want %q", line, got, want)
		}
	}
	got := lastNumber(f.run("simulate --kernel exp --points @points.csv --equations @sums.txt --nodes @numbered.csv --dt 1 --steps 1"))
	if want := 3 * (1 + math.Exp(-1)); math.Abs(got-want) > 1e-14 {
		t.Errorf("the kernel's sum is %v, want %v", got, want)
	}
}

func TestEquationsReportTheirMethod(t *testing.T) {
	f, line := withEquations(t), "simulate @edges.csv --dt 2 --steps 3 -o @x.csv "
	for flags, want := range map[string]string{
		"": "be", "--rtol 1e-6": "rk", "--equations @flow.txt": "be", "--equations @flow.txt --atol 1e-3": "rk", "--equations @growth.txt": "rk", "--equations @growth.txt --method cn": "cn",
	} {
		report := strings.Join(strings.Fields(f.run(line+flags+" --json")), "")
		if !strings.Contains(report, `"stepping":"`+want+`"`) || strings.Contains(report, "rejected_steps") != (want == "rk") {
			t.Errorf("%s reports %s, want %s", flags, report, want)
		}
	}
	line += "--equations @growth.txt "
	if coarse, fine := f.report(line + "--rtol 1e-3")["steps"], f.report(line + "--rtol 1e-9")["steps"]; !(fine > 3*coarse) {
		t.Errorf("the tolerances take %v and %v steps", coarse, fine)
	}
	if remarks := f.remarks(line + "--method be"); !strings.Contains(remarks, `--dt 2 is long for x at node "a"`) {
		t.Errorf("a long step gives %q", remarks)
	}
}

func TestEquationsThatFail(t *testing.T) {
	f, line := withEquations(t), "simulate --dt 1 --steps 100 -o @x.csv "
	for flags, mention := range map[string]string{
		"@edges.csv --equations @typo.txt":                        "typo.txt: line 2, column 7: rtae is not defined; did you mean rate?",
		"@edges.csv --equations @none.txt":                        "none.txt",
		"@edges.csv --equations hh":                               "area is not defined",
		"@edges.csv --equations @needs.txt --nodes @named.csv":    `no k for node "a"`,
		"@edges.csv --equations @sums.txt":                        "sums.txt: line 2, column 10: this network has no A",
		"@cell.swc --equations @sums.txt":                         "has no A",
		"--kernel exp --points @points.csv --equations @flow.txt": "has no L",
		"@edges.csv --equations @ramp.txt --set k":                "NAME=VALUE",
		"@edges.csv --equations @ramp.txt --set k=nan":            "NAME=VALUE",
		"@edges.csv --equations @ramp.txt --set kk=1":             "did you mean k?",
		"@edges.csv --equations @ramp.txt --record z":             "no variable",
		"@edges.csv --equations @ramp.txt --inject a=1":           "does not use u",
		"@edges.csv --equations @ramp.txt --steady":               "--steady takes none",
		"@A.csv --equations @sums.txt --mass @points.csv":         "--mass is for a linear system",
		"@edges.csv --set k=1":                                    "need --equations",
		"@edges.csv --record x":                                   "need --equations",
		"@edges.csv --method cn --rtol 1e-3":                      "for --method rk",
		"@edges.csv --rtol 0":                                     "--rtol is 0",
		"@edges.csv --atol -1":                                    "--atol -1",
		"@edges.csv --method rk4":                                 "be, cn or rk",
	} {
		f.wantFailure(2, line+flags, mention)
	}
	line += "@edges.csv --equations "
	f.wantFailure(3, line+"@root.txt --nodes @named.csv", `root.txt: x at node "b" stops being finite at t = 0.833333;`)
	f.wantFailure(3, line+"@root.txt --nodes @named.csv --method be --workers 2", `x at node "b" stops being finite at t = 1;`)
	f.wantFailure(3, line+"@stiff.txt", "stiff", "--method cn or be")
}

func TestKilledEquationsResumeToTheSameBits(t *testing.T) {
	const text = "x' = y - L(x)/capacity - x^3\ny' = u + k*sin(t) - x\nk = 1\n"
	for _, method := range []string{"cn", "rk"} {
		f := newFolder(t)
		f.text("chain.csv", chainEdges)
		f.text("wave.txt", text)
		line := "simulate @chain.csv --equations @wave.txt --inject a=1 --record y --record x --dt 0.05 --every 70 --steps 4000 --method " + method
		f.run(line + " -o @want.npy")
		line += " -o @got.npy --checkpoint @run.ckpt --resume"
		f.killAtCheckpoint(line)
		f.wantFailure(2, line+" --set k=2", "other files or flags")
		f.text("wave.txt", strings.Replace(text, "k = 1", "k = 2", 1))
		f.wantFailure(2, line, "other files or flags")
		f.text("wave.txt", text)
		if notes := f.remarks(line); !strings.Contains(notes, "went on from step") || !bytes.Equal(f.bytes("got.npy"), f.bytes("want.npy")) {
			t.Errorf("the resumed run of %s differs: %s", method, notes)
		}
	}
}

// runEquations requires that a cluster prints what one process does.
func runEquations(t *testing.T, cluster string) {
	f := newFolder(t)
	f.text("spread.txt", "i' = (1 - i)*W(i)/99 + u")
	for _, line := range []string{
		"simulate ../../examples/data/cell.swc --equations hh --inject 1=1 --method cn --record v --record m --dt 0.025 --steps 40 --every 20",
		"simulate ../../examples/data/pipes.csv --equations @spread.txt --inject j0=1 --dt 0.1 --steps 3",
	} {
		if f.run(line) != f.run(line+cluster) {
			t.Errorf("%s differs on the cluster", line)
		}
	}
}

func TestWhatWouldDoNothingIsPointedOut(t *testing.T) {
	f := withEquations(t)
	f.text("y0.csv", "node,y\na,1\nb,2\n")
	f.wantFailure(2, "simulate @edges.csv --equations @ramp.txt --x0 @y0.csv --dt 1 --steps 1", "headed y", "first variable, x")
	f.text("slip.txt", "x' = -x\nx0 = 2")
	f.text("pulse.csv", "t,a\n1.2,0\n1.3,10\n1.4,0\n")
	f.text("jump.csv", "t,a\n1.2,0\n1.3,10\n")
	for flags, want := range map[string]string{
		"--equations @slip.txt": `nothing uses "x0"`, "--equations @flow.txt --input @pulse.csv": "between steps", "--input @pulse.csv": "between steps",
		"--input @jump.csv": "", "--input @pulse.csv --method rk": "",
	} {
		if got := f.remarks("simulate @edges.csv --dt 1 --steps 3 " + flags); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s remarks %q, want %q", flags, got, want)
		}
	}
}
