//go:build install

package main

import (
	"fmt"
	"regexp"
	"strconv"
	"testing"

	"github.com/dustin/go-humanize"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// advice runs a command line that must be refused, and returns the bytes and the workers that it asks for.
func (f folder) advice(program, line string) (bytes, workers int) {
	f.t.Helper()
	end := f.spawn(program, line, nil)
	said := regexp.MustCompile(`; the whole job needs about (.+?iB), or (\d+) workers of`).FindStringSubmatch(end.stderr)
	if end.code != 1 || said == nil {
		f.t.Fatalf("%s: exit %d with %q", line, end.code, end.stderr)
	}
	return int(must(humanize.ParseBytes(said[1]))), must(strconv.Atoi(said[2]))
}

func TestFollowingARefusalForMemorySucceeds(t *testing.T) {
	// mostOff is how far the estimate may lie above the peak. It may not lie below, since the job must succeed within it.
	const mostOff, n = 1.5, 1 << 17
	program, inputs, r := buildProgram(t, "."), newFolder(t), testkit.NewRand(0)
	inputs.array("line.npy", r.Points("line", n))
	inputs.array("b.npy", r.Gaussian(n, 1))
	inputs.array("B.npy", r.Gaussian(n, 12))
	inputs.array("square.npy", r.Points("square", 14000))
	inputs.array("dense.npy", r.Gaussian(700, 700))
	inputs.run("build --kernel log --points @line.npy --nugget 1e6 --tol 1e-8 -o @log.tqs")
	for name, c := range map[string]struct {
		line, memory string
		remote       bool
	}{
		"a kernel on a line":    {"logdet --kernel log --points line.npy --nugget 1e6 --tol 1e-8", "60MiB", true},
		"a kernel in the plane": {"info --kernel exp --points square.npy --tol 1e-6", "60MiB", false},
		"a dense matrix":        {"info dense.npy", "72MiB", false},
		"a load":                {"info log.tqs", "60MiB", false},
		"a load for a solve":    {"solve log.tqs b.npy", "60MiB", false},
		"many columns":          {"solve log.tqs B.npy", "80MiB", false},
		"a factorisation":       {"solve log.tqs b.npy", "90MiB", false},
	} {
		t.Run(name, func(t *testing.T) {
			f, line := folder{t, inputs.path}, `exec "$0" `+c.line+" --threads 2"
			succeed := func(flags string) int {
				end := f.spawn(program, line+flags, nil)
				if end.code != 0 {
					t.Errorf("with%s: exit %d with %q", flags, end.code, end.stderr)
				}
				return end.peak
			}
			bytes, workers := f.advice(program, line+" --memory "+c.memory)
			if peak := succeed(fmt.Sprint(" --memory ", bytes)); float64(bytes) > mostOff*float64(peak) {
				t.Errorf("the estimate is %d MiB, and the peak %d", bytes>>20, peak>>20)
			}
			succeed(fmt.Sprintf(" --memory %s --workers %d", c.memory, workers))
			if c.remote {
				_, workers = f.advice(program, line+startWorkers(t, 1, "--memory", c.memory))
				succeed(startWorkers(t, workers, "--memory", c.memory))
			}
		})
	}
}
