package build

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// AddNoise adds the noise of shared points to the own blocks of a, which was built without it, as it may dwarf the rest.
// The error keeps its absolute size.
func AddNoise(r *sweep.Run, m *Sampled, a *form.Piece) error {
	if !m.Shared || m.Noise[tree.Col] == nil {
		return nil
	}
	before, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return err
	}
	err = form.Fill(r, a, func(_ *sweep.Scratch, k int, sp *form.Spinner) error {
		own := sp.Block(sp.OwnPort(), sp.OwnPort())
		for i := range own.Rows {
			own.Row(i)[i] += m.Noise[tree.Col][m.Starts[tree.Col][k]+i]
		}
		return nil
	})
	if err != nil {
		return err
	}
	after, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	a.Error = compress.Relative(a.Error*before, after)
	return err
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
