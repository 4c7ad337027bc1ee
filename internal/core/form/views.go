package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// views are a thread's windows on the node at hand.
type views struct {
	spinner  Spinner
	operands [2]Spinner
	node     Node
	weights  Weights
}

func viewsOf(w *sweep.Scratch) *views {
	if v, ok := w.ForForm.(*views); ok { // this much is inlined into the rules of a product
		return v
	}
	return sweep.Kept[views](&w.ForForm)
}

// Forget implements Slot. The spinners keep their own lists.
func (v *views) Forget() {
	v.node = Node{}
	clear(v.weights)
	for _, sp := range [...]*Spinner{&v.spinner, &v.operands[0], &v.operands[1]} {
		sp.Up, sp.Down, sp.inner = dense.Mat{}, dense.Mat{}, nil
	}
}

// Spinner returns node k's blocks, until the thread asks for another node's.
func (p *Piece) Spinner(w *sweep.Scratch, k int) *Spinner { return p.spinnerAt(k, &viewsOf(w).spinner) }

// Operand is Spinner for a rule's operand 0 or 1, which it reads while it writes another spinner.
func (p *Piece) Operand(w *sweep.Scratch, k, operand int) *Spinner {
	return p.spinnerAt(k, &viewsOf(w).operands[operand])
}

// Node returns node k's numbers as they are stored, until the thread asks for another node's.
func (p *Piece) Node(w *sweep.Scratch, k int) *Node { return p.NodeAt(k, &viewsOf(w).node) }
