package build

import (
	"math"
	"math/bits"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// cellPoints is the size of the smallest cell that has a box of its own.
	cellPoints = 8
	// widest is the most that a cell's width should be of its distance. It makes every point within about
	// six spacings a sample, so a kernel that dies out sooner, and touches only a few of them, loses none.
	widest = 0.4
)

// cells is a k-d tree of the points of one axis. Cell 1 holds them all, and cell c has the halves 2c and 2c+1.
type cells struct {
	points dense.Mat
	order  []int
	// A cell's row has its box's two corners; each ends with an extra coordinate, the place in sweep order.
	boxes dense.Mat
}

func newCells(points dense.Mat, order []int) *cells {
	c := &cells{points, order, dense.New(2<<bits.Len(uint(max(len(order)-1, 0)/cellPoints)), 2*(points.Cols+1))}
	var measure func(id int, run []int)
	measure = func(id int, run []int) {
		lo, hi := c.box(id)
		tree.BoundingBox(lo, hi, points, nil)
		if len(run) <= cellPoints {
			for _, i := range run {
				tree.Enclose(lo, hi, points.Row(i))
				tree.Enclose(lo[points.Cols:], hi[points.Cols:], []float64{float64(i)})
			}
			return
		}
		for side, part := range [][]int{run[:tree.Half(len(run))], run[tree.Half(len(run)):]} {
			measure(2*id+side, part)
			partLo, partHi := c.box(2*id + side)
			tree.Enclose(lo, hi, partLo)
			tree.Enclose(lo, hi, partHi)
		}
	}
	measure(1, order)
	return c
}

func (c *cells) box(id int) (lo, hi []float64) {
	row := c.boxes.Row(id)
	return row[:len(row)/2], row[len(row)/2:]
}

// cell is a run of cells.order that one sample may stand for.
type cell struct {
	id  int
	run tree.Span
	// urgency is above 1 when the cell is too wide for its distance, so that its points see the subtree very differently.
	urgency float64
	taken   int // the place that stands for it, or -1
}

func (c cell) halves() [2]cell {
	middle := c.run.Lo + tree.Half(c.run.Len())
	return [2]cell{{id: 2 * c.id, run: tree.Span{Lo: c.run.Lo, Hi: middle}, taken: c.taken}, {id: 2*c.id + 1, run: tree.Span{Lo: middle, Hi: c.run.Hi}, taken: c.taken}}
}

// sampler draws points that stand for all those outside a subtree. It splits cells until each looks small from the
// subtree, and takes one point from each, weighted by the root of its count. So it takes every close neighbour,
// wherever that lies in the tree, and a lone point beside a dense cluster is not drowned out.
type sampler struct {
	*cells
	inside tree.Span // the subtree's own places
	lo, hi []float64 // the box round the subtree
	width  float64
	source sweep.SplitMix
	heap   []cell // with the most urgent first
	finer  []cell

	sample, spare draw
	near          [][2]float64 // places and their steps along the tree
}

func samplerOf(w *sweep.Scratch) *sampler { return sweep.Kept[sampler](&w.ForBuild) }

// Forget implements Slot.
func (s *sampler) Forget() { s.cells = nil }

// draw is a set of places, each with the weight of those that it stands for.
type draw struct {
	places  []int
	weights []float64
}

func (d *draw) add(place int, count float64) {
	d.places, d.weights = append(d.places, place), append(d.weights, math.Sqrt(count))
}

func (d *draw) join(more draw) {
	d.places, d.weights = append(d.places, more.places...), append(d.weights, more.weights...)
}

func (d draw) part(s tree.Span) draw { return draw{d.places[s.Lo:s.Hi], d.weights[s.Lo:s.Hi]} }

func (d *draw) clear() { d.places, d.weights = d.places[:0], d.weights[:0] }

// aim starts on a subtree, given its places among c's points and those of its own points that matter.
func (s *sampler) aim(c *cells, inside tree.Span, own dense.Mat, some []int) {
	s.cells, s.inside = c, inside
	if len(s.lo) != own.Cols {
		s.lo, s.hi = make([]float64, own.Cols), make([]float64, own.Cols)
	}
	tree.BoundingBox(s.lo, s.hi, own, some)
	s.width = 0
	for d := range s.lo {
		s.width = max(s.width, s.hi[d]-s.lo[d])
	}
}

// draw takes about want samples, or up to most while some cell is still urgent.
func (s *sampler) draw(want, most int) {
	s.sample.clear()
	s.heap = s.heap[:0]
	s.consider(cell{id: 1, run: tree.Span{Hi: len(s.order)}})
	for len(s.heap) > 0 {
		if count := len(s.heap) + len(s.sample.places); count >= most || (count >= want && s.heap[0].urgency <= 1) {
			break
		}
		c := s.pop()
		if c.run.Len() > cellPoints {
			for _, part := range c.halves() {
				s.consider(part)
			}
			continue
		}
		for _, place := range s.order[c.run.Lo:c.run.Hi] {
			if !s.inside.Has(place) {
				s.sample.add(place, 1)
			}
		}
	}
	for i, c := range s.heap {
		s.heap[i].taken = s.pick(c.run, -1)
		if place := s.heap[i].taken; place >= 0 {
			s.sample.add(place, float64(c.run.Len()))
		}
	}
}

// front returns a place of the cell that is near the subtree, where a decaying kernel is largest, or -1.
func (s *sampler) front(c cell) int {
	for c.run.Len() > cellPoints {
		if halves := c.halves(); s.distance(s.box(2*c.id)) <= s.distance(s.box(2*c.id+1)) {
			c = halves[0]
		} else {
			c = halves[1]
		}
	}
	front, least := -1, math.Inf(1)
	for _, place := range s.order[c.run.Lo:c.run.Hi] {
		if d := s.distance(s.points.Row(place), s.points.Row(place)); d < least && place != c.taken && !s.inside.Has(place) {
			front, least = place, d
		}
	}
	return front
}

// distance is the widest gap, along any side, from the subtree to a box. Squares would overflow or underflow on some scales.
func (s *sampler) distance(lo, hi []float64) (distance float64) {
	for d, least := range s.lo {
		if gap := lo[d] - s.hi[d]; gap > distance {
			distance = gap
		}
		if gap := least - hi[d]; gap > distance {
			distance = gap
		}
	}
	return distance
}

// pick returns a random place of a run, outside the subtree and other than taken, or -1 if it finds none.
func (s *sampler) pick(run tree.Span, taken int) int {
	// A cell with this many points in a row inside the subtree is nearly all inside it.
	const tries = 16
	start := int(s.source.Next() >> 1 % uint64(run.Len()))
	for i := range min(tries, run.Len()) {
		if place := s.order[run.Lo+(start+i)%run.Len()]; place != taken && !s.inside.Has(place) {
			return place
		}
	}
	return -1
}

// measure returns a cell's width and its distance, and whether it may have a point outside the subtree.
func (s *sampler) measure(c cell) (width, distance float64, outside bool) {
	lo, hi := s.box(c.id)
	dims := len(s.lo)
	if c.run.Len() == 0 || (s.inside.Has(int(lo[dims])) && s.inside.Has(int(hi[dims]))) {
		return 0, 0, false
	}
	for d := range dims {
		width = max(width, hi[d]-lo[d])
	}
	return width, s.distance(lo, hi), true
}

func (s *sampler) consider(c cell) {
	width, distance, outside := s.measure(c)
	if !outside {
		return
	}
	// Cells that touch the subtree come before all others, the largest first.
	const touching = 1e9
	switch distance *= widest; {
	case width == 0:
	case !(width < touching*distance):
		c.urgency = touching * float64(c.run.Len())
	case width > distance || distance <= widest*s.width:
		c.urgency = width / distance
	default:
		// From far beyond its own width a subtree looks simple, and few samples do.
		c.urgency = width / distance * math.Sqrt(math.Sqrt(widest*s.width/distance))
	}
	s.push(c)
}

func (s *sampler) push(c cell) {
	i := len(s.heap)
	for s.heap = append(s.heap, c); i > 0 && s.heap[(i-1)/2].urgency < c.urgency; i = (i - 1) / 2 {
		s.heap[i] = s.heap[(i-1)/2]
	}
	s.heap[i] = c
}

func (s *sampler) pop() cell {
	n := len(s.heap) - 1
	top, last, i := s.heap[0], s.heap[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && s.heap[child+1].urgency > s.heap[child].urgency {
			child++
		}
		if s.heap[child].urgency <= last.urgency {
			break
		}
		s.heap[i] = s.heap[child]
	}
	s.heap[i] = last
	s.heap = s.heap[:n]
	return top
}
