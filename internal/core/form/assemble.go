package form

import (
	"cmp"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Allocate returns a piece of zeros, within the run's budget.
func Allocate(r *sweep.Run, s *tree.Shape, up, down []int, storage Storage) (*Piece, error) {
	ranks, err := NewRanks(s, up, down, storage)
	if err != nil {
		return nil, err
	}
	return NewPiece(ranks, r.Pool.Memory())
}

// Filler sets blocks of node k's spinner. Of a symmetric one only sp.Up and the entries on and below the diagonal count.
type Filler func(w *sweep.Scratch, k int, sp *Spinner) error

// Assemble makes a plain piece with the given ranks, whose spinners start at zero and are set by fill.
func Assemble(r *sweep.Run, s *tree.Shape, up, down []int, fill Filler) (*Piece, error) {
	return AssembleAs(r, s, up, down, Storage{}, fill)
}

// AssembleAs is Assemble for a storage that is not interpolative.
func AssembleAs(r *sweep.Run, s *tree.Shape, up, down []int, storage Storage, fill Filler) (*Piece, error) {
	p, err := Allocate(r, s, up, down, storage)
	if err != nil {
		return nil, err
	}
	return p, Fill(r, p, fill)
}

// Fill finishes a new piece, and refuses one that overflowed.
func Fill(r *sweep.Run, p *Piece, fill Filler) error { return FillInStage(r, sweep.Quiet, p, fill) }

// FillInStage is Fill that reports its progress.
func FillInStage(r *sweep.Run, stage string, p *Piece, fill Filler) error {
	return r.Up(p.Shape, stage, nil, func(w *sweep.Scratch, k int) error { return cmp.Or(p.FillNode(w, k, fill), p.CheckFinite(k)) })
}

// FillNode has fill write node k.
func (p *Piece) FillNode(w *sweep.Scratch, k int, fill Filler) error {
	var n Node
	sp := &viewsOf(w).spinner
	p.frame(k, p.NodeAt(k, &n), sp)
	if sp.lowerOnly = p.Symmetric; p.Symmetric {
		if clear(sp.inner); !p.Interpolative {
			sp.Up = n.Bases[tree.Col].Weights
		}
	}
	if err := fill(w, k, sp); err != nil {
		return err
	}
	if p.Symmetric {
		p.pack(k, &n, sp)
	}
	return nil
}

// CheckFinite refuses node k if it overflowed.
func (p *Piece) CheckFinite(k int) error {
	up, rest := p.parts(k)
	if !dense.AllFinite(up) || !dense.AllFinite(rest) {
		return fault.Overflow("the result")
	}
	return nil
}

// MapBlocks makes a plain matrix as accurate as a, each of whose blocks is set from the same node of a.
func MapBlocks(r *sweep.Run, a *Piece, s *tree.Shape, up, down []int, set func(old, sp *Spinner, to, from int)) (*Piece, error) {
	return mapBlocksAs(r, a, s, up, down, Storage{}, set)
}

func mapBlocksAs(r *sweep.Run, a *Piece, s *tree.Shape, up, down []int, storage Storage, set func(old, sp *Spinner, to, from int)) (*Piece, error) {
	b, err := AssembleAs(r, s, up, down, storage, func(w *sweep.Scratch, k int, sp *Spinner) error {
		old := a.Operand(w, k, 0)
		for to, from := range sp.Blocks {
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

// Restored returns a in a storage that is not interpolative. For a symmetric one, its blocks must be mirrored.
func Restored(r *sweep.Run, a *Piece, storage Storage) (*Piece, error) {
	if a.Storage == storage {
		return a, nil
	}
	return mapBlocksAs(r, a, a.Shape, a.Up, a.Down, storage, func(old, sp *Spinner, to, from int) { dense.Copy(sp.Block(to, from), old.Block(to, from)) })
}
