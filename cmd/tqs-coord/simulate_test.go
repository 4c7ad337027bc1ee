package main

import (
	"bytes"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestSimulateSmallSystemsByHand(t *testing.T) {
	f := newFolder(t)
	f.text("edges.csv", "from,to,weight\ntank a,=b,1\n")
	f.text("nodes.csv", "node,capacity,leak\n=b,1,1\n")
	f.text("x0.csv", "node,x\n=b,0\ntank a,3\n")
	f.text("A.csv", "-1,0\n0,-3\n")
	f.text("mass.csv", "1\n3\n")
	f.text("M.csv", "1,0\n0,3\n")
	f.text("ramp.csv", "t,1\n0,0\n2,24\n")
	for line, want := range map[string]string{
		"@edges.csv --x0 @x0.csv --dt 1 --steps 1":                             "t,tank a,'=b\n0,3,0\n1,2,1\n",
		"@edges.csv --x0 @x0.csv --dt 1 --steps 1 --directed --workers 2":      "t,tank a,'=b\n0,3,0\n1,1.5,1.5\n",
		"@edges.csv --nodes @nodes.csv --inject =b=2 --steady --probe =b":      "'=b,2\n",
		"@A.csv --inject 1=6 --steady":                                         "0\n2\n",
		"@A.csv --mass @mass.csv --input @ramp.csv --dt 1 --steps 3 --probe 1": "t,1\n0,0\n1,2\n2,5\n3,6.5\n",
		"@A.csv --mass @M.csv --input @ramp.csv --dt 1 --steps 3 --every 2":    "t,0,1\n0,0,0\n2,0,5\n",
		"@A.csv --inject 0=1 --dt 2 --steps 2 --method cn --probe 0":           "t,0\n0,0\n2,1\n4,1\n",
	} {
		if got := f.run("simulate " + line); !strings.HasSuffix(strings.ReplaceAll(got, "-0\n", "0\n"), want) {
			t.Errorf("%s printed %q, want %q", line, got, want)
		}
	}
	f.wantFailure(3, "simulate @edges.csv --steady --inject =b=1 -o @x.csv", "no leak")
	f.wantFailure(2, "simulate @edges.csv --dt 1 --steps 1 --probe c -o @x.csv", `"c"`, "tank a")
	f.wantFailure(2, "simulate @A.csv --dt 1 --steps 1 --inject 2=1 -o @x.csv", "0 to 1")
	f.wantFailure(2, "simulate @A.csv --dt 1 -o @x.csv", "--steps")
}

func TestNamesStayWithTheMatrix(t *testing.T) {
	f := newFolder(t)
	f.text("loop.csv", "from,to\na,b\nb,c\nc,a\nc,d\n")
	f.text("x.csv", "who,junk,x\nd,?,1\nb,?,0\na,?,0\nc,?,0\n")
	f.text("short.csv", "node,x\na,1\nb,1\nz,1\n")
	f.run("build @loop.csv -o @L.tqs")
	f.run("transpose @L.tqs -o @T.tqs --workers 2")
	if got := f.run("mul @T.tqs @x.csv --columns x"); !strings.HasSuffix(got, ",x\na,0\nb,0\nc,-1\nd,1\n") {
		t.Errorf("printed %q", got)
	}
	if got := f.run("diag @L.tqs"); !strings.HasSuffix(got, "a,2\nb,2\nc,3\nd,1\n") {
		t.Errorf("printed %q", got)
	}
	f.wantFailure(2, "mul @L.tqs @short.csv", `"c"`, `"d"`, `"z"`)
	f.text("other.csv", "from,to\nb,a\nb,c\nc,a\nc,d\n")
	f.run("build @other.csv -o @O.tqs")
	f.wantFailure(2, "add @L.tqs @O.tqs -o @S.tqs", `"a"`, `"b"`)
}

const heatRun = "simulate ../../examples/data/pipes.csv --nodes ../../examples/data/junctions.csv --inject j0=5 --dt 0.01 --method cn --probe j0 --probe j77 --every 70"

func TestAKilledRunResumesToTheSameBits(t *testing.T) {
	f, line := newFolder(t), heatRun+" --steps 4000"
	f.run(line + " -o @want.npy --plot @trace.svg")
	line += " -o @got.npy --checkpoint @run.ckpt"
	f.killAtCheckpoint(line)
	f.wantFailure(2, line+" --resume --inject j1=1", "other files or flags")
	if _, _, stderr := f.try(line + " --resume --workers 1"); !strings.Contains(stderr, "went on from step") || !bytes.Equal(f.bytes("got.npy"), f.bytes("want.npy")) {
		t.Errorf("the resumed run differs: %s", stderr)
	}
	if _, err := os.Stat(f.path + "run.ckpt"); err == nil || !bytes.Contains(f.bytes("trace.svg"), []byte("j77")) {
		t.Error("the checkpoint was left behind, or the picture lacks a probe's name")
	}
}

func TestPlot(t *testing.T) {
	f := newFolder(t)
	f.run("plot ../../examples/data/cell.swc -o @tree.png --workers 3")
	if !bytes.HasPrefix(f.bytes("tree.png"), []byte("\x89PNG")) {
		t.Error("not a PNG")
	}
	f.wantFailure(2, "plot ../../examples/data/cell.swc -o @tree.gif", ".svg")
}

func lastNumber(text string) float64 {
	text = strings.TrimSpace(text)
	return must(strconv.ParseFloat(text[strings.LastIndexAny(text, ",\n")+1:], 64))
}

func TestPublishedNeuron(t *testing.T) {
	f, line := newFolder(t), "simulate "+filetest.Real(t, "swc/neuromorpho_NMO_49821_pyramidal.swc")+" --probe 1 "
	resistance, voltage := lastNumber(f.run(line+"--inject 1=1 --steady")), lastNumber(f.run(line+"--inject 1=0.1 --dt 0.025 --steps 200"))
	if math.Abs(resistance/66.49-1) > 1e-3 || math.Abs(voltage/3.252-1) > 1e-3 {
		t.Errorf("%v MΩ and %v mV", resistance, voltage)
	}
}

func TestPublishedLikelihood(t *testing.T) {
	f := newFolder(t)
	traits := must(arrayfile.Read(t.Context(), filetest.Real(t, "newick/mammalHR.csv"), text.Options{Named: true, Columns: []string{"bodyMass"}}))
	both := &array.Array{Rows: traits.Rows, Cols: 2, Names: traits.Names}
	for _, mass := range traits.Dense {
		both.Dense = append(both.Dense, math.Log(mass), 1)
	}
	must(0, arrayfile.Write(t.Context(), f.path+"y.csv", both))
	f.run("build " + filetest.Real(t, "newick/mammalHR.phy") + " -o @C.tqs")
	f.run("solve @C.tqs @y.csv -o @w.csv")
	solved := must(arrayfile.Read(t.Context(), f.path+"w.csv", text.Options{Named: true}))
	must(0, solved.MatchNames(traits.Names, "w.csv"))
	n, y, w := float64(traits.Rows), mat.NewDense(traits.Rows, 2, both.Dense), mat.NewDense(traits.Rows, 2, solved.Dense)
	g := testkit.Product(y.T(), w)
	root := g.At(0, 1) / g.At(1, 1)
	rate := (g.At(0, 0) - root*g.At(0, 1)) / n
	got := []float64{root, rate, -(n*math.Log(2*math.Pi*rate) + f.report("logdet @C.tqs")["logdet"] + n) / 2}
	if floats.Div(got, []float64{4.616864, 0.07799044, -75.078508}); !floats.EqualApprox(got, []float64{1, 1, 1}, 2e-7) {
		t.Errorf("the figures over the published ones are %v", got)
	}
}

func TestOtherPublicNetworksRunOrAreRefused(t *testing.T) {
	f, data := newFolder(t), filetest.Real(t, "")+"/"
	for _, line := range []string{
		"simulate DATA/swc/allen_485184849.swc --inject 1=0.1 --probe 1 --steady",
		"simulate DATA/swc/flywire_720575940661139073.swc --min-radius 0.05 --dt 0.1 --steps 2 -o @x.npy",
		"simulate DATA/rivers/rapid_connect.csv --directed --columns 1,2 --nodes DATA/rivers/rapid_k.csv --dt 900 --steps 2 -o @x.npy",
		"logdet DATA/newick/Jetz_2012_Aves.newick",
		"logdet DATA/newick/Bininda-emonds_2007_mammals.nexus",
		"info DATA/newick/ebola_divergence_tree.nexus",
		"info DATA/newick/wol_gtdb_decorated.nwk --branch-length 1",
	} {
		f.run(strings.ReplaceAll(line, "DATA/", data))
	}
	f.wantFailure(2, "info "+data+"swc/flywire_720575940661139073.swc", "line", "--min-radius")
	f.wantFailure(2, "info "+data+"newick/wol_gtdb_decorated.nwk", "--branch-length")
	f.wantFailure(2, "info "+data+"npy/py2-objarr.npy", "object")
}
