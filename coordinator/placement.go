package coordinator

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// site is a cluster as package tqs sees it.
type site struct{ cluster *Cluster }

// placement is one tree's pieces on a cluster's workers.
type placement struct {
	*layout
	shapes []*tree.Shape
}

// layout is what the placements of a matrix and of the results computed from it share.
type layout struct {
	cluster *Cluster
	cuts    []cut // by piece

	idle atomic.Pointer[lane]

	mu sync.Mutex
	at []*member // by piece; replaced, never changed
}

// cut is a piece's top edge.
type cut struct {
	nodes [2]int
	above int // the piece across it, or -1
	cost  float64
}

// Place implements job.Site. The cuts follow from the tree and the number of workers alone.
func (s site) Place(ctx context.Context, tree *tree.Tree) (job.Placement, error) {
	members, err := s.cluster.refresh(ctx)
	if err != nil {
		return nil, err
	}
	plan, err := partition.Split((*tqs.Tree)(tree), len(members), nil)
	if err != nil {
		return nil, err
	}
	p := &placement{layout: &layout{cluster: s.cluster}}
	for _, piece := range plan.Pieces {
		positions := make([]int, len(piece.Nodes))
		for j, node := range piece.Nodes {
			positions[j] = tree.Position(node)
		}
		shape, err := tree.Whole().Cut(positions)
		if err != nil {
			return nil, err
		}
		p.shapes, p.cuts, p.at = append(p.shapes, shape), append(p.cuts, cut{above: -1, cost: piece.Cost}), append(p.at, members[piece.Worker])
	}
	for _, c := range plan.Cuts {
		p.cuts[c.Pieces[0]].nodes, p.cuts[c.Pieces[0]].above = c.Nodes, c.Pieces[1]
	}
	return p, nil
}

// Reshaped implements job.Placement.
func (p *placement) Reshaped(t *tree.Tree) (_ job.Placement, err error) {
	other := &placement{p.layout, make([]*tree.Shape, len(p.shapes))}
	for i, shape := range p.shapes {
		var positions []int
		for _, span := range shape.Spans() {
			for k := span.Lo; k < span.Hi; k++ {
				positions = append(positions, k)
			}
		}
		if other.shapes[i], err = t.Whole().Cut(positions); err != nil {
			return nil, err
		}
	}
	return other, nil
}

// Pieces implements job.Placement.
func (p *placement) Pieces() []*tree.Shape { return p.shapes }

func (l *layout) allPieces() []int {
	pieces := make([]int, len(l.cuts))
	for i := range pieces {
		pieces[i] = i
	}
	return pieces
}

// assignment returns the member for each piece.
func (l *layout) assignment(ctx context.Context) ([]*member, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for tries := len(l.at); tries > 0 && slices.ContainsFunc(l.at, (*member).lost); tries-- {
		if err := l.reassign(ctx); err != nil {
			return nil, err
		}
	}
	return l.at, nil
}

// reassign gives the lost members' pieces, one by one, to whoever has least. Those of a member that is lost meanwhile
// wait for the next search, which may find it back: after a pause of this process, all are lost and all come back.
func (l *layout) reassign(ctx context.Context) error {
	at, load, orphans := slices.Clone(l.at), map[*member]float64{}, []int{}
	for piece, m := range at {
		if load[m] += l.cuts[piece].cost; m.lost() {
			orphans = append(orphans, piece)
		}
	}
	members, err := l.cluster.refresh(ctx)
	if err != nil {
		return err
	}
	for _, piece := range orphans {
		at[piece] = slices.MinFunc(members, func(a, b *member) int { return cmp.Compare(load[a], load[b]) })
		load[at[piece]] += l.cuts[piece].cost
	}
	l.at = at
	return nil
}

// across returns the members at the far ends of a piece's cut edges, the one above first, and last the piece's own.
func (l *layout) across(at []*member, piece int) (members []*member) {
	if above := l.cuts[piece].above; above >= 0 {
		members = append(members, at[above])
	}
	for below, cut := range l.cuts {
		if cut.above == piece {
			members = append(members, at[below])
		}
	}
	return append(members, at[piece])
}

// Workers counts the members that hold pieces, for the advice in a refusal for memory.
func (l *layout) Workers() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	holders := map[*member]bool{}
	for _, m := range l.at {
		holders[m] = true
	}
	return len(holders)
}
