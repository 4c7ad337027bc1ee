package tree

import (
	"context"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Half is where a run of points is cut. The first half is never the smaller, so sweep order keeps it first.
func Half(n int) int { return (n + 1) / 2 }

// Enclose grows the box [lo, hi] to hold a point.
func Enclose(lo, hi, point []float64) {
	for d, x := range point {
		if x < lo[d] {
			lo[d] = x
		}
		if x > hi[d] {
			hi[d] = x
		}
	}
}

// BoundingBox sets lo and hi to the corners of the box round some of the points, which are the rows of a matrix.
func BoundingBox(lo, hi []float64, points dense.Mat, some []int) {
	for d := range lo {
		least, most := math.Inf(1), math.Inf(-1)
		for j := 0; d < points.Cols && j < len(some); j++ {
			x := points.Data[some[j]*points.Stride+d]
			if x < least {
				least = x
			}
			if x > most {
				most = x
			}
		}
		lo[d], hi[d] = least, most
	}
}

// Splitter halves sets of points across their widest side.
type Splitter struct {
	points dense.Mat
	lo, hi []float64
}

// NewSplitter takes the points as rows.
func NewSplitter(points dense.Mat) Splitter {
	return Splitter{points, make([]float64, points.Cols), make([]float64, points.Cols)}
}

// cut is a plane through a point. Points on the plane go by their numbers, so repeated points are shared out too.
type cut struct {
	side, point int
	at          float64
}

func (c cut) before(points dense.Mat, i int) bool {
	x := points.Data[i*points.Stride+c.side]
	return x < c.at || (x == c.at && i < c.point)
}

// partition moves the points before the cut to the front, and returns their count.
func (c cut) partition(points dense.Mat, order []int) (count int) {
	for k, i := range order {
		if c.before(points, i) {
			order[k], order[count] = order[count], i
			count++
		}
	}
	return count
}

// widestSide returns the coordinate in which some points spread most.
func (s Splitter) widestSide(order []int) (side int) {
	BoundingBox(s.lo, s.hi, s.points, order)
	for d := range s.lo {
		if s.hi[d]/2-s.lo[d]/2 > s.hi[side]/2-s.lo[side]/2 {
			side = d
		}
	}
	return side
}

// halve reorders order so that the first half of it lies before the cut that it returns.
func (s Splitter) halve(order []int) cut {
	c := cut{side: s.widestSide(order)}
	// Points that are sorted, or were split before, need only the cut found.
	second := order[Half(len(order)):]
	c.point, c.at = second[0], s.points.At(second[0], c.side)
	for _, i := range second {
		if c.before(s.points, i) {
			c.point, c.at = i, s.points.At(i, c.side)
		}
	}
	if !slices.ContainsFunc(order[:Half(len(order))], func(i int) bool { return !c.before(s.points, i) }) {
		return c
	}
	// Quickselect. Its pivots are scrambled, so that no order of the points is slow.
	for want, k, scramble := Half(len(order)), Half(len(order)), uint64(len(order)); ; k = int(scramble >> 33 % uint64(len(order))) {
		last := len(order) - 1
		order[k], order[last] = order[last], order[k]
		c.point, c.at = order[last], s.points.At(order[last], c.side)
		count := c.partition(s.points, order[:last])
		order[count], order[last] = order[last], order[count]
		switch {
		case count == want:
			return c
		case count > want:
			order = order[:count]
		default:
			order, want = order[count+1:], want-count-1
		}
		scramble = scramble*6364136223846793005 + 1442695040888963407
	}
}

// forHalf returns the splitter for one half of some work. The second may run beside the first, so it needs its own box.
func (s Splitter) forHalf(half, threads int) Splitter {
	if half == 1 && threads > 1 {
		return NewSplitter(s.points)
	}
	return s
}

// Sort halves again and again, down to runs of at most leaf points.
func (s Splitter) Sort(order []int, leaf, threads int) {
	if len(order) > leaf {
		s.halve(order)
		halves := [2][]int{order[:Half(len(order))], order[Half(len(order)):]}
		eachHalf(threads, len(order), func(i, share int) { s.forHalf(i, threads).Sort(halves[i], leaf, share) })
	}
}

// OfPoints returns a balanced binary tree whose leaves own nearby sources, at most leaf each, as columns.
// Targets follow the same cuts, so every matrix of the same sources has the same nodes and columns.
func OfPoints(ctx context.Context, targets, sources dense.Mat, leaf, threads int, memory budget.Limit) (*Tree, error) {
	nodes, shared := nodesOver(sources.Rows, leaf), dense.SameMatrix(targets, sources)
	if err := Fits(memory, nodes, targets.Rows, sources.Rows); err != nil {
		return nil, err
	}
	spec := Spec{
		Parent: make([]int, nodes), Size: [2][]int{make([]int, nodes), make([]int, nodes)},
		Order: [2][]int{Counting(targets.Rows), Counting(sources.Rows)},
	}
	// grow fills in the subtree of node k, which comes last in it.
	var grow func(s Splitter, k, parent int, rows, cols []int, threads int)
	grow = func(s Splitter, k, parent int, rows, cols []int, threads int) {
		if spec.Parent[k] = parent; len(cols) <= leaf {
			if slices.Sort(cols); shared {
				copy(rows, cols)
			} else {
				slices.Sort(rows)
			}
			spec.Size[Row][k], spec.Size[Col][k] = len(rows), len(cols)
			return
		}
		if ctx.Err() != nil {
			return
		}
		plane, first := s.halve(cols), Half(len(cols))
		before := first
		if !shared {
			before = plane.partition(targets, rows)
		}
		eachHalf(threads, len(cols), func(i, share int) {
			if s := s.forHalf(i, threads); i == 0 {
				grow(s, k-1-nodesOver(len(cols)-first, leaf), k, rows[:before], cols[:first], share)
			} else {
				grow(s, k-1, k, rows[before:], cols[first:], share)
			}
		})
	}
	grow(NewSplitter(sources), nodes-1, -1, spec.Order[Row], spec.Order[Col], ThreadCount(threads))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return New(spec)
}

// nodesOver returns the count of nodes in the PointTree of so many sources.
func nodesOver(sources, leaf int) int {
	if sources <= leaf {
		return 1
	}
	return 1 + nodesOver(Half(sources), leaf) + nodesOver(sources/2, leaf)
}
