package sweep

import (
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// PortValues holds a matrix for each direction of each edge of a piece.
type PortValues struct {
	Shape    *tree.Shape
	Up, Down Parcels
}

// NewPortValues returns empty values.
func NewPortValues(s *tree.Shape) PortValues {
	return PortValues{s, make(Parcels, s.Len()), make(Parcels, s.Len())}
}

// Arriving returns the value that comes to node k by a neighbour's port.
func (v PortValues) Arriving(k, port int) dense.Mat {
	if kids := v.Shape.Children(k); port < len(kids) {
		return v.Up.Get(kids[port])
	}
	return v.Down.Get(k)
}

// Leaving returns the value that leaves node k by a neighbour's port.
func (v PortValues) Leaving(k, port int) dense.Mat {
	return PortValues{v.Shape, v.Down, v.Up}.Arriving(k, port)
}

// SetLeaving sets what Leaving returns.
func (v PortValues) SetLeaving(k, port int, m dense.Mat) {
	if kids := v.Shape.Children(k); port < len(kids) {
		v.Down.Set(kids[port], m)
	} else {
		v.Up.Set(k, m)
	}
}

// Ranks measures every value, to give the ranks of the states that travel the same way.
func (v PortValues) Ranks(measure func(dense.Mat) int) (up, down []int) {
	up, down = make([]int, len(v.Up)), make([]int, len(v.Up))
	for e := range up {
		if e != v.Shape.Top() || !v.Shape.HasRoot() {
			up[e], down[e] = measure(v.Up.Get(e)), measure(v.Down.Get(e))
		}
	}
	return up, down
}

// MessageRule makes the message that leaves node k by port `to`, from those that arrive by its other ports.
type MessageRule func(w *Scratch, k, to int) (dense.Mat, error)

// Exchange fills messages with one message for each direction of each edge. The root's
// parent port, whose states are empty, gets its message too; an empty one arrives there.
func (r *Run) Exchange(stage string, messages PortValues, rule MessageRule) error {
	s := messages.Shape
	emit := func(w *Scratch, k, to int) error {
		w.Reset()
		message, err := rule(w, k, to)
		messages.SetLeaving(k, to, message)
		return err
	}
	err := r.Up(s, Quiet, messages.Up, func(w *Scratch, k int) error { return emit(w, k, len(s.Children(k))+1) })
	if err != nil {
		return err
	}
	return r.Down(s, stage, messages.Down, func(w *Scratch, k int) error {
		for to := range s.Children(k) {
			if err := emit(w, k, to); err != nil {
				return err
			}
		}
		return nil
	})
}
