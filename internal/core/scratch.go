package core

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// scratch is the memory of one thread.
type scratch struct {
	dense.Work
	memory    budget.Limit
	unchecked int // numbers allocated since the limit was last checked
	// Each of these is room for what a later package keeps from node to node.
	ForForm, ForBuild, ForSolve Slot
	spare                       [][]float64
	placesRoom                  []int32
	usedPlaces                  int
	floats                      []float64 // temporaries of the node being visited
	used                        int
	ints                        []int
	usedInts                    int
	slab                        []float64 // the unused rest of the block that lasting small matrices are cut from
}

// Slot is what a package keeps in a thread's scratch memory, to save making it at each node.
type Slot interface {
	// Forget drops all that refers to a matrix, which would otherwise stay alive after it was freed.
	Forget()
}

// kept returns the content of a slot, which it makes the first time.
func kept[T any, P interface {
	*T
	Slot
}](slot *Slot) P {
	if *slot == nil {
		*slot = P(new(T))
	}
	return (*slot).(P)
}

// temp returns a matrix of stale numbers that lasts until the next node.
func (w *scratch) temp(rows, cols int) dense.Mat { return dense.Wrap(rows, cols, w.numbers(rows*cols)) }

// numbers is temp for a list.
func (w *scratch) numbers(n int) []float64 {
	if w.used+n > len(w.floats) {
		w.floats, w.used = w.allocate(max(min(2*len(w.floats), len(w.floats)+budget.Small), w.used+n, 256)), 0
	}
	w.used += n
	return w.floats[w.used-n : w.used : w.used]
}

// places is numbers for a list of rows or columns.
func (w *scratch) places(n int) []int32 {
	if w.usedPlaces+n > len(w.placesRoom) {
		w.placesRoom, w.usedPlaces = make([]int32, 2*(w.usedPlaces+n)), 0
	}
	w.usedPlaces += n
	return w.placesRoom[w.usedPlaces-n : w.usedPlaces : w.usedPlaces]
}

// zeroInts returns zeros that last until the next node.
func (w *scratch) zeroInts(n int) []int {
	if w.usedInts+n > len(w.ints) {
		w.ints, w.usedInts = make([]int, 2*(w.usedInts+n)), 0
	}
	w.usedInts += n
	ints := w.ints[w.usedInts-n : w.usedInts : w.usedInts]
	clear(ints)
	return ints
}

// shed drops temporaries that grew large, so that an idle worker does not sit on them.
func (w *scratch) shed() {
	const mostKept = 1 << 21 // 16 MiB
	if len(w.floats) > mostKept {
		w.floats = nil
	}
	w.Expect(nil, nil)
	w.spare = nil
	for _, slot := range [...]Slot{w.ForForm, w.ForBuild, w.ForSolve} {
		if slot != nil {
			slot.Forget()
		}
	}
}

// mark returns a place among the temporaries. Release frees those that were made after it.
func (w *scratch) mark() int { return w.used }

// release goes back to a mark.
func (w *scratch) release(mark int) { w.used = mark }

// reset frees the temporaries.
func (w *scratch) reset() { w.used, w.usedInts, w.usedPlaces = 0, 0, 0 }

// lasting returns a zeroed matrix that outlives the visit, without an allocation for each tiny one.
func (w *scratch) lasting(rows, cols int) dense.Mat {
	const slabSize = 2048
	n := rows * cols
	if n > slabSize/16 {
		return dense.Wrap(rows, cols, w.allocate(n))
	}
	if n > len(w.slab) {
		w.slab = w.allocate(slabSize)
	}
	m := dense.Wrap(rows, cols, w.slab[:n:n])
	w.slab = w.slab[n:]
	return m
}

// recycled is lasting with stale numbers. It takes the memory of a message that was used up, which is still in cache.
func (w *scratch) recycled(rows, cols int) dense.Mat {
	for i := len(w.spare) - 1; i >= 0; i-- {
		if data := w.spare[i]; cap(data) >= rows*cols {
			w.spare = append(w.spare[:i], w.spare[i+1:]...)
			return dense.Wrap(rows, cols, data)
		}
	}
	if len(w.spare) > 0 {
		w.spare = w.spare[1:] // ranks have outgrown it
	}
	return w.lasting(rows, cols)
}

// recycle takes an edge's message out of its mailbox for good.
func (w *scratch) recycle(messages parcels, edge int) {
	const mostSpare = 16
	if data := messages.get(edge).Data; len(w.spare) < mostSpare && cap(data) > 0 {
		w.spare = append(w.spare, data)
	}
	messages.set(edge, dense.Mat{})
}

func (w *scratch) lastingRow(values []float64) dense.Mat {
	row := w.lasting(1, len(values))
	copy(row.Data, values)
	return row
}
