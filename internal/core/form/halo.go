package form

import (
	"slices"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// crossings lists, for each ghost's edge and then for the top's, the entries of a vector that go up it and down it.
type crossings struct{ rising, falling [][]int }

// cross finds the way to each piece of the places that it wants. It also returns those that come to this one or pass through it.
func (n *numbering) cross(r *sweep.Run, wanted []int) (c crossings, foreign []int, err error) {
	top := len(n.below)
	c = crossings{make([][]int, top+1), make([][]int, top+1)}
	sorted := func(places []int) []int {
		slices.Sort(places)
		return slices.Compact(places)
	}
	err = r.Relay(n.shape, func(below []dense.Mat) dense.Mat {
		for i, message := range below {
			c.falling[i] = numbersOf(message)
			wanted = append(wanted, c.falling[i]...)
		}
		wanted = sorted(wanted)
		lo, hi := within(wanted, n.all)
		c.falling[top] = slices.Concat(wanted[:lo], wanted[hi:])
		return rowOf(c.falling[top])
	}, func(above dense.Mat) (messages []dense.Mat) {
		c.rising[top] = numbersOf(above)
		wanted = sorted(append(wanted, c.rising[top]...))
		for i, under := range n.below {
			lo, hi := within(wanted, under)
			c.rising[i] = slices.Clone(wanted[lo:hi])
			messages = append(messages, rowOf(c.rising[i]))
		}
		return messages
	})
	return c, slices.DeleteFunc(wanted, func(place int) bool {
		_, own := n.own(place)
		return own
	}), err
}

// within returns where the sorted places that lie in span start and end.
func within[Place int | float64](places []Place, span tree.Span) (lo, hi int) {
	lo, _ = slices.BinarySearch(places, Place(span.Lo))
	hi, _ = slices.BinarySearch(places, Place(span.Hi))
	return lo, hi
}

// Halo is what a piece needs of a vector beyond its own entries. The slots of the vector are the piece's
// own entries, and then the foreign ones, which come along the cut edges.
type Halo struct {
	*numbering
	foreign []int // by rising place
	slots   crossings
	idle    sync.Pool // of *dense.Mat
}

func (n *numbering) halo(r *sweep.Run, wanted []int) (h *Halo, err error) {
	h = &Halo{numbering: n}
	if h.slots, h.foreign, err = n.cross(r, wanted); err == nil {
		h.toSlots(h.slots)
	}
	return h, err
}

// toSlots renumbers places that the halo has.
func (h *Halo) toSlots(c crossings) {
	for _, list := range slices.Concat(c.rising, c.falling) {
		for i, place := range list {
			list[i] = h.slot(place)
		}
	}
}

func (h *Halo) slot(place int) int {
	if own, is := h.own(place); is {
		return own
	}
	i, _ := slices.BinarySearch(h.foreign, place)
	return h.owned() + i
}

func (h *Halo) owned() int { return h.shape.Count(h.axis) }

// Place returns a slot's place in the whole tree's sweep order.
func (h *Halo) Place(slot int32) int {
	switch {
	case h.places == nil:
		return int(slot)
	case int(slot) < len(h.places):
		return h.places[slot]
	default:
		return h.foreign[int(slot)-len(h.places)]
	}
}

// With lends use some vectors by slot, with no padding, given the piece's own rows of them.
func (h *Halo) With(r *sweep.Run, own tree.Vectors, use func(bySlot dense.Mat)) error {
	if h.shape.IsWhole() && own.Plain() {
		use(own.Mat)
		return r.Ctx.Err()
	}
	rows := h.owned() + len(h.foreign)
	room, _ := h.idle.Get().(*dense.Mat)
	if room == nil || cap(room.Data) < rows*own.Cols {
		room = new(r.NewMat(rows, own.Cols))
	}
	defer h.idle.Put(room)
	x := dense.Wrap(rows, own.Cols, room.Data)
	if own.Plain() {
		dense.Copy(x.RowView(0, h.owned()), own.Mat)
	} else {
		own.Load(tree.Span{Hi: h.owned()}, x.Data)
	}
	err := h.fill(r, x)
	if err == nil {
		use(x)
	}
	return err
}

// Extended returns a vector by slot, given the piece's own entries.
func (h *Halo) Extended(r *sweep.Run, own []float64) ([]float64, error) {
	x := append(slices.Clip(own), make([]float64, len(h.foreign))...)
	return x, h.fill(r, dense.Wrap(len(x), 1, x))
}

// fill sets the foreign rows of x.
func (h *Halo) fill(r *sweep.Run, x dense.Mat) error {
	top := len(h.below)
	pack := func(slots []int) dense.Mat {
		message := dense.New(len(slots), x.Cols)
		if len(slots) > 0 {
			(&tree.Vectors{Mat: x, Index: slots}).Load(tree.Span{Hi: len(slots)}, message.Data)
		}
		return message
	}
	unpack := func(slots []int, message dense.Mat) {
		if len(slots) > 0 {
			(&tree.Vectors{Mat: x, Index: slots}).Store(tree.Span{Hi: len(slots)}, message.Data)
		}
	}
	return r.Relay(h.shape, func(below []dense.Mat) dense.Mat {
		for i, message := range below {
			unpack(h.slots.rising[i], message)
		}
		return pack(h.slots.rising[top])
	}, func(above dense.Mat) (messages []dense.Mat) {
		unpack(h.slots.falling[top], above)
		for _, slots := range h.slots.falling[:top] {
			messages = append(messages, pack(slots))
		}
		return messages
	})
}
