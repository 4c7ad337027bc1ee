package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// InverseBound times the condition number is the relative error that an inverse may have.
	InverseBound = 100 * dense.Eps
	// plainInverseCond is the condition number up to which an inverse's rounding is too small to be worth measuring.
	plainInverseCond = 100
)

// Inverse returns A⁻¹, on the transposed shape.
func Inverse(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	x, cond, err := eliminatedInverse(r, a)
	switch {
	case err != nil:
		return nil, err
	case x == nil:
		return orthogonalInverse(r, a)
	}
	own, moved := x.Error, 0.0
	if a.Symmetric {
		if x, moved, err = halvedInverse(r, a, cond, x); err != nil {
			return nil, err
		}
	}
	x.Error = min(own+moved+cond*a.Error, 1)
	return x, nil
}

// orthogonalInverse suits any square matrix. A factorisation
// gives the verdict on singular matrices, and the solves that the result is checked against.
func orthogonalInverse(r *sweep.Run, a *form.Piece) (x *form.Piece, err error) {
	f, err := factorOrthogonal(r, a)
	if err != nil {
		return nil, err
	}
	if x, err = invert(r, f.inside.(*ulv).a); err != nil {
		return nil, err
	}
	norm, err := apply.FiniteNorm(r, x, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	distance, err := apply.EstimateNorm(r, x.Shape, f.inverse(r).Transposed().Plus(-1, apply.OperatorOf(r, x)), apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	// The quick estimate of the condition number may be low by a small factor. A state that goes the length of a deep tree,
	// as round a ring, is also rounded at every node.
	own := compress.Relative(distance, norm)
	if limit := (4*InverseBound + float64(a.AllNodes)*dense.Eps) * f.cond; own > limit {
		return nil, &fault.ToleranceError{Tol: limit, Reached: own}
	}
	if a.Symmetric && f.scale.IsNone() {
		var moved float64
		if x, moved, err = halvedInverse(r, a, f.cond, x); err != nil {
			return nil, err
		}
		own += moved
	}
	// (R·A·C)⁻¹ = C⁻¹·A⁻¹·R⁻¹.
	if x, err = apply.Scaled(r, x, apply.Scaling{tree.Row: f.scale[tree.Col], tree.Col: f.scale[tree.Row]}); err != nil {
		return nil, err
	}
	inherited := f.cond * a.Error
	// The solves above share the inverse's rounding, which an ill-conditioned matrix magnifies.
	if !f.scale.IsNone() || f.cond > plainInverseCond {
		var growth float64
		own, growth, err = inverseError(r, f, x, norm)
		if a.Grading != form.EitherFirst {
			inherited *= growth
		}
	}
	x.Error = min(own+inherited, 1)
	return x, err
}

// halvedInverse returns the inverse x of a symmetric matrix in symmetric form, and the relative change. Rounding leaves x
// unsymmetric by up to κ·eps, and mending that can raise ‖A·X − I‖ to κ²·eps. If that is more than A's own error explains, x stays as it is.
func halvedInverse(r *sweep.Run, a *form.Piece, cond float64, x *form.Piece) (_ *form.Piece, moved float64, err error) {
	halved, err := compress.Symmetrised(r, x)
	if err != nil {
		return nil, 0, err
	}
	change := apply.OperatorOf(r, halved).Plus(-1, apply.OperatorOf(r, x))
	spoilt, err := apply.EstimateNorm(r, x.Shape, apply.OperatorOf(r, a).Times(change), apply.QuickNorm())
	if err != nil || !(spoilt <= cond*max(InverseBound/4, a.Error)) {
		return x, 0, err
	}
	if moved, err = apply.EstimateNorm(r, x.Shape, change, apply.QuickNorm()); err != nil {
		return nil, 0, err
	}
	norm, err := apply.FiniteNorm(r, halved, apply.QuickNorm())
	return halved, compress.Relative(moved, norm), err
}

// inverseError measures the relative error of x as the inverse of f's matrix. It also bounds how much
// an error relative to the balanced inverse, whose norm it is given, grows when the scaling is undone.
func inverseError(r *sweep.Run, f *balancedFactors, x *form.Piece, balancedNorm float64) (own, growth float64, err error) {
	norm, err := apply.FiniteNorm(r, x, apply.QuickNorm())
	if err != nil {
		return 0, 0, err
	}
	distance, err := apply.EstimateNorm(r, x.Shape, func(op dense.Op, v dense.Mat) (dense.Mat, error) {
		y, err := apply.Mul(r, x, op, v)
		if err != nil {
			return y, err
		}
		return errorOf(r, f, op, v, y)
	}, apply.PowerMethod{Vectors: 1, Products: 3})
	power := 0
	for _, powers := range f.scale {
		if err == nil {
			var most int
			most, err = apply.LargestPower(r, x.Shape, powers)
			power += most
		}
	}
	return compress.Relative(distance, norm), min(max(math.Ldexp(balancedNorm, power)/norm, 1), math.MaxFloat64), err
}

// inversion finds an inverse with the same ranks, by orthogonal transforms alone.
//
// The message k→u is [Hin; Hout]. Its columns span the values that the states k→u and u→k can take
// together when the right-hand side is zero on k's side, and their coefficients g are the inverse's
// state u→k. At k, put h(w→k) = Hin_w·g_w, and require that the state k→w be Hout_w·g_w and that b_k be 0.
// An orthonormal basis N of the solutions is the column S[·,u] of the inverse's spinner.
type inversion struct {
	a                 *form.Piece // input-normal, which keeps the equations well scaled
	relations, column sweep.PortValues
}

func invert(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	a, err := compress.Normalised(r, a)
	if err != nil {
		return nil, err
	}
	v := inversion{a, sweep.NewPortValues(a.Shape), sweep.NewPortValues(a.Shape)}
	if err := r.Exchange("invert", v.relations, v.relate); err != nil {
		return nil, err
	}
	down, up := v.relations.Ranks(func(relation dense.Mat) int { return relation.Cols })
	return form.Assemble(r, a.Transposed(), up, down, v.fill)
}

// system returns S with the arriving relations put in. Its rows and columns go by port, except that those of the
// port `free` come last; there the columns are the state that arrives, and the rows give the state that leaves.
func (v inversion) system(w *sweep.Scratch, sp *form.Spinner, k, free int) dense.Mat {
	own := sp.OwnPort()
	order := w.ZeroInts(own + 2)[:0]
	for port := range own + 2 {
		if port != free {
			order = append(order, port)
		}
	}
	order = append(order, free)
	width := func(port int) int {
		if port == own || port == free {
			return sp.InSize(port)
		}
		return v.relations.Arriving(k, port).Cols
	}
	rows, cols := 0, 0
	for _, port := range order {
		rows, cols = rows+sp.OutSize(port), cols+width(port)
	}
	m := w.Temp(rows, cols)
	m.Zero()
	columns := dense.Strips{Rest: m}
	for _, from := range order {
		blocks := dense.Strips{Rest: columns.Cols(width(from))}
		for _, to := range order {
			switch dst := blocks.Rows(sp.OutSize(to)); {
			case from == own || from == free:
				if sp.Stores(to, from) {
					dense.Copy(dst, sp.Block(to, from))
				}
			case to == from:
				dense.AddScaled(dst, -1, v.relations.Arriving(k, from).RowView(sp.InSize(from), dst.Rows))
			default:
				w.Mul(dense.NoTrans, sp.Block(to, from), v.relations.Arriving(k, from).RowView(0, sp.InSize(from)), dst)
			}
		}
	}
	return m
}

func (v inversion) relate(w *sweep.Scratch, k, to int) (dense.Mat, error) {
	sp := v.a.Spinner(w, k)
	m, leaving, arriving := v.system(w, sp, k, to), sp.OutSize(to), sp.InSize(to)
	equations := m.RowView(0, m.Rows-leaving)
	if equations.Rows > equations.Cols {
		return dense.Mat{}, &fault.DependentError{Position: v.a.Position(k)}
	}
	tau, basis := w.Temp(1, equations.Rows).Data, w.Temp(m.Cols, m.Cols-equations.Rows)
	w.LQ(equations, tau)
	basis.Zero()
	dense.SetIdentity(basis.RowView(equations.Rows, basis.Cols))
	w.ApplyQLeft(dense.Trans, equations, tau, basis)

	column, relation := w.Lasting(m.Cols-arriving, basis.Cols), w.Lasting(leaving+arriving, basis.Cols)
	dense.Copy(column, basis.RowView(0, column.Rows))
	v.column.SetLeaving(k, to, column)
	w.Mul(dense.NoTrans, m.RowView(equations.Rows, leaving), basis, relation.RowView(0, leaving))
	dense.Copy(relation.RowView(leaving, arriving), basis.RowView(column.Rows, arriving))
	return relation, nil
}

// fill solves the equations of all neighbours with b_k = I, for the inverse's S[w,o] and D.
func (v inversion) fill(w *sweep.Scratch, k int, sp *form.Spinner) error {
	for port := range sp.Neighbours {
		sp.SetColumn(port, v.column.Leaving(k, port))
	}
	own := sp.OwnPort()
	if sp.InSize(own) == 0 {
		return nil
	}
	// With the own port last, its rows are b_k and its columns x_k.
	m := v.system(w, v.a.Operand(w, k, 0), k, own)
	tau, solution := w.Temp(1, m.Rows).Data, w.Temp(m.Rows, sp.InSize(own))
	w.LQ(m, tau)
	solution.Zero()
	dense.SetIdentity(solution.RowView(m.Rows-solution.Cols, solution.Cols))
	w.SolveLower(dense.NoTrans, m, solution)
	w.ApplyQLeft(dense.Trans, m, tau, solution)
	parts := dense.Strips{Rest: solution}
	for port := range sp.Neighbours {
		dense.Copy(sp.Block(port, own), parts.Rows(sp.OutSize(port)))
	}
	dense.Copy(sp.Block(own, own), parts.Rest)
	return nil
}
