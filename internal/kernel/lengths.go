package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Shrinkage returns, for each dimension, the power of two that brings its length nearest to the shortest; nil for one length.
// A matrix takes its points multiplied by these, so that trees and samples see about the kernel's own distances.
// Any other factor would round away the differences of coordinates that have a large offset.
func (s Spec) Shrinkage() []float64 {
	if len(s.Lengths) < 2 {
		return nil
	}
	factors, shortest := make([]float64, len(s.Lengths)), slices.Min(s.Lengths)
	for d, length := range s.Lengths {
		factors[d] = math.Ldexp(1, int(math.Round(math.Log2(shortest/length))))
	}
	return factors
}

// metric returns the unit of distance, and the weight of each shrunk coordinate; nil if all are 1.
func (s Spec) metric() (unit float64, weights []float64) {
	if len(s.Lengths) == 0 {
		return s.Length, nil
	}
	shortest := slices.Min(s.Lengths)
	weights = s.Shrinkage()
	for d, factor := range weights {
		weights[d] = shortest / (s.Lengths[d] * factor)
	}
	if !slices.ContainsFunc(weights, func(weight float64) bool { return weight != 1 }) {
		weights = nil
	}
	return s.Length * shortest, weights
}

// Shrink multiplies each point by the factors of Shrinkage.
func (s Spec) Shrink(points dense.Mat) {
	if factors := s.Shrinkage(); factors != nil {
		dense.ScaleColumns(points, factors)
	}
}

// Shrunk returns a view of some points, by axis, as Shrink leaves them.
func (s Spec) Shrunk(points [2]tree.Table) [2]tree.Table {
	if s.Shrinkage() == nil {
		return points
	}
	sources := &shrunkTable{points[tree.Col], s}
	if tree.SameTable(points[tree.Row], points[tree.Col]) {
		return [2]tree.Table{sources, sources}
	}
	return [2]tree.Table{tree.Row: &shrunkTable{points[tree.Row], s}, tree.Col: sources}
}

type shrunkTable struct {
	tree.Table
	spec Spec
}

func (t *shrunkTable) Gather(ctx context.Context, dst dense.Mat, rows []int) error {
	err := t.Table.Gather(ctx, dst, rows)
	t.spec.Shrink(dst)
	return err
}
