package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// views are a thread's windows on the node at hand.
type views struct {
	spinner  spinner
	operands [2]spinner
	node     node
}

func viewsOf(w *scratch) *views {
	if v, ok := w.ForForm.(*views); ok { // this much is inlined into the rules of a product
		return v
	}
	return kept[views](&w.ForForm)
}

// Forget implements Slot. The spinners keep their own lists.
func (v *views) Forget() {
	v.node = node{}
	for _, sp := range [...]*spinner{&v.spinner, &v.operands[0], &v.operands[1]} {
		sp.up, sp.down, sp.inner = dense.Mat{}, dense.Mat{}, nil
	}
}

// spinnerIn returns node k's blocks, until the thread asks for another node's.
func (p *Piece) spinnerIn(w *scratch, k int) *spinner { return p.spinnerAt(k, &viewsOf(w).spinner) }

// operandIn is Spinner for a rule's operand 0 or 1, which it reads while it writes another spinner.
func (p *Piece) operandIn(w *scratch, k, operand int) *spinner {
	return p.spinnerAt(k, &viewsOf(w).operands[operand])
}

// nodeIn returns node k's numbers as they are stored, until the thread asks for another node's.
func (p *Piece) nodeIn(w *scratch, k int) *node { return p.nodeAt(k, &viewsOf(w).node) }
