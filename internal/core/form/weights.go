package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Weight changes the state at one port: it is a matrix with a row for each old entry, and Cols new ones.
type Weight struct {
	dense.Corner
	Cols int
}

// Unchanged is the Cols of a weight that stands for the identity.
const Unchanged = -1

// Weights are a node's, by port.
type Weights []Weight

// Arriving returns, until the next call, the messages that reach node k as its weights. The own port's is [Unchanged],
// and so is the parent's if v has no messages going down.
func Arriving(w *sweep.Scratch, v *sweep.PortValues, k int) Weights {
	kids, views := v.Shape.Children(k), viewsOf(w)
	if len(views.weights) < len(kids)+2 {
		views.weights = make(Weights, len(kids)+2)
	}
	weights := views.weights[:len(kids)+2]
	for port, c := range kids {
		weights[port].set(v.Up, c)
	}
	weights[len(kids)].Cols = Unchanged
	if weights[len(kids)+1].Cols = Unchanged; v.Down != nil {
		weights[len(kids)+1].set(v.Down, k)
	}
	return weights
}

func (weight *Weight) set(messages sweep.Parcels, edge int) {
	weight.Data, _, weight.Cols = messages.Numbers(edge)
	weight.Stride = weight.Cols
}

// Inner leaves out the parent's weight.
func (ws Weights) Inner() Weights { return ws[:len(ws)-1] }

// changedAt returns where the ports start after the change, given where they did before.
func (ws Weights) changedAt(w *sweep.Scratch, at []int) []int {
	changed := w.Ints(len(ws) + 1)
	changed[0] = 0
	for port := range ws {
		size := ws[port].Cols
		if size == Unchanged {
			size = at[port+1] - at[port]
		}
		changed[port+1] = changed[port] + size
	}
	return changed
}

// Unread names blocks of a product that no one reads, so that they may be left uninitialised. The zero value names none.
type Unread struct {
	// At says where the ports start along the axis that has no weights. Each neighbour's S[j,j] is unread.
	At []int
	// Upper says that so are the blocks above those.
	Upper bool
}

// wideState is the size from which the arithmetic of an unread block costs more than another call.
const wideState = 8

// Right returns some rows of op(m)·diag(weights), given where each port's columns start in op(m), and says where they do in the result.
// The result is a temporary with no padding.
func (ws Weights) Right(w *sweep.Scratch, op dense.Op, rows int, m dense.Corner, at []int, unread Unread) (product dense.Corner, changed []int) {
	changed = ws.changedAt(w, at)
	product = dense.Corner{Data: w.Numbers(rows * changed[len(ws)]), Stride: changed[len(ws)]}
	for port := range ws {
		weight, part, size, dst := &ws[port], m.FromIn(op, 0, at[port]), at[port+1]-at[port], product.From(0, changed[port])
		switch {
		case weight.Cols == Unchanged:
			dst.Set(rows, size, op, part)
		case size < wideState || unread.At == nil:
			w.Multiply(rows, weight.Cols, size, op, part, weight.Corner, 0, dst)
		default:
			if !unread.Upper {
				w.Multiply(min(unread.At[port], rows), weight.Cols, size, op, part, weight.Corner, 0, dst)
			}
			next := min(unread.At[port+1], rows)
			w.Multiply(rows-next, weight.Cols, size, op, part.FromIn(op, next, 0), weight.Corner, 0, dst.From(next, 0))
		}
	}
	return product, changed
}

// Left is Right for diag(weights)ᵀ·m, where m has no padding and at is for its rows.
func (ws Weights) Left(w *sweep.Scratch, m dense.Corner, at []int, unread Unread) (product dense.Corner, changed []int) {
	changed = ws.changedAt(w, at)
	product = dense.Corner{Data: w.Numbers(changed[len(ws)] * m.Stride), Stride: m.Stride}
	for port := range ws {
		weight, part, size, dst := &ws[port], m.From(at[port], 0), at[port+1]-at[port], product.From(changed[port], 0)
		switch {
		case weight.Cols == Unchanged:
			copy(dst.Data, part.Data[:size*m.Stride])
		case size < wideState:
			w.Multiply(weight.Cols, m.Stride, size, dense.Trans, weight.Corner, part, 0, dst)
		default:
			w.Multiply(weight.Cols, unread.At[port], size, dense.Trans, weight.Corner, part, 0, dst)
			if next := unread.At[port+1]; !unread.Upper {
				w.Multiply(weight.Cols, m.Stride-next, size, dense.Trans, weight.Corner, part.From(0, next), 0, dst.From(0, next))
			}
		}
	}
	return product, changed
}

// Without returns, as a temporary with no padding, a port's rows of m less its columns. m has no padding either.
func Without(w *sweep.Scratch, m dense.Corner, outAt, inAt []int, port int) dense.Corner {
	first, rows, before, after := outAt[port], outAt[port+1]-outAt[port], inAt[port], inAt[port+1]
	width := m.Stride - (after - before)
	rest := w.Numbers(rows * width)
	for i := range rows {
		to, from := rest[i*width:][:width], m.Data[(first+i)*m.Stride:]
		move(to[:before], from)
		move(to[before:], from[after:])
	}
	return dense.Corner{Data: rest, Stride: width}
}
