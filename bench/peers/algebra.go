package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// algebraLimit bounds the error of a result that the command compresses to its default tolerance.
const algebraLimit = 1e-9

// algebra compares tqs-coord with another build of it on the tree workload A, by the "apply" that each reports. Both read
// the files that the other build wrote. Errors are those of a result's product with a vector, against the triplets.
func (b *bench) algebra(ctx context.Context) error {
	n := b.size(1<<16, 1<<9) - 1
	s, file := newSystem("tree", testkit.TreeWorkload(n)), func(name string) string { return filepath.Join(b.scratch, name) }
	program, err := b.buildCommand(ctx, "tqs-coord")
	if err := errors.Join(err, pin(b.lastCores(1)), os.WriteFile(file("A.mtx"), matrixMarket(s.entries), 0o600)); err != nil {
		return err
	}
	a, inverse, writer := file("A.tqs"), file("inverse.tqs"), b.released
	if writer == "" {
		writer = program
	}
	for _, args := range [][]string{{"build", file("A.mtx"), "-o", a}, {"inv", a, "-o", inverse}} {
		if _, err := runCommand(ctx, writer, args...); err != nil {
			return err
		}
	}
	image := sparseProduct(s.entries, s.vector)
	var heats []heat
	for _, work := range []struct {
		args    []string
		errorOf func(product []float64) float64
	}{
		{[]string{"add", a, inverse}, func(y []float64) float64 { return s.residual(floats.SubTo(y, y, image)) }},
		{[]string{"mul", a, a}, against(sparseProduct(s.entries, image))},
		{[]string{"inv", a}, s.residual},
		{[]string{"expm", a, "--time", "-1"}, against(decayed(s.entries, s.vector))},
	} {
		ours := commandMaking(ctx, program, work.args, file("ours.tqs"), s.vector, work.errorOf)
		theirs := commandMaking(ctx, b.released, work.args, file("theirs.tqs"), s.vector, work.errorOf)
		if theirs.name = "the other build"; b.released == "" {
			theirs.missing = "needs -released PATH"
		}
		heats = append(heats, heat{fmt.Sprintf("algebra: %s on the tree, N = %d", work.args[0], n), 0.2, ours, theirs})
	}
	return b.races(ctx, algebraLimit, heats...)
}

// commandMaking returns the side of a command that writes a matrix, which is checked by its product with x.
func commandMaking(ctx context.Context, program string, args []string, output string, x []float64, errorOf func([]float64) float64) side {
	return side{
		time: commandTime(ctx, program, slices.Concat(args, []string{"-o", output})...),
		check: func() (float64, error) {
			result, err := tqs.Load(ctx, output)
			if err != nil {
				return 0, err
			}
			y, err := result.MulVec(ctx, x)
			if err != nil {
				return 0, err
			}
			return errorOf(y), nil
		},
	}
}

// decayed returns e^(−A)·x by the Taylor series, for an A whose norm is under 7.
func decayed(a *tqs.Triplets, x []float64) []float64 {
	const degree = 50 // 7⁵⁰/50! is far under rounding
	sum := slices.Clone(x)
	for k := 1.0; k <= degree; k++ {
		x = sparseProduct(a, x)
		floats.Scale(-1/k, x)
		floats.Add(sum, x)
	}
	return sum
}
