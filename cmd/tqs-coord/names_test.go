package main

import (
	"bytes"
	"encoding/xml"
	"strings"
	"testing"
)

// awkwardEdges has names that a spreadsheet, a browser, a terminal or our own readers might take for something else.
const awkwardEdges = "from,to\n=1+1,t\nt,<b>&x\nt,\"a,b\"\nt,-5\nt,\"#h\"\nt,7\n7,\"\x1b[31mred\"\n7,time\n7,2020-01-02\n7,\"NA\"\n"

func TestAwkwardNamesMatchWhenReadBack(t *testing.T) {
	f, simulate := newFolder(t), "simulate @edges.csv --nodes @nodes.csv --inject 7=1 "
	f.text("edges.csv", awkwardEdges)
	f.text("nodes.csv", "node,leak\nt,1\n")
	f.run(simulate + "--steady -o @steady.csv")
	f.run(simulate + "--x0 @steady.csv --dt 1 --steps 1 -o @table.csv --plot @trace.svg")
	if got := lastNumber(f.run(simulate + "--x0 @steady.csv --dt 1 --steps 1 --probe 7")); got < 2-1e-12 || got > 2+1e-12 {
		t.Errorf("from the steady state, node 7 moved from 2 to %v", got)
	}
	// The table's inputs sum to 16, and with the injection all leave through the one leak.
	if got := lastNumber(f.run(simulate + "--input @table.csv --dt 1000 --steps 20 --probe t")); got < 17-1e-9 || got > 17+1e-9 {
		t.Errorf("with the table as input, node t settled at %v", got)
	}
	if table := string(f.bytes("table.csv")); !strings.HasPrefix(table, "t,'=1+1,t,") {
		t.Errorf("a spreadsheet would run the header of %q", table)
	}
	f.run("plot @edges.csv -o @tree.svg")
	for _, name := range []string{"trace.svg", "tree.svg"} {
		if svg := f.bytes(name); xml.Unmarshal(svg, new(struct{})) != nil || bytes.Contains(svg, []byte("<b>")) {
			t.Errorf("a name became markup in %s", name)
		}
	}
}

func TestMessagesHoldNoControlCharacters(t *testing.T) {
	f := newFolder(t)
	f.text("edges.csv", awkwardEdges)
	for _, line := range []string{"info @\x1b[2Jgone.csv", "simulate @edges.csv --steady --probe \x1b[2J"} {
		if code, _, stderr := f.try(line); code != 2 || strings.Contains(stderr, "\x1b") {
			t.Errorf("%q: exit %d with %q", line, code, stderr)
		}
	}
}

func TestTextBesideAVectorOfAMatrixWithNoNames(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "2.0,0\n0,4\n")
	f.text("b.csv", "date,value\n2020-01-02,1\n2020-01-01,3\n")
	if code, stdout, stderr := f.try("mul @A.csv @b.csv"); code != 0 || stdout != "2\n12\n" || !strings.Contains(stderr, "keep their order") {
		t.Errorf("exit %d with %q and %q", code, stdout, stderr)
	}
	f.text("short.csv", "date,value\n2020-01-02,1\n")
	f.wantFailure(2, "mul @A.csv @short.csv", "short.csv")
}
