package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// eliminatedResidual times the condition number bounds the ‖A·X − I‖ and ‖X·A − I‖ of an inverse that is as good as an orthogonal one.
const eliminatedResidual = InverseBound / 4

// eliminatedInverse is the quick way to the inverse of a network's matrix. It gives no verdict, and returns nil unless
// the residuals show that A is well conditioned and that elimination was stable. It also returns the condition number.
func eliminatedInverse(r *sweep.Run, a *form.Piece) (x *form.Piece, cond float64, err error) {
	suits := a.HasSquareNodes()
	for k := 0; suits && k < a.Len(); k++ {
		suits = a.Size(tree.Row, k) <= form.SmallSize
	}
	if all, err := r.Everywhere(a.Shape, suits); !all {
		return nil, 0, err
	}
	if x, err = eliminate(r, a); err != nil {
		return nil, 0, err
	}
	if finite, err := r.Everywhere(a.Shape, dense.AllFinite(x.Data)); !finite {
		return nil, 0, err
	}
	times, inverse := apply.OperatorOf(r, a), apply.OperatorOf(r, x)
	identity := apply.Operator(func(_ dense.Op, v dense.Mat) (dense.Mat, error) { return v, nil })
	residual := times.Times(inverse).Plus(-1, identity)
	// This does nothing after a failure.
	normOf := func(operator apply.Operator) (norm float64) {
		if err == nil {
			norm, err = apply.EstimateNorm(r, a.Shape, operator, apply.QuickNorm())
		}
		return norm
	}
	norm := normOf(inverse)
	if cond = normOf(times) * norm; !(cond <= balancedCond) || singular(cond, a.Error) != nil ||
		!(max(normOf(residual), normOf(inverse.Times(times).Plus(-1, identity))) <= eliminatedResidual*cond) {
		return nil, 0, err
	}
	// X − A⁻¹ = A⁻¹·(A·X − I).
	x.Error = compress.Relative(normOf(inverse.Times(residual)), norm)
	return x, cond, err
}

// eliminate finds an inverse with the same ranks, if every subtree's own block is regular. If not, its numbers may be anything.
//
// With the right-hand side given, the states on an edge obey h(k→j) = F·h(j→k) + g. The message is F, and g is the inverse's state.
// Let u be the states that leave node k, and x_k, and let T = S·diag(F…, I). Then (T − E)·u = b_k − S·g, where E is the identity
// on the neighbours' ports. Each row of the inverse's spinner comes from these equations, less those of its own port.
func eliminate(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	x, err := form.Allocate(r, a.Transposed(), a.Up, a.Down, form.Storage{})
	if err != nil {
		return nil, err
	}
	responses := sweep.NewPortValues(a.Shape)
	err = r.Up(a.Shape, sweep.Quiet, responses.Up, func(w *sweep.Scratch, k int) error {
		var s form.Flat
		a.Flatten(w, k, &s)
		parent := s.OwnPort() + 1
		t, _ := form.Arriving(w, &responses, k).Inner().Right(w, dense.NoTrans, s.Rows(), s.Corner, s.InAt, form.Unread{})
		row := dense.Corner{Data: w.Numbers(a.Up[k] * s.Cols()), Stride: s.Cols()}
		inverseRow(w, &s, t, parent, row)
		dense.Corner{Data: x.Basis(w, k, tree.Col), Stride: s.InAt[parent]}.Set(a.Up[k], s.InAt[parent], dense.NoTrans, row)
		responses.Up.SetNumbers(k, w.LastingCopy(a.Up[k], a.Down[k], row.From(0, s.InAt[parent])), a.Up[k], a.Down[k])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return x, r.Down(a.Shape, "invert", responses.Down, func(w *sweep.Scratch, k int) error {
		var s form.Flat
		a.Flatten(w, k, &s)
		t, _ := form.Arriving(w, &responses, k).Right(w, dense.NoTrans, s.Rows(), s.Corner, s.InAt, form.Unread{})
		f := s
		f.Data = w.Numbers(len(s.Data))
		for port := range s.OwnPort() + 1 {
			inverseRow(w, &s, t, port, f.From(f.OutAt[port], 0))
		}
		for port, c := range a.Children(k) {
			responses.Down.SetNumbers(c, w.LastingCopy(a.Down[c], a.Up[c], f.From(f.OutAt[port], f.InAt[port])), a.Down[c], a.Up[c])
		}
		x.UnflattenInner(k, &f)
		return nil
	})
}

// inverseRow sets a port's rows of the inverse's spinner, with a neighbour's F in place of its zeros. t is T, and may lack that port's columns.
//
// For a neighbour j let R = T[j,·]·(T − E)⁻¹, without port j in T − E. The rows are S[j,·] − R·S, but R[·,o] at the own port.
// For the own port R is its rows of (T − E)⁻¹, and there is no S[j,·].
func inverseRow(w *sweep.Scratch, s *form.Flat, t dense.Corner, port int, row dense.Corner) {
	own, first, rows, all := s.OwnPort(), s.OutAt[port], s.OutAt[port+1]-s.OutAt[port], s.Rows()
	if rows == 0 {
		return
	}
	defer w.Release(w.Mark())
	left := rows // the count of those that are left out, from first on
	if port == own {
		left = 0
	}
	n, ownAt, ownSize := all-left, s.OutAt[own], s.OutAt[own+1]-s.OutAt[own]
	if port < own {
		ownAt -= left
	}
	// The system is [(E − T)ᵀ | T[j,·]ᵀ], and its solution is −Rᵀ.
	system := dense.Corner{Data: w.Numbers(n * (n + rows)), Stride: n + rows}
	for i := range n {
		equation, column := system.Data[i*system.Stride:][:system.Stride], i
		if i >= first {
			column += left
		}
		for j := range first {
			equation[j] = -t.Data[j*t.Stride+column]
		}
		for j := first; j < n; j++ {
			equation[j] = -t.Data[(j+left)*t.Stride+column]
		}
		if i < ownAt || i >= ownAt+ownSize {
			equation[i]++
		}
		for j := range rows {
			if equation[n+j] = 0; port != own {
				equation[n+j] = t.Data[(first+j)*t.Stride+column]
			} else if i == ownAt+j {
				equation[n+j] = 1
			}
		}
	}
	w.SolveAugmented(n, system)
	solution := system.From(0, n)
	w.Multiply(rows, s.Cols(), first, dense.Trans, solution, s.Corner, 0, row)
	w.Multiply(rows, s.Cols(), n-first, dense.Trans, solution.From(first, 0), s.From(first+left, 0), 1, row)
	for i := range rows {
		entries := row.From(i, 0).Data[:s.Cols()]
		for j := 0; port != own && j < len(entries); j++ {
			entries[j] += s.Data[(first+i)*s.Stride+j]
		}
		for j := range ownSize {
			entries[s.InAt[own]+j] = -solution.Data[(ownAt+j)*solution.Stride+i]
		}
	}
}
