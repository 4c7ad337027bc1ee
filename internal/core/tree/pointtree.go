package tree

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// OfPoints returns a balanced binary tree whose leaves own nearby sources, at most leaf each, as columns. points has the
// targets and the sources, by axis. Targets follow the same cuts, so every matrix of the same sources has the same nodes and columns.
//
// Points that are not in memory are first cut into buckets by passes over them, and only one bucket is held at a time. The tree is the same.
func OfPoints(ctx context.Context, points [2]Table, leaf, threads int, memory budget.Limit) (*Tree, error) {
	targets, _ := points[Row].Dims()
	sources, _ := points[Col].Dims()
	nodes := nodesOver(sources, leaf)
	if err := Fits(memory, nodes, targets, sources); err != nil {
		return nil, err
	}
	p := &pointTree{
		ctx: ctx, points: points, leaf: leaf, threads: ThreadCount(threads), shared: SameTable(points[Row], points[Col]),
		spec: Spec{Parent: make([]int, nodes), Size: [2][]int{make([]int, nodes), make([]int, nodes)}},
	}
	cuts, err := cutInPasses(ctx, points[Col], leaf)
	if err == nil {
		p.starts[Col], p.spec.Order[Col], err = cuts.group(ctx, points[Col])
	}
	if p.starts[Row], p.spec.Order[Row] = p.starts[Col], p.spec.Order[Col]; err == nil && !p.shared {
		p.starts[Row], p.spec.Order[Row], err = cuts.group(ctx, points[Row])
	}
	if err == nil {
		err = p.growTop(nodes-1, -1, Span{Hi: len(cuts)})
	}
	if err != nil {
		return nil, err
	}
	return New(p.spec)
}

// nodesOver returns the count of nodes in the PointTree of so many sources.
func nodesOver(sources, leaf int) int {
	// Halving leaves parts of two sizes that differ by one, so the last level is the only one that may be split in part.
	parts := 1
	for sources/parts > leaf {
		parts *= 2
	}
	if sources/parts == leaf {
		parts += sources % parts
	}
	return 2*parts - 1
}

// pointTree fills in a Spec, in which a node comes last in its subtree.
type pointTree struct {
	ctx           context.Context
	points        [2]Table
	leaf, threads int
	shared        bool
	spec          Spec
	starts        [2][]int // by axis: where each bucket starts in spec.Order
}

// growTop fills in the subtree of node k, which has some whole buckets.
func (p *pointTree) growTop(k, parent int, buckets Span) error {
	if buckets.Len() == 1 {
		return p.growBucket(k, parent, buckets.Lo)
	}
	middle := buckets.Lo + buckets.Len()/2
	p.spec.Parent[k] = parent
	if err := p.growTop(k-1-nodesOver(p.starts[Col][buckets.Hi]-p.starts[Col][middle], p.leaf), k, Span{buckets.Lo, middle}); err != nil {
		return err
	}
	return p.growTop(k-1, k, Span{middle, buckets.Hi})
}

// bucket is some points in memory, by axis. They are numbered from 0, in the order of users, which is nil if they are all the points.
type bucket struct {
	points [2]dense.Mat
	users  [2][]int
	// isSorted says that the sources lie in order on a line, so that no cut has to be looked for.
	isSorted bool
}

func (p *pointTree) growBucket(k, parent, number int) error {
	var (
		b     bucket
		lists [2][]int
	)
	for _, axis := range [...]Axis{Col, Row} {
		lists[axis] = p.spec.Order[axis][p.starts[axis][number]:p.starts[axis][number+1]]
		held, isHeld := p.points[axis].(InMemory)
		switch _, dims := p.points[axis].Dims(); {
		case axis == Row && p.shared:
		case isHeld && len(lists[axis]) == held.Rows:
			b.points[axis] = dense.Mat(held)
		default:
			b.points[axis], b.users[axis] = dense.New(len(lists[axis]), dims), slices.Clone(lists[axis])
			if err := p.points[axis].Gather(p.ctx, b.points[axis], b.users[axis]); err != nil {
				return err
			}
			for i := range lists[axis] {
				lists[axis][i] = i
			}
		}
	}
	b.isSorted = b.points[Col].Cols == 1 && b.points[Col].Stride == 1 && slices.IsSorted(lists[Col]) && slices.IsSorted(b.points[Col].Data[:b.points[Col].Rows])
	p.grow(&b, NewSplitter(b.points[Col]), k, parent, lists[Row], lists[Col], p.threads)
	for axis, users := range b.users {
		for i := range users {
			lists[axis][i] = users[lists[axis][i]]
		}
	}
	return p.ctx.Err()
}

func (p *pointTree) grow(b *bucket, s Splitter, k, parent int, rows, cols []int, threads int) {
	if p.spec.Parent[k] = parent; len(cols) <= p.leaf {
		if !b.isSorted {
			slices.Sort(cols)
		}
		if !p.shared {
			slices.Sort(rows)
		}
		p.spec.Size[Row][k], p.spec.Size[Col][k] = len(rows), len(cols)
		return
	}
	if p.ctx.Err() != nil {
		return
	}
	first := Half(len(cols))
	var plane cut
	if !b.isSorted {
		plane = s.halve(cols)
	} else if !p.shared {
		plane = cut{point: cols[first], at: b.points[Col].At(cols[first], 0)}
	}
	before := first
	if !p.shared {
		before = b.forTargets(plane).partition(b.points[Row], rows)
	}
	sibling := k - 1 - nodesOver(len(cols)-first, p.leaf)
	if threads == 1 { // which spares the closure's allocation
		p.grow(b, s, sibling, k, rows[:before], cols[:first], 1)
		p.grow(b, s, k-1, k, rows[before:], cols[first:], 1)
		return
	}
	nodes, targets, sources := [2]int{sibling, k - 1}, [2][]int{rows[:before], rows[before:]}, [2][]int{cols[:first], cols[first:]}
	eachHalf(threads, len(cols), func(i, share int) { p.grow(b, s.forHalf(i, threads), nodes[i], k, targets[i], sources[i], share) })
}

// forTargets renumbers a cut's point, so that targets on its plane go by the user's numbers.
func (b *bucket) forTargets(c cut) cut {
	if b.users[Col] != nil {
		c.point = b.users[Col][c.point]
	}
	if b.users[Row] != nil {
		c.point, _ = slices.BinarySearch(b.users[Row], c.point)
	}
	return c
}
