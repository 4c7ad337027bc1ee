package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// widest is the most that a cell's width should be of its distance. It makes every point within about
// six spacings a sample, so a kernel that dies out sooner, and touches only a few of them, loses none.
const widest = 0.4

// A cell under speck of a subtree's width is a speck, and its samples count for speckWorth each. Else a few
// tight clusters near the subtree would use up the samples, and leave whole clusters further off with none.
const speck, speckWorth = 0.01, 0.2

// seen is a cell as a subtree sees it.
type seen struct {
	id int
	// urgency is above 1 when the cell is too wide for its distance, so that its points see the subtree very differently.
	urgency float64
	taken   int // the row of the point that stands for it
	// isSpeck says that it is so small beside the subtree that its points are nearly one.
	isSpeck bool
}

// sampler draws points that stand for all those outside a subtree. It splits cells until each looks small from the
// subtree, and takes one point from each, weighted by the root of its count. So it takes every close neighbour,
// wherever that lies in the tree, and a lone point beside a dense cluster is not drowned out.
type sampler struct {
	*cells
	query
	width float64
	heap  []seen // with the most urgent first
	finer []seen
	// specks counts the samples and the cells of the heap that lie in specks.
	specks int
	// lacks lists cells that a draw could not open. It is then of no use.
	lacks []int

	sample, spare draw
	// spareCells has the cell of each spare, and doubted those of which one was fitted badly.
	spareCells []int
	doubted    map[int]bool
}

func samplerOf(w *sweep.Scratch) *sampler { return sweep.Kept[sampler](&w.ForBuild) }

// Forget implements Slot.
func (s *sampler) Forget() { s.cells, s.query = nil, query{} }

// draw is a list of points, each with the weight of those that it stands for.
type draw struct{ numbers, weights []float64 }

// newDraw has room for so many points, until the next node.
func newDraw(w *sweep.Scratch, count, width int) draw {
	return draw{w.Numbers(count * width)[:0], w.Numbers(count)[:0]}
}

func (d *draw) add(point []float64, weight float64) {
	d.numbers, d.weights = append(d.numbers, point...), append(d.weights, weight)
}

func (d *draw) join(more draw) {
	d.numbers, d.weights = append(d.numbers, more.numbers...), append(d.weights, more.weights...)
}

func (d draw) len() int { return len(d.weights) }

func (d draw) points() dense.Mat {
	return dense.Wrap(d.len(), len(d.numbers)/max(d.len(), 1), d.numbers)
}

func (d draw) part(first, count int) draw {
	width := len(d.numbers) / d.len()
	return draw{d.numbers[first*width:][:count*width], d.weights[first:][:count]}
}

func (d *draw) clear() { d.numbers, d.weights = d.numbers[:0], d.weights[:0] }

// aim starts on a subtree.
func (s *sampler) aim(c *cells, q query) {
	if s.cells, s.query, s.width = c, q, 0; s.doubted == nil || len(s.doubted) > 0 {
		s.doubted = map[int]bool{}
	}
	for d := range s.lo {
		s.width = max(s.width, s.hi[d]-s.lo[d])
	}
}

// draw takes about want samples, or up to most while some cell is still urgent.
func (s *sampler) draw() {
	s.sample.clear()
	if s.heap, s.lacks, s.specks = s.heap[:0], s.lacks[:0], 0; s.top >= 0 {
		s.consider(s.top)
	}
	// Past a cell that it lacks, a draw goes on only to those that would come before that cell's halves.
	for floor := 0.0; len(s.heap) > 0 && s.heap[0].urgency >= floor; {
		count := len(s.heap) + s.sample.len() + 2*len(s.lacks)
		enough := float64(count)-(1-speckWorth)*float64(s.specks) >= float64(s.want)
		if urgency := s.heap[0].urgency; dense.Finite(urgency) && (count >= s.most || (enough && urgency <= 1)) {
			break
		}
		switch c := s.pop(); {
		case !s.all[c.id].open:
			s.lacks, floor = append(s.lacks, c.id), max(floor, min(c.urgency/2, 1))
		case s.all[c.id].isSmall():
			s.addAll(&s.sample, c.id)
			s.specks += s.repeats(c.id)
		default:
			s.consider(s.all[c.id].parts[0])
			s.consider(s.all[c.id].parts[1])
		}
	}
	for i, c := range s.heap {
		cell := &s.all[c.id]
		s.heap[i].taken = cell.marks[0]
		s.sample.add(s.points.Row(cell.marks[0]), math.Sqrt(float64(cell.count)))
	}
}

// addAll takes every point of a small cell.
func (s *sampler) addAll(d *draw, id int) {
	for i := range s.all[id].count {
		d.add(s.points.Row(s.all[id].parts[0]+i), 1)
	}
}

// repeats counts the points of a small cell that lie within a speck of an earlier one.
func (s *sampler) repeats(id int) (count int) {
	first, end := s.all[id].parts[0], s.all[id].parts[0]+s.all[id].count
	for i := first + 1; i < end; i++ {
		for j := i - 1; j >= first; j-- {
			if s.gap(i, j) < speck*s.width {
				count++
				break
			}
		}
	}
	return count
}

// gap is the distance between two rows of the points, as distance measures it.
func (s *sampler) gap(i, j int) (gap float64) {
	other := s.points.Data[j*s.points.Stride:][:len(s.lo)]
	for d, x := range s.points.Data[i*s.points.Stride:][:len(other)] {
		if step := math.Abs(x - other[d]); step > gap {
			gap = step
		}
	}
	return gap
}

// front returns the mark of a cell that is nearest the subtree, where a decaying kernel is largest, or -1.
// It passes over those so near the sample that they would say nothing new.
func (s *sampler) front(c seen, width float64) (row int) {
	const apart = 1.0 / 8
	front, least := -1, math.Inf(1)
	for _, row := range s.marks(c.id) {
		point := s.points.Row(row)
		if d := s.distance(point, point); d < least && s.gap(row, c.taken) >= apart*width && Place(s.points, row) != Place(s.points, c.taken) {
			front, least = row, d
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

// measure returns a cell's width and its distance.
func (s *sampler) measure(id int) (width, distance float64) {
	lo, hi := s.box(id)
	for d := range lo {
		width = max(width, hi[d]-lo[d])
	}
	return width, s.distance(lo, hi)
}

// consider takes on a cell, unless it lies inside the subtree. One that lies partly inside is always split.
func (s *sampler) consider(id int) {
	c, places := seen{id: id}, s.all[id].places
	if shared := min(places.Hi, s.inside.Hi) - max(places.Lo, s.inside.Lo); shared > 0 {
		if c.urgency = math.Inf(1); shared < places.Len() {
			s.push(c)
		}
		return
	}
	width, distance := s.measure(id)
	if c.isSpeck = width < speck*s.width; c.isSpeck {
		s.specks++
	}
	// Cells that touch the subtree come before all others, the largest first.
	const touching = 1e9
	switch distance *= widest; {
	case width == 0:
	case !(width < touching*distance):
		c.urgency = touching * float64(s.all[id].count)
	case width > distance || distance <= widest*s.width:
		c.urgency = width / distance
	default:
		// From far beyond its own width a subtree looks simple, and few samples do.
		c.urgency = width / distance * math.Sqrt(math.Sqrt(widest*s.width/distance))
	}
	s.push(c)
}

func (s *sampler) push(c seen) {
	i := len(s.heap)
	for s.heap = append(s.heap, c); i > 0 && s.heap[(i-1)/2].urgency < c.urgency; i = (i - 1) / 2 {
		s.heap[i] = s.heap[(i-1)/2]
	}
	s.heap[i] = c
}

func (s *sampler) pop() seen {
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
	if s.heap = s.heap[:n]; top.isSpeck {
		s.specks--
	}
	return top
}
