package coordinator

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// The model is that of docs/scaling.md. With -v this prints the table there.
func TestTheScalingModelAgainstTheCounters(t *testing.T) {
	const n, leaf = 1 << 14, 64
	ctx, circle := t.Context(), testkit.KernelWorkloads(n)[1]
	b := testkit.NewRand(0).Gaussian(n, 1)
	want := must(must(must(tqs.FromKernel(ctx, circle.Kernel, circle.Points, nil, nil, tqs.Tol(1e-8))).Factor(ctx)).Solve(ctx, b)).X
	for _, workers := range []int{2, 4, 7, 16, 33, 64} {
		c := embedded(t, workers)
		var last Link
		// since returns the mean bytes and messages on a cut edge since the last call.
		since := func() (bytes, messages float64) {
			var now Link
			for _, link := range c.Links() {
				now.Bytes, now.Messages = now.Bytes+link.Bytes, now.Messages+link.Messages
			}
			cuts := float64(len(c.Links()))
			bytes, messages, last = float64(now.Bytes-last.Bytes)/cuts, float64(now.Messages-last.Messages)/cuts, now
			return bytes, messages
		}
		a := must(tqs.FromKernel(ctx, circle.Kernel, circle.Points, nil, nil, tqs.Tol(1e-8), c.Place()))
		buildBytes, buildMessages := since()
		must(a.Mul(ctx, b))
		mulBytes, mulMessages := since()
		factors := must(a.Factor(ctx))
		factorBytes, factorMessages := since()
		if !mat.Equal(must(factors.Solve(ctx, b)).X, want) {
			t.Errorf("%d workers gave other bits", workers)
		}
		solveBytes, solveMessages := since()

		var r, treeRank, most float64
		cut, cuts := map[[2]int]bool{}, float64(len(c.Links()))
		for _, link := range c.Links() {
			cut[link.Nodes] = true
		}
		for edge := range a.Ranks() {
			if treeRank += float64(edge.Rank) / float64(2*a.Tree().Len()); cut[[2]int{edge.From, edge.To}] {
				r += float64(edge.Rank) / cuts
			}
		}
		held, _ := survey(ctx, c.client, c.config.Join, time.Minute)
		for _, w := range held {
			most = max(most, float64(w.Stored))
		}
		t.Logf("| %d | %.0f | %.0f | %.2f | %.0f | %.0f | %.0f | %.0f |", workers, cuts, r, most*float64(workers)/float64(a.Stored()),
			buildBytes, mulBytes, factorBytes, solveBytes)
		for what, pair := range map[string][2]float64{
			"build rounds":  {buildMessages, 210},
			"factor rounds": {factorMessages, 52},
			"solve rounds":  {solveMessages, 16},
			"stored":        {float64(a.Stored()), n * (leaf/2 + 4 + treeRank + treeRank*treeRank/leaf)},
			"build bytes":   {buildBytes, 8*r*r + 4000*r + 25000},
			"product bytes": {mulBytes, 16*r + 40},
			"factor bytes":  {factorBytes, 8*r*r + 90*r + 1600},
			"solve bytes":   {solveBytes, 40*r + 560},
		} {
			if ratio := pair[0] / pair[1]; !(0.7 < ratio && ratio < 1.4) {
				t.Errorf("%d workers, %s: %.0f counted, %.0f in the model", workers, what, pair[0], pair[1])
			}
		}
		if limit := float64(workers) * math.Log2(float64(workers)+1); cuts > limit || mulMessages != 2 || most > 1.5*float64(a.Stored())/float64(workers) {
			t.Errorf("%d workers: %v cut edges, %v messages a product, %v numbers on one", workers, cuts, mulMessages, most)
		}
	}
}
