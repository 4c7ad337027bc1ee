package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// portValues holds a matrix for each direction of each edge of a piece.
type portValues struct {
	shape    *Shape
	up, down parcels
}

func newPortValues(s *Shape) portValues {
	return portValues{s, make(parcels, s.Len()), make(parcels, s.Len())}
}

// arriving returns the value that comes to node k by a neighbour's port.
func (v portValues) arriving(k, port int) dense.Mat {
	if kids := v.shape.Children(k); port < len(kids) {
		return v.up.get(kids[port])
	}
	return v.down.get(k)
}

// leaving returns the value that leaves node k by a neighbour's port.
func (v portValues) leaving(k, port int) dense.Mat {
	return portValues{v.shape, v.down, v.up}.arriving(k, port)
}

func (v portValues) setLeaving(k, port int, m dense.Mat) {
	if kids := v.shape.Children(k); port < len(kids) {
		v.down.set(kids[port], m)
	} else {
		v.up.set(k, m)
	}
}

// ranks measures every value, to give the ranks of the states that travel the same way.
func (v portValues) ranks(measure func(dense.Mat) int) (up, down []int) {
	up, down = make([]int, len(v.up)), make([]int, len(v.up))
	for e := range up {
		if e != v.shape.Top() || !v.shape.HasRoot() {
			up[e], down[e] = measure(v.up.get(e)), measure(v.down.get(e))
		}
	}
	return up, down
}

// messageRule makes the message that leaves node k by port `to`, from those that arrive by its other ports.
type messageRule func(w *scratch, k, to int) (dense.Mat, error)

// exchange fills messages with one message for each direction of each edge. The root's
// parent port, whose states are empty, gets its message too; an empty one arrives there.
func (r *Run) exchange(stage string, messages portValues, rule messageRule) error {
	s := messages.shape
	emit := func(w *scratch, k, to int) error {
		w.reset()
		message, err := rule(w, k, to)
		messages.setLeaving(k, to, message)
		return err
	}
	err := r.up(s, quiet, messages.up, func(w *scratch, k int) error { return emit(w, k, len(s.Children(k))+1) })
	if err != nil {
		return err
	}
	return r.down(s, stage, messages.down, func(w *scratch, k int) error {
		for to := range s.Children(k) {
			if err := emit(w, k, to); err != nil {
				return err
			}
		}
		return nil
	})
}
