package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Isolate returns a square matrix with some rows, and the columns of the same numbers, cleared but for a given diagonal entry.
// That takes their unknowns out of a system, as a boundary condition does. A stiff network is solved as accurately as before.
func (a *Matrix) Isolate(ctx context.Context, rows []int, entry float64) (*Matrix, error) {
	t := a.location.tree
	if err := checkSquare(t, "has unknowns to isolate"); err != nil {
		return nil, err
	}
	if err := checkFinite("the diagonal entry", entry); err != nil {
		return nil, err
	}
	n, _ := a.Dims()
	cleared := make([]bool, n)
	for _, i := range rows {
		if i < 0 || i >= n {
			return nil, fault.Inputf("there is no row %d to isolate; the rows are 0 to %d", i, n-1)
		}
		cleared[i] = true
	}
	kept := func(i int) float64 {
		if cleared[i] {
			return 0
		}
		return 1
	}
	masked, err := a.location.matrix(ctx, job.Request{Op: job.Mask}, func(piece *tree.Shape) (job.Input, error) {
		both := make([]float64, 0, piece.Count(tree.Row)+piece.Count(tree.Col))
		for _, axis := range []tree.Axis{tree.Row, tree.Col} {
			t.EachIndex(piece, axis, func(_ int, users []int) {
				for _, i := range users {
					both = append(both, kept(i))
				}
			})
		}
		return job.Vectors(column(both)), nil
	}, a.handle)
	if err != nil {
		return nil, err
	}
	defer masked.discard()
	if masked.leaks, err = a.maskedLeaks(ctx, kept); err != nil {
		return nil, err
	}
	return masked.scaleAndShift(ctx, 1, fixedDiagonal{diagonal{n, n, func(i int) float64 { return entry * (1 - kept(i)) }}})
}

// maskedLeaks counts the edges to the cleared nodes among the leaks of the others.
func (a *Matrix) maskedLeaks(ctx context.Context, kept func(i int) float64) (*leaks, error) {
	if a.leaks == nil {
		return nil, nil
	}
	cleared := dense.New(a.leaks.lines, 1)
	for i := range cleared.Data {
		cleared.Data[i] = 1 - kept(i)
	}
	lost, err := a.mul(ctx, dense.Op(a.leaks.axis == tree.Col), cleared)
	if err != nil {
		return nil, err
	}
	l, sums := *a.leaks, lost.Data
	for i, v := range sums {
		sums[i] = kept(i) * (l.sum(i) - v)
	}
	l.keep(sums)
	return &l, nil
}
