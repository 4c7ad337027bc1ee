package eigen

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// lanczos is the relation Op·V[:done] = V·H, where V is orthonormal and orthogonal to the locked vectors. The vectors past done are the next block.
type lanczos struct {
	*search
	// basis has the locked vectors, and from first on V.
	basis       []*vector
	first, done int
	h           dense.Mat
	// coupled is the first vector of V along which the next block's images have more than rounding.
	coupled int
}

// reserve makes room to go on until done reaches a length, which it returns. If that is nearly the whole space, it takes all of it.
// It checks the budget for the basis, the projected problem and the result.
func (l *lanczos) reserve(length, block int) int {
	const squares = 4
	if free := l.order() - l.first; length+2*block >= free {
		length = free
	}
	most := length + 2*block
	numbers := float64(max(most-l.size()-len(l.spare), 0)+l.Count)*float64(l.room()) + squares*float64(most)*float64(most)
	if l.err == nil {
		l.err = l.r.Pool.Memory().Check("the search for these eigenvectors", numbers, "ask for fewer at a time, allow more memory, or use more workers")
	}
	if l.err == nil {
		old := l.h
		l.h = dense.New(most, most)
		dense.Copy(l.h.RowView(0, old.Rows).ColView(0, old.Cols), old)
	}
	return length
}

// size counts the vectors of V.
func (l *lanczos) size() int { return len(l.basis) - l.first }

// isExhausted reports whether V spans all that is not locked, so that its Ritz pairs are exact.
func (l *lanczos) isExhausted() bool { return l.done == l.size() }

func (l *lanczos) addRandom(w *vector) {
	l.draws++
	copy(w.x, sweep.Probes(l.shape, tree.Row, 1, l.draws).Data)
	l.divide(w, l.orthogonalise(w, l.basis, make([]float64, len(l.basis))))
	l.basis = append(l.basis, w)
}

// orthogonalise projects w until a pass removes less than it leaves, and returns its norm. It adds what was removed to parts.
func (s *space) orthogonalise(w *vector, vs []*vector, parts []float64) (norm float64) {
	// Two passes do, unless w lies in the span but for rounding.
	const mostPasses = 4
	for range mostPasses {
		removed := addParts(parts, s.project([]*vector{w}, vs), 0)
		if norm = s.norm(w); removed <= norm {
			break
		}
	}
	return norm
}

// addParts adds column j of h to parts, and returns its norm.
func addParts(parts []float64, h dense.Mat, j int) (norm float64) {
	for i := range h.Rows {
		parts[i] += h.At(i, j)
		norm = math.Hypot(norm, h.At(i, j))
	}
	return norm
}

// step applies the operator to the next block, and appends what is new in its images.
func (l *lanczos) step() {
	// A block's vectors are fresh, so some cancellation among them leaves them orthogonal to the rest.
	const harmless = 16
	old := len(l.basis)
	ws := l.images(l.basis[l.first+l.done:])
	// The recurrence goes first, so that one pass over the whole basis has only rounding to remove.
	recent := l.project(ws, l.basis[l.first+l.coupled:])
	all := l.project(ws, l.basis)
	l.coupled = l.done
	for j, w := range ws {
		parts := make([]float64, len(l.basis))
		size, removed := addParts(parts[old-recent.Rows:], recent, j), addParts(parts, all, j)
		within := addParts(parts[old:], l.project(ws[j:j+1], l.basis[old:]), 0)
		norm := l.norm(w)
		if removed > norm || within > harmless*norm {
			norm = l.orthogonalise(w, l.basis, parts)
		}
		l.overflowed = l.overflowed || !dense.Finite(norm)
		dense.Copy(l.h.ColView(l.done, 1).RowView(0, l.size()), column(parts[l.first:]))
		switch {
		case len(l.basis) == l.order():
			l.release(w)
		case norm <= 4*dense.Eps*max(size, within): // the space is invariant
			l.addRandom(w)
		default:
			l.h.Set(l.size(), l.done, norm)
			l.divide(w, norm)
			l.basis = append(l.basis, w)
		}
		l.done++
	}
}

// restart shrinks V to its first so many Ritz vectors and the next block.
func (l *lanczos) restart(z ritz, keep int) {
	v := l.basis[l.first:]
	l.rotate(v[:l.done], z.vectors.ColView(0, keep))
	l.release(v[keep:l.done]...)
	l.basis = slices.Delete(l.basis, l.first+keep, l.first+l.done)
	l.h.Zero()
	for j, theta := range z.values[:keep] {
		l.h.Set(j, j, theta)
	}
	dense.Copy(l.h.RowView(keep, z.coupling.Rows).ColView(0, keep), z.coupling.ColView(0, keep))
	l.done, l.coupled = keep, 0
}
