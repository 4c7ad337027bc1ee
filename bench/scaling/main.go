// Command scaling runs each operation of the algebra on a binary tree of scalar nodes and on one
// ten times as large, and prints how its time and its memory grow. Time is the least of a few runs,
// and memory is all the bytes that one run allocates.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"text/tabwriter"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

type operation struct {
	name string
	run  func()
}

func operations(ctx context.Context, n int) []operation {
	a := testkit.Must(tqs.FromSparse(ctx, testkit.TreeWorkload(n), nil, tqs.Threads(1)))
	x, factors, b := testkit.Must(a.Inverse(ctx)), testkit.Must(a.Factor(ctx)), testkit.NewRand(0).Gaussian(n, 1)
	c := testkit.Must(testkit.Must(a.Complex(ctx)).Shift(ctx, 1i))
	return []operation{
		{"compress", func() { testkit.Must(x.Compress(ctx)) }},
		{"add", func() { testkit.Must(a.Add(ctx, 1, 2, x)) }},
		{"shift", func() { testkit.Must(x.Shift(ctx, 1)) }},
		{"transpose", func() { testkit.Must(x.Transpose(ctx)) }},
		{"mul", func() { testkit.Must(x.Product(ctx, x)) }},
		{"inv", func() { testkit.Must(a.Inverse(ctx)) }},
		{"diag", func() { testkit.Must(x.Diag(ctx)) }},
		{"logdet", func() { logDet(testkit.Must(a.Factor(ctx)).LogDet(ctx)) }},
		{"trace", func() { testkit.Must(x.Trace(ctx)) }},
		{"frobenius", func() { testkit.Must(x.FrobeniusNorm(ctx)) }},
		{"norm2", func() { testkit.Must(x.Norm2(ctx)) }},
		{"cond", func() { testkit.Must(factors.Cond(ctx)) }},
		{"lstsq", func() { testkit.Must(a.LeastSquares(ctx, b, 0.1)) }},
		{"expm", func() { testkit.Must(a.Exp(ctx, -1)) }},
		{"complex inv", func() { testkit.Must(c.Inverse(ctx)) }},
		{"complex logdet", func() { logDet(testkit.Must(c.Factor(ctx)).LogDet(ctx)) }},
	}
}

func logDet[Sign float64 | complex128](value float64, _ Sign, err error) { testkit.Must(value, err) }

func (o operation) measure() (seconds, bytes float64) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	start := time.Now()
	o.run()
	seconds = time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	return seconds, float64(after.TotalAlloc - before.TotalAlloc)
}

func main() {
	nodes, runs := flag.Int("nodes", 10000, "size of the smaller tree"), flag.Int("runs", 3, "runs of each operation")
	flag.Parse()
	small, large := operations(context.Background(), *nodes), operations(context.Background(), 10**nodes)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "operation\tµs a node\ttime ×\tmemory ×")
	for i := range small {
		seconds, bytes := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{}
		for range *runs {
			for size, o := range []operation{small[i], large[i]} {
				s, b := o.measure()
				seconds[size], bytes[size] = min(seconds[size], s), b
			}
		}
		fmt.Fprintf(table, "%s\t%.2f\t%.1f\t%.1f\n", small[i].name, 1e5*seconds[1]/float64(*nodes), seconds[1]/seconds[0], bytes[1]/bytes[0])
	}
	testkit.Must(0, table.Flush())
}
