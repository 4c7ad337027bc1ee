package build

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// cellPoints is the size up to which a cell has no halves.
	cellPoints = 8
	// markedSides is how many sides of a cell's box, the widest, have their two outermost points marked.
	markedSides = 3
	// mergeRatio is how much larger than the cell after it a cell may be, for the two to be merged.
	mergeRatio = 2
)

// cell is some points that are near each other, and the few of them that stand for all.
type cell struct {
	count int
	// places is the shortest run of whole nodes' places that holds the points.
	places tree.Span
	// marks are rows of cells.points. The first is drawn at random, and the others are outermost.
	marks [1 + 2*markedSides]int
	// parts are the halves of an open cell. A small cell has none: its points are the rows from parts[0] on.
	parts [2]int
	open  bool
	// A cell of another piece came by the link via, and the piece across that has the number theirs for it.
	isFar  bool
	via    int32
	theirs int
}

// isSmall takes an open cell.
func (c *cell) isSmall() bool { return c.parts[1] == c.parts[0] }

// cells is a binary tree over all the points of one axis. It halves each node's own points, and joins the nodes as the
// matrix's tree does, so it does not depend on the cuts. A piece starts with its own cells and the top one, and opens others as it needs them.
type cells struct {
	m    *Sampled
	axis tree.Axis
	all  []cell
	top  int // −1 if there are no points
	// boxes has each cell's two corners.
	boxes  []float64
	points dense.Mat
	seed   uint64
	spikes spikes
}

func (c *cells) dims() int { return c.points.Cols - Tags }

func (c *cells) box(id int) (lo, hi []float64) {
	corners := c.boxes[2*c.dims()*id:]
	return corners[:c.dims()], corners[c.dims() : 2*c.dims()]
}

// marks returns those that a cell has in so many dimensions.
func (c *cells) marks(id int) []int { return c.all[id].marks[:1+2*min(c.dims(), markedSides)] }

// add makes room for some more cells, and returns the first.
func (c *cells) add(count int) (id int) {
	id = len(c.all)
	c.all, c.boxes = append(c.all, make([]cell, count)...), append(c.boxes, make([]float64, 2*c.dims()*count)...)
	return id
}

func newCells(r *sweep.Run, m *Sampled, axis tree.Axis, seed uint64) (*cells, error) {
	first := make([]int, m.Len()+1)
	for k := range m.Len() {
		first[k+1] = first[k] + cellsOver(m.Size(axis, k))
	}
	c := &cells{m: m, axis: axis, points: r.NewMat(m.Count(axis), m.Points[axis].Cols), seed: seed}
	// Joining takes a cell for each node that has points.
	room := first[m.Len()] + min(m.Len(), m.Count(axis))
	c.all, c.boxes = make([]cell, 0, room), r.NewMat(room, 2*c.dims()).Data[:0]
	c.add(first[m.Len()])
	err := r.Each(m.Shape, func(w *sweep.Scratch, k int) error {
		own, order := m.ownPoints(axis, k), w.ZeroInts(m.Size(axis, k))
		for i := range order {
			order[i] = i
		}
		if len(order) > cellPoints {
			tree.NewSplitter(Coordinates(own)).Sort(order, cellPoints)
		}
		for i, row := range order {
			copy(c.points.Row(m.Starts[axis][k]+i), own.Row(row))
		}
		if own.Rows > 0 {
			c.halve(first[k], tree.Span{Lo: m.Starts[axis][k], Hi: m.Starts[axis][k+1]}, m.ownPlaces(axis, k))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return c, c.joinNodes(r, first)
}

// cellsOver returns how many cells a node of so many points has.
func cellsOver(points int) int {
	if points <= cellPoints {
		return min(points, 1)
	}
	return 1 + cellsOver(tree.Half(points)) + cellsOver(points/2)
}

// halve makes the cells, from id on, of some rows of the points. It returns the next id.
func (c *cells) halve(id int, rows, places tree.Span) (next int) {
	if rows.Len() > cellPoints {
		middle := rows.Lo + tree.Half(rows.Len())
		second := c.halve(id+1, tree.Span{Lo: rows.Lo, Hi: middle}, places)
		next = c.halve(second, tree.Span{Lo: middle, Hi: rows.Hi}, places)
		c.join(id, id+1, second)
		return next
	}
	var room [cellPoints]int
	members := room[:rows.Len()]
	for i := range members {
		members[i] = rows.Lo + i
	}
	c.all[id] = cell{count: rows.Len(), places: places, parts: [2]int{rows.Lo, rows.Lo}, open: true}
	lo, hi := c.box(id)
	tree.BoundingBox(lo, hi, c.points, members)
	c.mark(id, members, members)
	return id + 1
}

// join makes cell id of two others.
func (c *cells) join(id, a, b int) {
	c.all[id] = cell{
		count: c.all[a].count + c.all[b].count, places: tree.Span{Lo: c.all[a].places.Lo, Hi: c.all[b].places.Hi}, parts: [2]int{a, b}, open: true,
	}
	lo, hi := c.box(id)
	tree.BoundingBox(lo, hi, c.points, nil)
	for _, half := range [...]int{a, b} {
		halfLo, halfHi := c.box(half)
		tree.Enclose(lo, hi, halfLo)
		tree.Enclose(lo, hi, halfHi)
	}
	var room [2 * len(cell{}.marks)]int
	c.mark(id, []int{c.all[a].marks[0], c.all[b].marks[0]}, append(append(room[:0], c.marks(a)...), c.marks(b)...))
}

// mark picks a cell's marks among some rows. The one with the least lot is as likely to be any of the cell's points.
func (c *cells) mark(id int, drawn, outer []int) {
	marks, least := c.marks(id), ^uint64(0)
	for _, row := range drawn {
		random := sweep.NodeRandom(c.seed+uint64(c.axis), Place(c.points, row))
		if lot := random.Next(); lot <= least {
			marks[0], least = row, lot
		}
	}
	var room [markedSides]int
	for i, side := range c.widestSides(id, room[:0]) {
		lowest, highest := outer[0], outer[0]
		for _, row := range outer[1:] {
			if x := c.points.At(row, side); x < c.points.At(lowest, side) {
				lowest = row
			} else if x > c.points.At(highest, side) {
				highest = row
			}
		}
		marks[1+2*i], marks[2+2*i] = lowest, highest
	}
}

func (c *cells) widestSides(id int, sides []int) []int {
	lo, hi := c.box(id)
	for len(sides) < min(len(lo), markedSides) {
		widest := -1
		for d := range lo {
			if !slices.Contains(sides, d) && (widest < 0 || hi[d]/2-lo[d]/2 > hi[widest]/2-lo[widest]/2) {
				widest = d
			}
		}
		sides = append(sides, widest)
	}
	return sides
}

// joinNodes is an upsweep. Each node appends its own cell to those of its children, and merges neighbours of like size.
// So a balanced tree's cells are its subtrees, and a path sends up a few cells of falling size. first has each node's own cell.
func (c *cells) joinNodes(r *sweep.Run, first []int) error {
	// The lists of the subtrees that wait for their parent lie end to end, each from its start on.
	var lists []int
	starts := make([]int, c.m.Len())
	mergeLast := func() {
		last, id := len(lists)-1, c.add(1)
		c.join(id, lists[last-1], lists[last])
		lists = append(lists[:last-1], id)
	}
	return r.Relay(c.m.Shape, func(below []dense.Mat) dense.Mat {
		var joining []int
		for k := range c.m.Len() {
			if starts[k] = len(lists); c.m.IsGhost[k] {
				link := slices.Index(c.m.Ghosts, k)
				lists = append(lists, c.readCells(link, below[link])...)
				continue
			}
			if kids := c.m.Children(k); len(kids) > 0 {
				starts[k] = starts[kids[0]]
			}
			if joining, lists = append(joining[:0], lists[starts[k]:]...), lists[:starts[k]]; first[k] < first[k+1] {
				joining = append(joining, first[k])
			}
			for _, id := range joining {
				for lists = append(lists, id); len(lists) > starts[k]+1 && c.all[lists[len(lists)-2]].count <= mergeRatio*c.all[lists[len(lists)-1]].count; {
					mergeLast()
				}
			}
		}
		for c.m.HasRoot() && len(lists) > 1 {
			mergeLast()
		}
		return c.writeCells(c.topLink(), lists)
	}, func(above dense.Mat) []dense.Mat {
		if !c.m.HasRoot() {
			lists = c.readCells(c.topLink(), above)
		}
		c.top = append(lists, -1)[0]
		messages := make([]dense.Mat, len(c.m.Ghosts))
		for link := range messages {
			messages[link] = c.writeCells(link, lists)
		}
		return messages
	})
}
