package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const modeCount = 10

// modes compares with SciPy's eigsh, with shift and invert, on the Laplacian of a random recursive tree with random weights.
// Each side starts from its own form of the matrix, factors it and returns the vectors. One call of the peer's takes
// so long that each side is timed once. The error is that of modesError.
func (b *bench) modes(ctx context.Context) error {
	for _, leak := range []float64{0.01, 0} {
		if err := b.modesWith(ctx, leak); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) modesWith(ctx context.Context, leak float64) error {
	// SciPy cannot factor a singular matrix. This is well below the least eigenvalue but 0, which is near 1e-6.
	const offZero = -1e-8
	n, shift := b.size(1e6, 5000), 0.0
	if leak == 0 {
		shift = offZero
	}
	entries := recursiveTree(n, leak)
	a, err := tqs.FromSparse(ctx, entries, nil, tqs.Threads(1))
	if err != nil {
		return err
	}
	p, err := b.pythonPeer(ctx, "SciPy's eigsh", "eigsh.py", "scipy", "python3-scipy")
	if err != nil {
		return err
	}
	if err := p.start(asFloats(entries.I), asFloats(entries.J), entries.V, []float64{modeCount, shift}); err != nil {
		return err
	}
	defer p.stop()
	var (
		values  []float64
		vectors *mat.Dense
	)
	work := fmt.Sprintf("modes: %d of a random tree with leaks of %g, N = %d", modeCount, leak, n)
	ours, err := timed(func() error {
		e, err := a.Eigs(ctx, tqs.EigsOptions{Count: modeCount})
		if values = e.Values; err == nil {
			vectors, err = e.Vectors.Dense(ctx)
		}
		return err
	}, func() (float64, error) { return modesError(entries, values, vectors), nil }).once(ctx, work)
	if err != nil {
		return err
	}
	theirs, err := p.side("modes", func(result []float64) float64 {
		theirValues := result[:modeCount]
		return max(modesError(entries, theirValues, mat.NewDense(n, modeCount, result[modeCount:])), floats.Distance(theirValues, values, math.Inf(1)))
	}).once(ctx, "SciPy")
	if err != nil {
		return err
	}
	return b.race(ctx, goal{work: work, atMost: 1, errorLimit: 1e-10}, ours, theirs)
}

// modesError is the largest of the ‖A·x − λ·x‖ and of the distance of XᵀX from I. The peer's also has the distance of its values from ours. The weights are about 1.
func modesError(a *tqs.Triplets, values []float64, x *mat.Dense) float64 {
	worst := testkit.Norm2(testkit.Difference(testkit.Product(x.T(), x), testkit.Identity(len(values))))
	for j, value := range values {
		v := mat.Col(nil, j, x)
		rest := sparseProduct(a, v)
		floats.AddScaled(rest, -value, v)
		worst = max(worst, floats.Norm(rest, 2))
	}
	return worst
}

// recursiveTree joins each node to a random earlier one. The nodes are numbered backwards, so that SciPy can eliminate them in order.
func recursiveTree(n int, leak float64) *tqs.Triplets {
	a, r := &tqs.Triplets{Rows: n, Cols: n}, testkit.NewRand(1)
	for i := range n {
		if a.Add(i, i, leak); i < n-1 {
			parent, weight := i+1+r.IntN(n-1-i), 0.5+r.Float64()
			a.Add(i, i, weight)
			a.Add(parent, parent, weight)
			a.Add(i, parent, -weight)
			a.Add(parent, i, -weight)
		}
	}
	return a
}
