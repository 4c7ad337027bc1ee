package frontal

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A message is a list of Schur complements, since an empty node passes on its children's without adding them up.
// Each is its counts of delayed rows and of border rows, the places of the border, and its entries by rows: of a symmetric one, the upper triangle.
type complement struct {
	delayed         int
	border, entries []float64
}

// countFields is how many numbers come before the places.
const countFields = 2

func (f *factoring) entryCount(side int) int {
	if side += f.ground; f.symmetric {
		return side * (side + 1) / 2
	}
	return side * side
}

// next takes the first complement off a message.
func (f *factoring) next(message []float64) (c complement, rest []float64) {
	delayed, border := int(message[0]), int(message[1])
	end := countFields + border + f.entryCount(delayed+border)
	return complement{delayed, message[countFields : countFields+border], message[countFields+border : end]}, message[end:]
}

// assembly is a front in the making.
type assembly struct {
	dense.Mat
	own tree.Span // the piece's rows
	// first is the place of the first own row, and summed counts the rows that may be pivots.
	first, summed int
	border        []int
}

func (f *factoring) visit(w *sweep.Scratch, k int) error {
	if f.unsuited.Load() {
		return nil
	}
	kids, starts := f.shape.Children(k), f.shape.Starts[tree.Row]
	a, bundle, numbers := assembly{own: tree.Span{Lo: starts[k], Hi: starts[k+1]}}, 0, 0
	for _, child := range kids {
		f.left[child] = 0
		for message := f.messages[child].Data; len(message) > 0; {
			var c complement
			c, message = f.next(message)
			a.summed, f.left[child] = a.summed+c.delayed, f.left[child]+c.delayed+len(c.border)
		}
		bundle, numbers = bundle+f.left[child], numbers+len(f.messages[child].Data)
	}
	if a.own.Len() == 0 {
		message := w.Recycled(1, numbers)
		for all, i := message.Data[:0], 0; i < len(kids); i++ {
			all = append(all, f.messages[kids[i]].Data...)
			w.Recycle(f.messages, kids[i])
		}
		f.messages.Set(k, message)
		f.left[k] = bundle
		return nil
	}
	a.first, a.summed = f.lines[tree.Row].Place(int32(a.own.Lo)), a.summed+a.own.Len()
	f.findBorder(w, &a, kids, bundle)
	front := &f.fronts[k]
	front.size, front.into = int32(a.summed+len(a.border)), w.LastingPlaces(bundle+a.own.Len())
	side := int(front.size) + f.ground
	a.Mat = w.Temp(side, side)
	clear(a.Data)
	f.addEntries(&a, front.into[bundle:])
	into, delayedAt := front.into, a.own.Len()
	for _, child := range kids {
		for message := f.messages[child].Data; len(message) > 0; {
			var c complement
			c, message = f.next(message)
			f.addComplement(&a, c, into[:c.delayed+len(c.border)], delayedAt)
			into, delayedAt = into[c.delayed+len(c.border):], delayedAt+c.delayed
		}
		w.Recycle(f.messages, child)
	}
	if (f.symmetric && f.eliminateSymmetric(w, &a, front)) || (!f.symmetric && f.eliminateGeneral(w, &a, front)) {
		f.send(w, k, &a, int(front.pivots))
	}
	return nil
}

// findBorder lists the later places that the node's entries and its children's borders meet. Those have at most bundle.
func (f *factoring) findBorder(w *sweep.Scratch, a *assembly, kids []int, bundle int) {
	axes := f.lines[:]
	if axes[tree.Row] == axes[tree.Col] {
		axes = axes[:1]
	}
	for _, lines := range axes {
		bundle += lines.At[a.own.Hi] - lines.At[a.own.Lo]
	}
	places, end := w.ZeroInts(bundle)[:0], a.first+a.own.Len()
	for _, child := range kids {
		for message := f.messages[child].Data; len(message) > 0; {
			var c complement
			c, message = f.next(message)
			for _, place := range c.border {
				if int(place) >= end {
					places = append(places, int(place))
				}
			}
		}
	}
	for _, lines := range axes {
		for _, slot := range lines.Slot[lines.At[a.own.Lo]:lines.At[a.own.Hi]] {
			if place := lines.Place(slot); place >= end {
				places = append(places, place)
			}
		}
	}
	slices.Sort(places)
	a.border = slices.Compact(places)
}

// locate returns the row of the front that has a place. It is likely to be the one after the last.
func (a *assembly) locate(place, last int) int {
	if place-a.first < a.own.Len() {
		return place - a.first
	}
	next := max(last+1-a.summed, 0)
	if a.border[next] != place {
		skipped, _ := slices.BinarySearch(a.border[next:], place)
		next += skipped
	}
	return a.summed + next
}

// addEntries sets the node's own rows and columns, but for what its descendants have taken.
func (f *factoring) addEntries(a *assembly, into []int32) {
	for i := range into {
		if into[i] = int32(i); f.ground > 0 {
			a.Set(i, a.Cols-1, -f.leaks[a.own.Lo+i])
		}
	}
	for axis, lines := range f.lines {
		least, along, across := a.first, a.Stride, 1
		if axis == int(tree.Col) {
			if least, along, across = a.first+a.own.Len(), 1, a.Stride; f.symmetric {
				break
			}
		}
		for i := range into {
			slots, values := lines.Line(a.own.Lo + i)
			for at, j := 0, 0; at < len(slots); at++ {
				place, v := lines.Place(slots[at]), values[at]
				if place < least {
					continue
				}
				if f.scale[axis] != nil {
					v *= f.scale[axis][a.own.Lo+i] * f.across[axis][slots[at]]
				}
				j = a.locate(place, j)
				a.Data[i*along+j*across] = v
			}
		}
	}
}

// addComplement adds a child's to the front, and sets into to where its rows go.
func (f *factoring) addComplement(a *assembly, c complement, into []int32, delayedAt int) {
	for i := range c.delayed {
		into[i] = int32(delayedAt + i)
	}
	for i, row := 0, 0; i < len(c.border); i++ {
		row = a.locate(int(c.border[i]), row)
		into[c.delayed+i] = int32(row)
	}
	entries, columns := c.entries, into
	for i, to := range into {
		if f.symmetric {
			columns = into[i:]
		}
		row := a.Data[int(to)*a.Stride:][:a.Cols]
		for j, v := range entries[:len(columns)] {
			row[columns[j]] += v
		}
		if entries = entries[len(columns):]; f.ground > 0 {
			row[len(row)-1], entries = row[len(row)-1]+entries[0], entries[1:]
		}
	}
}

// send leaves what remains of the front after so many pivots on the node's edge.
func (f *factoring) send(w *sweep.Scratch, k int, a *assembly, pivots int) {
	delayed := a.summed - pivots
	if f.left[k] = delayed + len(a.border); f.left[k] == 0 {
		return
	}
	message := w.Recycled(1, countFields+len(a.border)+f.entryCount(f.left[k]))
	numbers := message.Data[:0]
	numbers = append(numbers, float64(delayed), float64(len(a.border)))
	for _, place := range a.border {
		numbers = append(numbers, float64(place))
	}
	for i, from := pivots, pivots; i < a.Rows; i++ {
		if f.symmetric {
			from = i
		}
		numbers = append(numbers, a.Row(i)[from:]...)
	}
	f.messages.Set(k, message)
}
