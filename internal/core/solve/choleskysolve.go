package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// bundleStep changes node k's bundle in place. The rows that the node passes on come first in the changed one.
type bundleStep func(w *sweep.Scratch, k int, bundle []float64, cols int)

// sweeps returns the piece's rows of B after a step at each node on the way up, and one on the way down. Either may be nil.
// A finished row stays in its place in the bundle, so it ends at some row of the node's subtree.
func (f *cholesky) sweeps(r *sweep.Run, b dense.Mat, rising, falling bundleStep) (dense.Mat, error) {
	x, states, cols := tree.Vectors{Mat: r.NewMat(b.Rows, b.Cols)}, form.BorrowStates(r, f.ports, b.Cols), b.Cols
	defer states.GiveBack()
	given := tree.Vectors{Mat: b}
	err := r.Up(f.a.Shape, sweep.Quiet, sweep.Slots(states.Edge), func(w *sweep.Scratch, k int) error {
		bundle, own := states.Room(w, k, &x), f.a.Size(tree.Row, k)
		given.Load(tree.Span{Lo: f.ports.OwnAt[k], Hi: f.ports.OwnAt[k+1]}, bundle[len(bundle)-own*cols:])
		if rising != nil {
			rising(w, k, bundle, cols)
		}
		copy(states.At(k), bundle)
		return nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	return x.Mat, r.Down(f.a.Shape, "solve", sweep.Slots(states.Edge), func(w *sweep.Scratch, k int) error {
		bundle := states.Room(w, k, &x)
		if copy(bundle, states.At(k)); falling != nil {
			falling(w, k, bundle, cols)
		}
		states.Deliver(k, bundle, &x)
		return nil
	})
}

// root returns the piece's rows of op(W)·B, or of op(W)⁻¹·B.
func (f *cholesky) root(r *sweep.Run, op dense.Op, inverse bool, b dense.Mat) (dense.Mat, error) {
	switch {
	case inverse && op == dense.NoTrans:
		return f.sweeps(r, b, f.forward(true), nil)
	case inverse:
		return f.sweeps(r, b, nil, f.backward(true))
	case op == dense.NoTrans:
		return f.sweeps(r, b, nil, f.backward(false))
	default:
		return f.sweeps(r, b, f.forward(false), nil)
	}
}

// triangle returns the step of R that belongs to W⁻¹ and its transpose, or else to W's.
func triangle(w *sweep.Scratch, inverse bool, op dense.Op, r *dense.Trapezoid, x []float64, cols int) {
	if inverse {
		w.SolveTrapezoid(op, r, x, cols)
	} else {
		w.MulTrapezoid(!op, r, x, cols)
	}
}

// forward returns a node's part of W⁻¹, or else of Wᵀ.
func (f *cholesky) forward(inverse bool) bundleStep {
	return func(w *sweep.Scratch, k int, bundle []float64, cols int) {
		var rec choleskyRecord
		f.record(k, &rec)
		all := w.Numbers(len(bundle))
		others, passed := all[:rec.r.Rows*cols], all[rec.r.Rows*cols:]
		if !f.byPicks {
			f.scaleOwnRows(k, inverse, bundle, cols)
			w.ApplyQLeft(dense.NoTrans, rec.reflectors, rec.tau, dense.Wrap(rec.r.Cols, cols, bundle))
			copy(others, bundle[copy(passed, bundle):])
		} else {
			basis := &f.a.Node(w, k).Bases[tree.Col]
			if basis.Split(w, bundle, passed, others, cols); inverse {
				w.Apply(dense.Trans, -1, &basis.Weights, passed, 1, others, cols)
			} else {
				w.Apply(dense.NoTrans, 1, &basis.Weights, others, 1, passed, cols)
			}
		}
		triangle(w, inverse, dense.Trans, &rec.r, all, cols)
		copy(bundle[copy(bundle, passed):], others)
	}
}

// backward returns the transpose of forward.
func (f *cholesky) backward(inverse bool) bundleStep {
	return func(w *sweep.Scratch, k int, bundle []float64, cols int) {
		var rec choleskyRecord
		f.record(k, &rec)
		all := w.Numbers(len(bundle))
		others, passed := all[:rec.r.Rows*cols], all[rec.r.Rows*cols:]
		copy(others, bundle[copy(passed, bundle):])
		if triangle(w, inverse, dense.NoTrans, &rec.r, all, cols); !f.byPicks {
			copy(bundle[copy(bundle, passed):], others)
			w.ApplyQLeft(dense.Trans, rec.reflectors, rec.tau, dense.Wrap(rec.r.Cols, cols, bundle))
			f.scaleOwnRows(k, inverse, bundle, cols)
			return
		}
		basis := &f.a.Node(w, k).Bases[tree.Col]
		if inverse {
			w.Apply(dense.NoTrans, -1, &basis.Weights, others, 1, passed, cols)
		} else {
			w.Apply(dense.Trans, 1, &basis.Weights, passed, 1, others, cols)
		}
		basis.Merge(w, bundle, passed, others, cols)
	}
}
