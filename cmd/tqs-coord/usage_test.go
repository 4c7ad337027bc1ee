package main

import (
	"strings"
	"testing"
)

func TestHelpHasHeadings(t *testing.T) {
	for line, want := range map[string][]string{
		"--help":       {"Build and apply:", "solve", "Make another matrix:", "inv", "Cluster:", "status", "completion"},
		"solve --help": {"Flags:", "--output", "Matrix:", "--tol", "Kernel:", "--points", "--nodes", "Text files:", "--decimal", "Where it runs:", "--join"},
	} {
		rest := newFolder(t).run(line)
		for _, part := range want {
			var found bool
			if _, rest, found = strings.Cut(rest, part); !found {
				t.Fatalf("%s: %q is missing or out of order", line, part)
			}
		}
	}
}

func TestCompletion(t *testing.T) {
	const noFiles, byExtension = ":4\n", ":8\n"
	for line, want := range map[string]string{
		"build --kernel m":    "matern32\nmatern52\n",
		"build --tree h":      "hss\n:0\n",
		"build --output A":    "tqs\n" + byExtension,
		"solve --output x":    "npy\ncsv\nmtx\ntqs\n" + byExtension,
		"mul --output x":      "tqs\n",
		"plot --output x":     "png\nsvg\n" + byExtension,
		"solve A":             "nexus\n" + byExtension,
		"solve A.mtx b.csv x": noFiles,
		"solve --tol 1":       noFiles,
		"simulate --method c": "cn\tCrank-Nicolson\nrk\tadaptive Runge-Kutta\n" + noFiles,
	} {
		if got := newFolder(t).run("__complete " + line); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestQuietOffATerminal(t *testing.T) {
	code, stdout, stderr := newFolder(t).try("solve ../../examples/data/network.mtx ../../examples/data/heat.csv --workers 2")
	if code != 0 || stderr != "" || strings.Count(stdout, "\n") != 500 || strings.ContainsAny(stdout, "\x1b\r") {
		t.Errorf("exit %d with %q, and %.100q on standard output", code, stderr, stdout)
	}
}

func TestReadersHeedTheMemoryFlag(t *testing.T) {
	f := newFolder(t)
	f.text("A.csv", "1.5")
	f.text("B.mtx", "%%MatrixMarket matrix coordinate real general\n4000 4000 1\n1 1 1\n")
	f.wantFailure(2, "solve @A.csv @B.mtx --memory 100MiB", "B.mtx", "122 MiB", "100 MiB")
}
