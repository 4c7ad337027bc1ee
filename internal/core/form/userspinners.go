package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// UserSpinners is a matrix given by its blocks on the user's tree. Ports go by the neighbours that they face, or Own.
type UserSpinners struct {
	Rank func(from, to int) int
	// Fill sets dst, which is zero and not empty.
	Fill func(node, to, from int, dst dense.Mat) error
}

// LayOut returns the whole tree's ranks, and a function that sets dst to the numbers of the nodes at some positions.
// An edge inside a split hub carries the states of all the hub's children below it, stacked. The block between
// two children goes to the node where their paths meet.
func (u UserSpinners) LayOut(t *tree.Tree) (ranks *Ranks, read func(dst []float64, positions tree.Span) error, err error) {
	s := t.Whole()
	// By node: the user's nodes that its edge to its parent serves, and that edge's ranks.
	served, rising, falling := make([][]int, t.Len()), make([]int, t.Len()), make([]int, t.Len())
	for node := range t.Users() {
		if hub := t.UserParent(node); hub >= 0 {
			up, down := u.Rank(node, hub), u.Rank(hub, node)
			for k := node; k != hub; k = t.Parent(k) {
				served[k], rising[k], falling[k] = append(served[k], node), rising[k]+up, falling[k]+down
			}
		}
	}
	up, down := make([]int, t.Len()), make([]int, t.Len())
	for k, p := range s.Parents[:s.Top()] {
		if node := t.Node(k); t.Parent(node) == t.Node(p) {
			up[k], down[k] = rising[node], falling[node]
		} else {
			up[k], down[k] = falling[t.Node(p)], rising[t.Node(p)]
		}
	}
	if ranks, err = NewRanks(s, up, down, Storage{}); err != nil {
		return nil, nil, err
	}
	var sp Spinner
	return ranks, func(dst []float64, positions tree.Span) error {
		clear(dst)
		for k := positions.Lo; k < positions.Hi; k++ {
			up, rest := ranks.partsOf(k, dst)
			if err := u.fillNode(t, k, served, ranks.viewSpinner(k, up, rest, &sp)); err != nil {
				return err
			}
			dst = dst[len(up)+len(rest):]
		}
		return nil
	}, nil
}

func (u UserSpinners) fillNode(t *tree.Tree, k int, served [][]int, sp *Spinner) error {
	node := t.Node(k)
	hub := t.Owner(node)
	// faces lists the hub's ports that lie behind a port of node; nil for a helper's way to its hub.
	faces := func(port int) []int {
		switch j := t.Whole().Neighbour(k, port); {
		case j == tree.Own:
			return []int{tree.Own}
		case t.Node(j) != t.Parent(node):
			return served[t.Node(j)]
		case node == hub:
			return []int{t.UserParent(node)}
		default:
			return nil
		}
	}
	for to, from := range sp.Blocks {
		if dst := sp.Block(to, from); !dst.Empty() {
			if err := u.fillBlock(hub, faces(to), faces(from), served[node], dst); err != nil {
				return err
			}
		}
	}
	return nil
}

// fillBlock sets the block between two groups of a hub's ports. If one group is nil, the
// block passes the other's states to or from their places among those of all.
func (u UserSpinners) fillBlock(hub int, tos, froms, all []int, dst dense.Mat) error {
	rows := dense.Strips{Rest: dst}
	size := func(port, whole int, rank func(int) int) int {
		if port == tree.Own {
			return whole
		}
		return rank(port)
	}
	leaving, arriving := func(j int) int { return u.Rank(hub, j) }, func(j int) int { return u.Rank(j, hub) }
	if tos == nil || froms == nil {
		for _, j := range all {
			if tos == nil {
				if part := rows.Rows(arriving(j)); slices.Contains(froms, j) {
					dense.SetIdentity(part.ColView(stateOffset(froms, j, arriving), part.Rows))
				}
			} else if part := rows.Cols(leaving(j)); slices.Contains(tos, j) {
				dense.SetIdentity(part.RowView(stateOffset(tos, j, leaving), part.Cols))
			}
		}
		return nil
	}
	for _, to := range tos {
		cols := dense.Strips{Rest: rows.Rows(size(to, dst.Rows, leaving))}
		for _, from := range froms {
			if block := cols.Cols(size(from, dst.Cols, arriving)); !block.Empty() {
				if err := u.Fill(hub, to, from, block); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func stateOffset(group []int, j int, rank func(int) int) (offset int) {
	for _, before := range group[:slices.Index(group, j)] {
		offset += rank(before)
	}
	return offset
}
