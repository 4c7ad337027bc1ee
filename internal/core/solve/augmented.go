package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// augmented returns [d_Row·I A; Aᵀ d_Col·I]. A node owns its rows of A and then its columns, and a state is A's above Aᵀ's.
func augmented(r *sweep.Run, a *form.Piece, diagonal func(axis tree.Axis, i int) float64) (*form.Piece, error) {
	both, ranks := a.Extent(tree.Row).Plus(a.Extent(tree.Col)), tree.Added(a.Up, a.Down)
	system, err := form.MapBlocks(r, a, a.Reshaped(both, both), ranks, ranks, func(old, sp *form.Spinner, to, from int) {
		dst, plain, mirror, own := sp.Block(to, from), old.Block(to, from), old.Block(from, to), sp.OwnPort()
		// A reads the second part of a node's own unknowns, and Aᵀ the first.
		plainAt, mirrorAt := 0, plain.Cols
		if from == own {
			plainAt, mirrorAt = mirror.Rows, 0
		}
		dense.Copy(dst.View(0, plainAt, plain.Rows, plain.Cols), plain)
		dense.CopyT(dst.View(plain.Rows, mirrorAt, mirror.Cols, mirror.Rows), mirror)
	})
	if err != nil {
		return nil, err
	}
	return system, r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		sp, at := system.Spinner(w, k), 0
		for _, axis := range []tree.Axis{tree.Row, tree.Col} {
			for i := a.Starts[axis][k]; i < a.Starts[axis][k+1]; i, at = i+1, at+1 {
				sp.Block(sp.OwnPort(), sp.OwnPort()).Set(at, at, diagonal(axis, i))
			}
		}
		return nil
	})
}

// augmentedPart returns node k's rows, among the augmented system's vectors, that belong to one axis of A.
func augmentedPart(s *tree.Shape, axis tree.Axis, k int, v dense.Mat) dense.Mat {
	return v.RowView(s.Starts[tree.Row][k+int(axis)]+s.Starts[tree.Col][k], s.Size(axis, k))
}

// embed returns vectors of the augmented system that are v along one axis and zero along the other.
func embed(s *tree.Shape, axis tree.Axis, v dense.Mat) dense.Mat {
	both := dense.New(s.Count(tree.Row)+s.Count(tree.Col), v.Cols)
	for k := range s.Len() {
		dense.Copy(augmentedPart(s, axis, k, both), s.OwnRows(axis, k, v))
	}
	return both
}

func extract(s *tree.Shape, axis tree.Axis, both dense.Mat) dense.Mat {
	v := dense.New(s.Count(axis), both.Cols)
	for k := range s.Len() {
		dense.Copy(s.OwnRows(axis, k, v), augmentedPart(s, axis, k, both))
	}
	return v
}
