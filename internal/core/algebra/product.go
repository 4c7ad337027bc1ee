package algebra

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mostNoise bounds the part of a product that may be taken for rounding. A product can be far smaller
// than its factors without any cancellation, as when a scaling is undone.
const mostNoise = 1e-6

// Product returns A·B, compressed. Each node must own the same columns of A as rows of B.
// The noise that it drops is what an inverse may carry, so that A·A⁻¹ comes to rank 0.
func Product(r *sweep.Run, a, b *form.Piece, want compress.Accuracy) (*form.Piece, error) {
	size := 1.0
	for _, factor := range []*form.Piece{a, b} {
		if !want.Strict || a.Error+b.Error > 0 {
			norm, err := apply.FiniteNorm(r, factor, apply.QuickNorm())
			if err != nil {
				return nil, err
			}
			size *= norm
		}
	}
	return product(r, a, b, want, size, solve.InverseBound)
}

// product takes noise relative to size, which is ‖A‖·‖B‖, as the operands' errors are, however much smaller the product is.
func product(r *sweep.Run, a, b *form.Piece, want compress.Accuracy, size, noise float64) (*form.Piece, error) {
	c, err := exactProduct(r, a, b, 0)
	if err != nil {
		return nil, err
	}
	exact, err := compress.TargetOf(r, c.Shape, apply.Alternating(r, a).Times(apply.Alternating(r, b)), want.Seed, a, b)
	if err != nil {
		return nil, err
	}
	if !want.Strict {
		exact.Noise = min(noise*size, mostNoise*exact.Norm)
	}
	inherited := a.Error + b.Error
	if inherited > 0 {
		inherited = max(inherited, compress.Relative(inherited*size, exact.Norm))
	}
	return compress.InPlace(r, c, exact, want, inherited)
}

// exactProduct returns A·B + shift·I, and stacks A's states on B's. The message F(k→j) is what B's state j→k, turning round on
// k's side, adds to A's state k→j. With M = A·diag(F(v→k)…, I)·B over the ports, it is M[j,j]. The product's
// blocks are then [A[a,b] M[a,b]; 0 B[a,b]], less the rows of B for a = o and the columns of A for b = o.
func exactProduct(r *sweep.Run, a, b *form.Piece, shift float64) (*form.Piece, error) {
	c, err := form.Allocate(r, a.Reshaped(a.Extent(tree.Row), b.Extent(tree.Col)), tree.Added(a.Up, b.Up), tree.Added(a.Down, b.Down), form.Storage{})
	if err != nil {
		return nil, err
	}
	turns := sweep.NewPortValues(a.Shape)
	err = r.Up(a.Shape, sweep.Quiet, turns.Up, func(w *sweep.Scratch, k int) error {
		inAt, _ := a.PortsAt(w, k)
		weights, rows, cols := form.Arriving(w, &turns, k).Inner(), a.Up[k], b.Down[k]
		left, _ := weights.Right(w, dense.NoTrans, rows, dense.Corner{Data: a.Basis(w, k, tree.Col), Stride: inAt[len(weights)]}, inAt, form.Unread{})
		turn := dense.Corner{Data: w.LastingNumbers(rows * cols), Stride: cols}
		w.Multiply(rows, cols, left.Stride, dense.NoTrans, left, dense.Corner{Data: b.Basis(w, k, tree.Row), Stride: cols}, 0, turn)
		turns.Up.SetNumbers(k, turn.Data, rows, cols)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return c, r.Down(a.Shape, "multiply", turns.Down, func(w *sweep.Scratch, k int) error {
		var fa, fb form.Flat
		a.Flatten(w, k, &fa)
		if fb = fa; b != a {
			b.Flatten(w, k, &fb)
		}
		m, own := turned(w, &fa, form.Arriving(w, &turns, k), &fb), fa.OwnPort()
		for port, child := range a.Children(k) {
			rows, cols := a.Down[child], b.Up[child]
			turns.Down.SetNumbers(child, w.LastingCopy(rows, cols, m.From(fa.OutAt[port], fb.InAt[port])), rows, cols)
		}
		for i := 0; shift != 0 && i < a.Size(tree.Row, k); i++ {
			m.From(fa.OutAt[own]+i, fb.InAt[own]+i).Data[0] += shift
		}
		var f form.Flat
		c.Blank(w, k, &f)
		stackProduct(&f, &fa, &fb, m)
		return c.Unflatten(k, &f)
	})
}

// turned returns M = A·diag(turns)·B as a temporary.
func turned(w *sweep.Scratch, a *form.Flat, turns form.Weights, b *form.Flat) dense.Corner {
	// From so many rows on, multiplying by the zeros A[v,v] and B[v,v] costs more than the calls that go round them.
	const wide = 48
	m, own := dense.Corner{Data: w.Numbers(a.Rows() * b.Cols()), Stride: b.Cols()}, a.OwnPort()
	if b.Rows() < wide {
		left, _ := turns.Right(w, dense.NoTrans, a.Rows(), a.Corner, a.InAt, form.Unread{})
		w.Multiply(a.Rows(), b.Cols(), b.Rows(), dense.NoTrans, left, b.Corner, 0, m)
		return m
	}
	left, at := turns.Right(w, dense.NoTrans, a.Rows(), a.Corner, a.InAt, form.Unread{At: a.OutAt})
	w.Multiply(a.Rows(), b.Cols(), at[own+1]-at[own], dense.NoTrans, left.From(0, at[own]), b.From(at[own], 0), 0, m)
	for v := range own + 2 {
		if v == own || at[v] == at[v+1] {
			continue
		}
		for _, rows := range [...]tree.Span{{Hi: a.OutAt[v]}, {Lo: a.OutAt[v+1], Hi: a.Rows()}} {
			for _, cols := range [...]tree.Span{{Hi: b.InAt[v]}, {Lo: b.InAt[v+1], Hi: b.Cols()}} {
				w.Multiply(rows.Len(), cols.Len(), at[v+1]-at[v], dense.NoTrans, left.From(rows.Lo, at[v]), b.From(at[v], cols.Lo), 1, m.From(rows.Lo, cols.Lo))
			}
		}
	}
	return m
}

// stackProduct sets the blocks [A M; 0 B] of f, which starts as zeros.
func stackProduct(f, a, b *form.Flat, m dense.Corner) {
	own := f.OwnPort()
	for to := range own + 2 {
		aRows, bRows := a.OutAt[to+1]-a.OutAt[to], b.OutAt[to+1]-b.OutAt[to]
		for from := range own + 2 {
			if to == from && to != own {
				continue
			}
			block, aCols, bCols := f.From(f.OutAt[to], f.InAt[from]), a.InAt[from+1]-a.InAt[from], b.InAt[from+1]-b.InAt[from]
			if from != own {
				block.Set(aRows, aCols, dense.NoTrans, a.From(a.OutAt[to], a.InAt[from]))
				block = block.From(0, aCols)
			}
			if block.Set(aRows, bCols, dense.NoTrans, m.From(a.OutAt[to], b.InAt[from])); to != own {
				block.From(aRows, 0).Set(bRows, bCols, dense.NoTrans, b.From(b.OutAt[to], b.InAt[from]))
			}
		}
	}
}
