package tree

import "slices"

// Port returns the port of node k that faces a neighbour or Own.
func (s *Shape) Port(k, neighbour int) int {
	kids := s.Children(k)
	if neighbour == Own {
		return len(kids)
	}
	if port, found := slices.BinarySearch(kids, neighbour); found {
		return port
	}
	return len(kids) + 1
}

// Neighbour is the reverse of Port.
func (s *Shape) Neighbour(k, port int) int {
	switch kids := s.Children(k); {
	case port < len(kids):
		return kids[port]
	case port == len(kids):
		return Own
	default:
		return s.Parents[k]
	}
}

// Locate returns the position of the node that owns a user's row or column, and its place in the node.
func (t *Tree) Locate(axis Axis, user int) (position, place int) {
	at, i := t.whole.Starts[axis], t.places()[axis][user]
	next, _ := slices.BinarySearch(at, i+1)
	return next - 1, i - at[next-1]
}

// Path lists the nodes from one node to another. In post-order the earlier of two nodes is never the other's ancestor.
func (s *Shape) Path(from, to int) []int {
	var rising, falling []int
	for from != to {
		if from < to {
			rising, from = append(rising, from), s.Parents[from]
		} else {
			falling, to = append(falling, to), s.Parents[to]
		}
	}
	slices.Reverse(falling)
	return slices.Concat(rising, []int{from}, falling)
}

// Own stands for a node's own port where a neighbour is expected.
const Own = -1
