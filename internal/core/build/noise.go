package build

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mostUnbalanced is how far the noise may raise the norm before the matrix would look singular, unless its rows and columns are balanced.
const mostUnbalanced = 1e12

// AddNoise adds the noise of shared points to the own blocks of a, which was built without it, as it may dwarf the rest.
// The error keeps its absolute size. It overwrites a.
func AddNoise(r *sweep.Run, m *Sampled, a *form.Piece) (*form.Piece, error) {
	if !m.Shared || m.Noise[tree.Col] == nil {
		return a, nil
	}
	before, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	err = r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		addToOwnBlock(w, a, k, m.Noise[tree.Col][m.Starts[tree.Col][k]:m.Starts[tree.Col][k+1]])
		return nil
	})
	if err != nil {
		return nil, err
	}
	after, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	absolute := a.Error * before
	if a.Error = compress.Relative(absolute, after); absolute == 0 || after <= mostUnbalanced*before {
		return a, nil
	}
	// The noise is then a penalty, and the error is relative to another norm.
	a.Grading, a.Error = form.EitherFirst, 1
	norm, err := apply.AbsoluteError(r, a)
	a.Error = compress.Relative(absolute, norm)
	return a, err
}

// addToOwnBlock adds to the diagonal of node k's own block, where it is stored.
func addToOwnBlock(w *sweep.Scratch, a *form.Piece, k int, noise []float64) {
	if !a.Symmetric {
		own := a.Inner(w, k, a.Node(w, k)).OwnBlock()
		for i, v := range noise {
			own.Row(i)[i] += v
		}
		return
	}
	for entry := range a.OwnDiagonal(k) {
		*entry, noise = *entry+noise[0], noise[1:]
	}
}

// noiseOnLines returns the function that adds to y node k's part of noise·x, at the points of some lines.
func (m *Sampled) noiseOnLines(in tree.Axis, lines, x dense.Mat) func(k int, y dense.Mat) {
	if m.Noise[in] == nil {
		return func(int, dense.Mat) {}
	}
	lineOf := make(map[int]int, lines.Rows)
	for i := range lines.Rows {
		lineOf[User(lines, i)] = i
	}
	return func(k int, y dense.Mat) {
		for j := m.Starts[in][k]; j < m.Starts[in][k]+m.Size(in, k); j++ {
			if i, found := lineOf[User(m.Points[in], j)]; found {
				dense.AddScaled(y.RowView(i, 1), m.Noise[in][j], x.RowView(j, 1))
			}
		}
	}
}
