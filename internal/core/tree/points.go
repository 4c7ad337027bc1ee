package tree

import (
	"cmp"
	"math"
	"slices"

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
// Where that would deal out a line of them at random, they first go by their other coordinates, against those in through.
type cut struct {
	side, point int
	at          float64
	through     []float64
}

func (c cut) before(points dense.Mat, i int) bool {
	x := points.Data[i*points.Stride+c.side]
	return x < c.at || (x == c.at && c.hasBefore(points.Row(i), i))
}

// hasBefore takes a point and its number.
func (c cut) hasBefore(point []float64, i int) bool {
	return cmp.Or(cmp.Compare(point[c.side], c.at), slices.Compare(point[:len(c.through)], c.through), cmp.Compare(i, c.point)) < 0
}

// ties are the points on a cut's plane: the box round those on either side of the cut, and their counts.
type ties struct {
	lo, hi [2][]float64
	count  [2]int
}

func (t *ties) add(c cut, point []float64, i int) {
	if point[c.side] != c.at {
		return
	}
	half := 1
	if c.hasBefore(point, i) {
		half = 0
	}
	if t.count[half]++; t.count[half] == 1 {
		t.lo[half], t.hi[half] = slices.Clone(point), slices.Clone(point)
	}
	Enclose(t.lo[half], t.hi[half], point)
}

// areMixed reports whether no coordinate parts the two halves, and they hold enough of all the points to raise the ranks.
// A plane of a lattice does not: its points lie at the cut in any case. Its tree must also stay that of files already saved.
func (t *ties) areMixed(all int) bool {
	const harmless, planes = 16, 1.5
	mixed := min(t.count[0], t.count[1]) > harmless && float64(t.count[0]+t.count[1]) > planes*math.Pow(float64(all), 1-1/float64(len(t.lo[0])))
	for d := 0; mixed && d < len(t.lo[0]); d++ {
		isFlat := min(t.lo[0][d], t.lo[1][d]) == max(t.hi[0][d], t.hi[1][d])
		mixed = isFlat || (t.lo[0][d] < t.hi[1][d] && t.lo[1][d] < t.hi[0][d])
	}
	return mixed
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

// WidestSide returns the coordinate in which a box is widest.
func WidestSide(lo, hi []float64) (side int) {
	for d := range lo {
		if hi[d]/2-lo[d]/2 > hi[side]/2-lo[side]/2 {
			side = d
		}
	}
	return side
}

// halve reorders order so that the first half of it lies before the cut that it returns.
func (s Splitter) halve(order []int) cut {
	BoundingBox(s.lo, s.hi, s.points, order)
	c, onPlane := s.halveAlong(WidestSide(s.lo, s.hi), 0, order), ties{}
	for j := 0; s.points.Cols > 1 && j < len(order); j++ {
		if i := order[j]; s.points.Data[i*s.points.Stride+c.side] == c.at && i != c.point {
			onPlane.add(c, s.points.Row(i), i)
		}
	}
	if onPlane.areMixed(len(order)) {
		return s.halveAlong(c.side, s.points.Cols, order)
	}
	return c
}

// halveAlong is halve for a side, and the count of coordinates that break ties: none, or all.
func (s Splitter) halveAlong(side, breakers int, order []int) (c cut) {
	through := func(i int) cut { return cut{side, i, s.points.At(i, side), s.points.Row(i)[:breakers]} }
	// Points that are sorted, or were split before, need only the cut found.
	second := order[Half(len(order)):]
	c = through(second[0])
	for _, i := range second {
		if c.before(s.points, i) {
			c = through(i)
		}
	}
	if !slices.ContainsFunc(order[:Half(len(order))], func(i int) bool { return !c.before(s.points, i) }) {
		return c
	}
	// Quickselect. Its pivots are scrambled, so that no order of the points is slow.
	for want, k, scramble := Half(len(order)), Half(len(order)), uint64(len(order)); ; k = int(scramble >> 33 % uint64(len(order))) {
		last := len(order) - 1
		order[k], order[last] = order[last], order[k]
		c = through(order[last])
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
func (s Splitter) Sort(order []int, leaf int) {
	if len(order) > leaf {
		s.halve(order)
		s.Sort(order[:Half(len(order))], leaf)
		s.Sort(order[Half(len(order)):], leaf)
	}
}
