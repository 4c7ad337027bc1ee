package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

const (
	chainEdges = "from,to,weight\na,b,1\nb,c,2\n"
	// In this cell, points 1 and 2 are one node.
	stubCell = "1 1 0 0 0 5 -1\n2 3 5 0 0 1 1\n3 3 105 0 0 1 2\n"
)

func TestHoldByHand(t *testing.T) {
	f := newFolder(t)
	f.text("chain.csv", chainEdges)
	f.text("cell.swc", stubCell)
	f.text("A.csv", "-2,1\n1,-1\n")
	f.text("M.csv", "2,1\n1,3\n")
	f.text("x0.csv", "9\n4\n")
	f.run("build @A.csv -o @A.tqs")
	f.wantAnswer("simulate @chain.csv --steady --hold a=1 --hold c=4", answer{[]float64{1, 3, 4}, "a b c", ""})
	f.wantAnswer("simulate @cell.swc --gm 0 --steady --hold 2=-7", answer{[]float64{-7, -7}, "1 3", ""})
	// 3·(x' − 4) = 8 − x'
	for _, a := range []string{"@A.csv", "@A.tqs"} {
		if got := f.run("simulate " + a + " --mass @M.csv --x0 @x0.csv --hold 0=8 --dt 1 --steps 1"); got != "t,0,1\n0,8,4\n1,8,5\n" {
			t.Errorf("%s: printed %q", a, got)
		}
	}
	f.wantFailure(2, "simulate @chain.csv --steady --hold a", "--hold a is not NODE=VALUE")
	f.wantFailure(2, "simulate @chain.csv --steady --hold a=1i", "finite, real")
	f.wantFailure(2, "simulate @cell.swc --steady --hold 1=1 --hold 2=2", `"1" at 1 and "2" at 2`, "one node")
	f.wantFailure(2, "simulate @cell.swc --dt 1 --steps 1 --hold 1=1 --inject 2=1", `feeds "2"`, `fixes "1"`)
}

func TestSteadyWithNoLeak(t *testing.T) {
	f := newFolder(t)
	f.text("chain.csv", chainEdges)
	f.text("cell.swc", stubCell)
	f.text("x0.csv", "node,x\nc,0\nb,0\na,6\n")
	f.text("nodes.csv", "node,capacity\na,2\n")
	f.text("both.csv", "5\n5\n")
	f.text("L.csv", "-0.3,0.1,0.2\n0.1,-0.1,0\n0.2,0,-0.2\n")
	const note = "keeps its total"
	f.wantAnswer("simulate @chain.csv --steady --inject a=1 --inject c=-1", answer{[]float64{1 - 1.0/6, -1.0 / 6, -0.5 - 1.0/6}, "a b c", note})
	f.wantAnswer("simulate @chain.csv --steady --nodes @nodes.csv --x0 @x0.csv", answer{[]float64{3, 3, 3}, "a b c", note})
	f.wantAnswer("simulate @chain.csv --steady --directed --x0 @x0.csv --inject a=1 --inject c=-1", answer{[]float64{1, 0.5, 4.5}, "a b c", note})
	f.wantAnswer("simulate @cell.swc --gm 0 --steady --x0 @both.csv", answer{[]float64{5, 5}, "1 3", note})
	f.wantAnswer("simulate @L.csv --steady --inject 1=0.6 --inject 2=-0.6", answer{[]float64{-1, 5, -4}, "", note})
	f.wantFailure(3, "simulate @chain.csv --steady --directed --hold a=2 -o @x.csv", "chain.csv", `node "c"`, "net inflow of 2", "fills")
}

func TestHoldsAndClosedPartsOnACluster(t *testing.T) {
	f, cluster := newFolder(t), startWorkers(t, 3)
	f.text("loops.csv", "from,to,weight\ns,a,1\na,b,2\nb,c,3\nc,a,4\ns,d,5\nd,e,6\ne,d,7\n")
	f.text("x0.csv", "1\n2\n3\n4\n5\n6\n")
	f.text("A.csv", "-2.5,1,1.5\n1,-1,0\n1.5,0,-1.5\n")
	f.text("M.csv", "2,1,0\n1,3,1\n0,1,2\n")
	for _, line := range []string{
		heatRun + " --steps 140 --hold j77=3 --hold j5=-1",
		"simulate ../../examples/data/pipes.csv --steady --hold j0=80 --hold j40=20",
		"simulate ../../examples/data/pipes.csv --steady --inject j0=5 --inject j40=-5",
		"simulate @loops.csv --directed --steady --x0 @x0.csv",
		"simulate @A.csv --mass @M.csv --hold 1=2 --dt 0.1 --steps 5",
		"simulate @A.csv --mass @M.csv --steady --inject 1=2 --inject 2=-2",
	} {
		if here, there := f.run(line), f.run(line+cluster); here != there {
			t.Errorf("%s printed\n%s\nand on a cluster\n%s", line, here, there)
		}
	}
}

// killAtCheckpoint runs a command line in a process of its own, until it has written run.ckpt.
func (f folder) killAtCheckpoint(line string) {
	f.t.Helper()
	ctx, kill := context.WithCancel(f.t.Context())
	defer kill()
	process := exec.CommandContext(ctx, buildProgram(f.t, "."), strings.Fields(strings.ReplaceAll(line, "@", f.path)+" --checkpoint-every 10")...)
	must(0, process.Start())
	testkit.Eventually(f.t, "there is a checkpoint", func() bool {
		_, err := os.Stat(f.path + "run.ckpt")
		return err == nil
	})
	if kill(); process.Wait() == nil {
		f.t.Fatal("the run ended before it was killed")
	}
	// A kill in the middle of a save leaves its temporary file. The next run would remove that, and so seem to change the folder.
	for _, temporary := range must(filepath.Glob(f.path + ".tqs-*.tmp")) {
		must(0, os.Remove(temporary))
	}
}

func TestAHeldRunResumes(t *testing.T) {
	const hold = " --hold j77=3"
	f, line := newFolder(t), heatRun+" --steps 4000"
	f.run(line + hold + " -o @want.npy")
	line += " -o @got.npy --checkpoint @run.ckpt --resume"
	f.killAtCheckpoint(line + hold)
	f.wantFailure(2, line, "other files or flags")
	f.wantFailure(2, line+" --hold j77=4", "other files or flags")
	if notes := f.remarks(line + hold + " --workers 2"); !strings.Contains(notes, "went on from step") || !bytes.Equal(f.bytes("got.npy"), f.bytes("want.npy")) {
		t.Errorf("the resumed run differs: %s", notes)
	}
}

func TestTheKeyOfReleasedCheckpoints(t *testing.T) {
	f, flags := newFolder(t), simulateCommand().Flags()
	f.text("chain.csv", chainEdges)
	must(0, flags.Parse(strings.Fields("--inject a=1 --dt 0.5 --every 1000000")))
	if got := fmt.Sprintf("%x", checkpointKey(f.path+"chain.csv", flags)); got != "4dc01ddcb73788f665a73d66dce79494fe5012f8d86df29e69a02d1fdeaee6a2" {
		t.Errorf("the key has become %s", got)
	}
}
