package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Transpose swaps the two ports of every block, and the two directions of every edge.
func (r *Run) Transpose(a *Piece) (*Piece, error) {
	if a.Interpolative {
		return r.transposeInterpolative(a)
	}
	b, err := r.mapBlocks(a, a.transposed(), a.Down, a.Up, func(old, sp *spinner, to, from int) {
		dense.CopyT(sp.block(to, from), old.block(from, to))
	})
	if err == nil {
		b.Grading = a.Grading.transposed()
	}
	return b, err
}

// transposeInterpolative keeps the form: each node's two bases change places.
func (r *Run) transposeInterpolative(a *Piece) (*Piece, error) {
	profile, err := NewProfile(a.transposed(), a.Down, a.Up, true)
	if err != nil {
		return nil, err
	}
	b, err := NewPiece(profile, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	return b, r.each(b.Shape, func(w *scratch, k int) error {
		from, to := a.nodeIn(w, k), b.nodeAt(k, new(node))
		for axis, basis := range from.bases {
			copy(to.bases[Axis(axis).other()].picks, basis.picks)
			dense.CopyT(to.bases[Axis(axis).other()].weights, basis.weights)
		}
		old, sp := a.operandIn(w, k, 0), b.spinnerIn(w, k)
		for to, from := range sp.blocks {
			if max(to, from) < sp.parentPort() {
				dense.CopyT(sp.block(to, from), old.block(from, to))
			}
		}
		return nil
	})
}

// mapBlocks makes a matrix as accurate as a, each of whose blocks is set from the same node of a.
func (r *Run) mapBlocks(a *Piece, s *Shape, up, down []int, set func(old, sp *spinner, to, from int)) (*Piece, error) {
	b, err := r.assemble(s, up, down, func(w *scratch, k int, sp *spinner) error {
		old := a.operandIn(w, k, 0)
		for to, from := range sp.blocks {
			set(old, sp, to, from)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	b.Error, b.Grading = a.Error, a.Grading
	return b, nil
}
