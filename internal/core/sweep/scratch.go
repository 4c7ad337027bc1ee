package sweep

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Scratch is the memory of one thread.
type Scratch struct {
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
	placesSlab                  []int32
	slab                        []float64 // the unused rest of the block that lasting small matrices are cut from
}

// Slot is what a package keeps in a thread's scratch memory, to save making it at each node.
type Slot interface {
	// Forget drops all that refers to a matrix, which would otherwise stay alive after it was freed.
	Forget()
}

// Kept returns the content of a slot, which it makes the first time.
func Kept[T any, P interface {
	*T
	Slot
}](slot *Slot) P {
	if *slot == nil {
		*slot = P(new(T))
	}
	return (*slot).(P)
}

// Temp returns an uninitialised matrix that lasts until the next node.
func (w *Scratch) Temp(rows, cols int) dense.Mat { return dense.Wrap(rows, cols, w.Numbers(rows*cols)) }

// Numbers returns an uninitialised list that lasts until the next node.
func (w *Scratch) Numbers(n int) []float64 {
	if w.used+n > len(w.floats) {
		w.floats, w.used = w.Allocate(max(min(2*len(w.floats), len(w.floats)+budget.Small), w.used+n, 256)), 0
	}
	w.used += n
	return w.floats[w.used-n : w.used : w.used]
}

// Places returns an uninitialised list of rows or columns that lasts until the next node.
func (w *Scratch) Places(n int) []int32 {
	if w.usedPlaces+n > len(w.placesRoom) {
		w.placesRoom, w.usedPlaces = make([]int32, 2*(w.usedPlaces+n)), 0
	}
	w.usedPlaces += n
	return w.placesRoom[w.usedPlaces-n : w.usedPlaces : w.usedPlaces]
}

// Ints returns an uninitialised list that lasts until the next node.
func (w *Scratch) Ints(n int) []int {
	if w.usedInts+n > len(w.ints) {
		w.ints, w.usedInts = make([]int, 2*(w.usedInts+n)), 0
	}
	w.usedInts += n
	return w.ints[w.usedInts-n : w.usedInts : w.usedInts]
}

// ZeroInts returns zeros that last until the next node.
func (w *Scratch) ZeroInts(n int) []int {
	ints := w.Ints(n)
	clear(ints)
	return ints
}

// shed drops temporaries that grew large, so that an idle worker does not sit on them.
func (w *Scratch) shed() {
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

// Mark returns a place among the temporaries. Release frees those that were made after it.
func (w *Scratch) Mark() int { return w.used }

// Release goes back to a mark.
func (w *Scratch) Release(mark int) { w.used = mark }

// Reset frees the temporaries.
func (w *Scratch) Reset() { w.used, w.usedInts, w.usedPlaces = 0, 0, 0 }

// Lasting returns a zeroed matrix that outlives the visit, without an allocation for each tiny one.
func (w *Scratch) Lasting(rows, cols int) dense.Mat {
	return dense.Wrap(rows, cols, w.LastingNumbers(rows*cols))
}

// LastingNumbers is Lasting for a list.
func (w *Scratch) LastingNumbers(n int) []float64 {
	// A slab serves matrices of up to a sixteenth of it, so at most that much of it is wasted.
	const slabSize = 2048
	if n > slabSize/16 {
		return w.Allocate(n)
	}
	if n > len(w.slab) {
		w.slab = w.Allocate(slabSize)
	}
	numbers := w.slab[:n:n]
	w.slab = w.slab[n:]
	return numbers
}

// LastingCopy returns the numbers of a block, row by row, in a list that outlives the visit.
func (w *Scratch) LastingCopy(rows, cols int, m dense.Corner) []float64 {
	numbers := w.LastingNumbers(rows * cols)
	dense.Corner{Data: numbers, Stride: cols}.Set(rows, cols, dense.NoTrans, m)
	return numbers
}

// LastingPlaces is Lasting for a list of rows or columns.
func (w *Scratch) LastingPlaces(n int) []int32 {
	const slabSize = 4096
	if n > slabSize/16 {
		return make([]int32, n)
	}
	if n > len(w.placesSlab) {
		w.placesSlab = make([]int32, slabSize)
	}
	places := w.placesSlab[:n:n]
	w.placesSlab = w.placesSlab[n:]
	return places
}

// Recycled returns an uninitialised matrix that outlives the visit. It takes the memory of a message that was used up, which is still in cache.
func (w *Scratch) Recycled(rows, cols int) dense.Mat {
	for i := len(w.spare) - 1; i >= 0; i-- {
		if data := w.spare[i]; cap(data) >= rows*cols {
			w.spare = append(w.spare[:i], w.spare[i+1:]...)
			return dense.Wrap(rows, cols, data)
		}
	}
	if len(w.spare) > 0 {
		w.spare = w.spare[1:] // ranks have outgrown it
	}
	return w.Lasting(rows, cols)
}

// Recycle takes an edge's message out of its mailbox for good.
func (w *Scratch) Recycle(messages Parcels, edge int) {
	// No node has more children than this, and so no more messages to give back at once.
	const mostSpare = 16
	if data := messages.Get(edge).Data; len(w.spare) < mostSpare && cap(data) > 0 {
		w.spare = append(w.spare, data)
	}
	messages.Set(edge, dense.Mat{})
}

// LastingRow returns a lasting copy of a list, as one row.
func (w *Scratch) LastingRow(values []float64) dense.Mat {
	row := w.Lasting(1, len(values))
	copy(row.Data, values)
	return row
}
