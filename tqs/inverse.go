package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Inverse returns A⁻¹, checked against solves. If A's ranks are minimal and each node owns as many rows
// as columns, the inverse has the same ranks. It fails on the same matrices as [Matrix.Factor].
//
// Undoing the balancing of a matrix in mixed units can magnify the inverse's rounding. A small exact
// one is then inverted by a solve for each column, whose entries pass through this process.
func (a *Matrix) Inverse(ctx context.Context) (*Matrix, error) {
	// The solves cost some 30 ns for each column and each stored number, so this is under a minute.
	const mostWork, mostRows = 1 << 30, 4096
	if err := checkSquare(a.location.userTree(), "has an inverse"); err != nil {
		return nil, err
	}
	x, err := a.derive(ctx, job.Request{Op: job.Inverse}, a.location.tree.Transposed(), nil)
	if n, _ := a.Dims(); err != nil || x.estimate <= DefaultTol || a.estimate > 0 || n > mostRows || n*a.Stored() > mostWork {
		return x, err
	}
	better, err := a.inverseBySolves(ctx, x)
	if better != nil || err != nil {
		x.discard()
		return better, err
	}
	return x, nil
}

// inverseBySolves returns nil unless its result is clearly more accurate than an inverse at hand.
func (a *Matrix) inverseBySolves(ctx context.Context, atHand *Matrix) (*Matrix, error) {
	const clearly = 100
	f, err := a.Factor(ctx)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
	if f.figures.Error > atHand.estimate/clearly {
		return nil, nil
	}
	n, _ := a.Dims()
	identity, err := newDense(n, n)
	if err != nil {
		return nil, err
	}
	dense.SetIdentity(identity)
	s, err := f.solve(ctx, dense.NoTrans, identity)
	if err != nil || s.Error > atHand.estimate/clearly {
		return nil, ctx.Err() // what is at hand stands, with its own estimate
	}
	return atHand.location.denseMatrix(ctx, build.InMemory(s.x), compress.Accuracy{Tol: DefaultTol / clearly}, s.Error)
}
