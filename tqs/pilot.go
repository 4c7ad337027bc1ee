package tqs

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/forecast"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

const (
	// pilotPoints gives three levels of ranks, in a few tens of megabytes at most.
	pilotPoints = 2048
	// A build first finds its ranks far within the tolerance, and those are what take the memory.
	pilotFiner, pilotFinest = 1000, 1e-14
)

// pilot finds the ranks of a small part of a matrix, for a build that was refused before it had seen any. It returns nil if it fails.
type pilot func() []budget.RankTally

type pilotKey struct{ loc *location }

// withKernelPilot offers the location's build a pilot on the points that come first in sweep order, which lie together.
func (loc *location) withKernelPilot(ctx context.Context, k Kernel, points [2]dense.Mat, options []Option) context.Context {
	if rows, cols := loc.tree.Dims(); max(rows, cols) <= pilotPoints {
		return ctx
	}
	return context.WithValue(ctx, pilotKey{loc}, pilot(func() []budget.RankTally {
		var few [2]dense.Mat
		for axis, all := range points {
			var numbers []float64
			for position, left := 0, pilotPoints; position < loc.tree.Len() && left > 0; position++ {
				own := loc.tree.Index(tree.Axis(axis), position)
				for _, i := range own[:min(len(own), left)] {
					numbers, left = append(numbers, all.Row(i)...), left-1
				}
			}
			few[axis] = dense.Wrap(len(numbers)/all.Cols, all.Cols, numbers)
		}
		a, err := FromKernel(ctx, k, toGonum(few[tree.Col]), toGonum(few[tree.Row]), nil, append(slices.Clip(options), option(func(s *job.Settings) {
			s.Tol, s.MaxRank, s.Exact, s.Progress, s.TaskProgress = max(s.Tol/pilotFiner, pilotFinest), 0, false, nil, nil
		}))...)
		if err != nil {
			return nil
		}
		defer a.discard()
		return forecast.Tally(a.ranks)
	}))
}
