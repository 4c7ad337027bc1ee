// Command gemm compares the library's matrix product with OpenBLAS on one core.
//
//	taskset -c 0 go run ./bench/gemm                            # AVX-512 against SkylakeX
//	GODEBUG=cpu.avx512f=off taskset -c 0 go run ./bench/gemm    # AVX2 against Haswell
//	go run ./bench/gemm -rounds 11 64x64x64 2000x2000x2000      # other m×k×n
//
// It needs cc and OpenBLAS (on Debian, gcc and libopenblas-dev). taskset is
// optional, and keeps both sides on the same core.
//
// Both compute C = A·B from the same seeded row-major operands. OpenBLAS is
// called from a small C program, which is compiled on each run and times itself.
// It gets one thread, page-aligned operands, and the OPENBLAS_CORETYPE that
// matches the instruction set of our kernels; the table shows what it reports.
//
// A round times a batch of products on each side, and the sides take turns to go
// first. GFLOP/s is 2·m·k·n over the time of a product in the fastest round. The
// ratio is our speed over OpenBLAS's within a round: its median, and its 10th and
// 90th percentiles. The run fails if the results differ by more than rounding.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// batchFlops makes a batch last about 10 ms, which dwarfs refilling the caches.
const batchFlops = 1e9

func main() {
	rounds := flag.Int("rounds", 41, "timed batches on each side")
	flag.Parse()
	shapes := flag.Args()
	if len(shapes) == 0 {
		shapes = []string{"32x32x32", "128x128x128", "8192x64x24"}
	}
	if err := run(shapes, *rounds); err != nil {
		fmt.Fprintln(os.Stderr, "gemm:", err)
		os.Exit(1)
	}
}

func run(shapes []string, rounds int) (err error) {
	if rounds < 1 {
		return errors.New("-rounds must be at least 1")
	}
	dir, err := os.MkdirTemp("", "gemm")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	program, err := compilePeer(dir)
	if err != nil {
		return err
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "m×k×n\tours\tGFLOP/s\tOpenBLAS\tGFLOP/s\tratio\t10% to 90%\tlargest difference")
	for _, shape := range shapes {
		var m, k, n int
		if _, err := fmt.Sscanf(shape+"\n", "%dx%dx%d\n", &m, &k, &n); err != nil || min(m, k, n) < 1 {
			return fmt.Errorf("shape %q is not like 32x32x32", shape)
		}
		c, err := compare(program, m, k, n, rounds)
		if err != nil {
			return fmt.Errorf("%s: %w", shape, err)
		}
		slices.Sort(c.ratios)
		fmt.Fprintf(table, "%d×%d×%d\t%s\t%.1f\t%s\t%.1f\t%.2f\t%.2f to %.2f\t%.1e\n",
			m, k, n, c.ourKernels, c.ourRate, c.peerKernels, c.peerRate,
			c.ratios[rounds/2], c.ratios[rounds/10], c.ratios[rounds-1-rounds/10], c.difference)
	}
	return table.Flush()
}

// comparison is the outcome for one shape.
type comparison struct {
	ourKernels, peerKernels string
	ourRate, peerRate       float64   // GFLOP/s in the fastest round
	ratios                  []float64 // our speed over the peer's, by round
	difference              float64   // the largest between the two results
}

func compare(program string, m, k, n, rounds int) (comparison, error) {
	var w dense.Work
	rng := rand.New(rand.NewPCG(1, 2))
	a, b, ours, theirs := random(rng, m, k), random(rng, k, n), dense.New(m, n), dense.New(m, n)
	p, err := startPeer(program, peerEnvironment(w.Kernels()), a, b)
	if err != nil {
		return comparison{}, err
	}
	defer p.stop()

	flops := 2 * float64(m) * float64(k) * float64(n)
	count := int(min(math.Ceil(batchFlops/flops), 1e6))
	rate := func(d time.Duration) float64 { return flops * float64(count) / float64(d.Nanoseconds()) }
	timeOurs := func() time.Duration {
		start := time.Now()
		for range count {
			w.Gemm(dense.NoTrans, dense.NoTrans, 1, a, b, 0, ours)
		}
		return time.Since(start)
	}

	c := comparison{ourKernels: w.Kernels(), peerKernels: p.kernels}
	for round := -1; round < rounds; round++ { // Round −1 warms both sides.
		var ourTime, peerTime time.Duration
		if round%2 == 0 {
			ourTime = timeOurs()
			peerTime, err = p.time(count)
		} else {
			peerTime, err = p.time(count)
			ourTime = timeOurs()
		}
		if err != nil {
			return c, err
		}
		if round >= 0 {
			c.ourRate, c.peerRate = max(c.ourRate, rate(ourTime)), max(c.peerRate, rate(peerTime))
			c.ratios = append(c.ratios, rate(ourTime)/rate(peerTime))
		}
	}

	if err := p.result(theirs); err != nil {
		return c, err
	}
	for i, v := range ours.Data {
		c.difference = max(c.difference, math.Abs(v-theirs.Data[i]))
	}
	if !(c.difference <= 8*float64(k)*0x1p-53) {
		return c, fmt.Errorf("the results differ by %g", c.difference)
	}
	return c, nil
}

// random returns a matrix of entries uniform in [−1, 1).
func random(rng *rand.Rand, rows, cols int) dense.Mat {
	m := dense.New(rows, cols)
	for i := range m.Data {
		m.Data[i] = 2*rng.Float64() - 1
	}
	return m
}
