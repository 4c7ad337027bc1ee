// Command peers measures the library beside its peers, checks the answers of both, and prints
// a Markdown table.
//
//	go run ./bench/peers                      # everything
//	go run ./bench/peers -quick               # small sizes, to see that it works
//	go run ./bench/peers -only graphs -scale 0.1
//	go run ./bench/peers -only neuron,spikes,spike-times -swc cell.swc
//	go run ./bench/peers -only dense,tree -cpuprofile cpu.prof
//	go tool pprof -tagfocus 'work=cauchy: build' cpu.prof
//
// It runs on Linux, from within the module, whose commands it builds.
// The peers are C and Python programs that it compiles or starts as it goes,
// from Debian's gcc, libopenblas-dev, libhmat-oss-dev, libsuitesparse-dev, python3-scipy and python3-neuron.
// A row whose peer is missing names the package, and still has our figure.
//
// # Method
//
// The library runs with its default settings, but for the tolerance and the number of threads.
// Each peer gets its best: one thread, OpenBLAS's kernels for our instruction set, and a malloc
// that keeps its memory. GODEBUG=cpu.avx512f=off moves both sides to AVX2. Unless a row says
// otherwise, both are pinned to the same core. A peer times itself, so no pipe is in its figure.
//
// Each side first warms up, and finds how many calls make a batch of 50 ms. A round times a batch
// of each, and the sides take turns to go first. Rounds go on for two seconds, and there are at
// least five. Go's collector runs as usual within a batch, and finishes untimed after it.
// A figure is the median of the rounds. The ratio is ours over the peer's within a round:
// its median, and its 10th and 90th percentiles. The very first call, which finds caches and memory cold, is shown
// in brackets. A figure with no brackets is that of a single call.
// Peak memory is this process's resident size, with the workload in it and Go's default collector.
//
// Errors are relative, and each group's function says of what. The command fails if one is too
// large, but not if a target is missed.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
)

// tolerance is that of every build from dense entries or from a kernel, but in the plane.
const tolerance = 1e-8

// group is a set of rows that share their workloads.
type group struct {
	name string
	run  func(*bench, context.Context) error
}

func allGroups() []group {
	return append([]group{
		{"gemm", (*bench).gemm},
		{"dense", (*bench).dense},
		{"hmat", (*bench).hmat},
		{"series", (*bench).series},
		{"plane", (*bench).plane},
		{"high-rank", (*bench).highRank},
		{"small", (*bench).small},
		{"tree", (*bench).tree},
		{"algebra", (*bench).algebra},
		{"modes", (*bench).modes},
		{"control", (*bench).control},
		{"control-growth", (*bench).controlGrowth},
		{"neuron", (*bench).neuron},
		{"spikes", (*bench).spikes},
		{"spike-times", (*bench).spikeTimes},
		{"epidemic", (*bench).epidemic},
		{"oscillators", (*bench).oscillators},
		{"bandwidth", (*bench).bandwidth},
		{"cores", (*bench).twoCores},
		{"cluster", (*bench).cluster},
		{"files", (*bench).files},
		{"python", (*bench).python},
	}, graphGroups()...)
}

// bench is one run of the command.
type bench struct {
	quick   bool
	scale   float64 // of the nodes of the graphs with loops
	swc     string  // the morphology to simulate, or empty for a generated one
	scratch string  // a folder for programs and files
	cores   []int   // those that the command was given
	table   table

	released string // another build of tqs-coord, or empty
}

// size picks between the size of a full run and that of a quick one.
func (b *bench) size(full, quick int) int {
	if b.quick {
		return quick
	}
	return full
}

// lastCores returns so many of the cores. The first tends to serve the system's interrupts.
func (b *bench) lastCores(count int) []int { return b.cores[len(b.cores)-count:] }

func main() {
	b := bench{table: table{out: os.Stdout}}
	only := flag.String("only", "", "run only these `groups`, with commas between: "+groupNames()+"; or graphs, for those from mesh on")
	profile := flag.String("cpuprofile", "", "write a CPU profile to `file`; the tag \"work\" names the row of a timed sample")
	flag.BoolVar(&b.quick, "quick", false, "use small sizes and few rounds, to which the targets do not apply")
	flag.Float64Var(&b.scale, "scale", 1, "give the graphs with loops, and control-growth, this `fraction` of their nodes")
	flag.StringVar(&b.swc, "swc", "", "simulate the neuron in this SWC `file`, and not a generated one")
	flag.StringVar(&b.released, "released", "", "compare the algebra with the build of tqs-coord at this `path`")
	flag.BoolVar(&b.table.targets, "targets", false, "also show the project's own target for each row, and whether it is met")
	flag.Parse()
	if flag.NArg() > 0 || !(0 < b.scale && b.scale <= 1) {
		flag.Usage()
		os.Exit(2)
	}
	if err := b.run(*only, *profile); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func groupNames() string {
	var names []string
	for _, g := range allGroups() {
		names = append(names, g.name)
	}
	return strings.Join(names, ", ")
}

func selectGroups(only string) (selected []group, err error) {
	all := allGroups()
	if only == "" {
		return all, nil
	}
	for name := range strings.SplitSeq(only, ",") {
		if name == "graphs" {
			selected = append(selected, graphGroups()...)
			continue
		}
		i := slices.IndexFunc(all, func(g group) bool { return g.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no group %q; the groups are %s", name, groupNames())
		}
		selected = append(selected, all[i])
	}
	return selected, nil
}

func (b *bench) run(only, profile string) (err error) {
	groups, err := selectGroups(only)
	if err != nil {
		return err
	}
	if b.cores, err = allowedCores(); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "peers"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if profile != "" {
		file, err := os.Create(profile)
		if err != nil {
			return err
		}
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	b.table.start(len(b.cores), b.quick || b.scale < 1)
	for _, g := range groups {
		if err := pin(b.lastCores(1)); err != nil {
			return err
		}
		if failure := g.run(b, ctx); ctx.Err() != nil {
			return ctx.Err()
		} else if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", g.name, failure))
		}
		runtime.GC()
	}
	return errors.Join(err, b.table.inaccurate)
}
