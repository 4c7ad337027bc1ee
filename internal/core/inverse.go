package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// inverseBound times the condition number is the relative error that an inverse may have.
	inverseBound = 100 * eps
	// plainInverseCond is the condition number up to which an inverse's rounding is too small to be worth measuring.
	plainInverseCond = 100
)

// Inverse returns A⁻¹, on the transposed shape. A factorisation
// gives the verdict on singular matrices, and the solves that the result is checked against.
func (r *Run) Inverse(a *Piece) (x *Piece, err error) {
	f, err := r.factorOrthogonal(a)
	if err != nil {
		return nil, err
	}
	if x, err = r.invert(f.ulv.a); err != nil {
		return nil, err
	}
	norm, err := r.finiteNorm(x, quickNorm())
	if err != nil {
		return nil, err
	}
	distance, err := r.norm2(x.Shape, r.ulvInverse(f.ulv).transposed().plus(-1, r.operator(x)), quickNorm())
	if err != nil {
		return nil, err
	}
	// The quick estimate of the condition number may be low by a small factor.
	own := relative(distance, norm)
	if limit := 4 * inverseBound * f.Cond; own > limit {
		return nil, &ToleranceError{Tol: limit, Reached: own}
	}
	// (R·A·C)⁻¹ = C⁻¹·A⁻¹·R⁻¹.
	if x, err = r.scaled(x, scaling{Row: f.scale[Col], Col: f.scale[Row]}); err != nil {
		return nil, err
	}
	inherited := f.Cond * a.Error
	// The solves above share the inverse's rounding, which an ill-conditioned matrix magnifies.
	if !f.scale.isNone() || f.Cond > plainInverseCond {
		var growth float64
		own, growth, err = r.inverseError(f, x, norm)
		if a.Grading != EitherFirst {
			inherited *= growth
		}
	}
	x.Error = min(own+inherited, 1)
	return x, err
}

// inverseError measures the relative error of x as the inverse of f's matrix. It also bounds how much
// an error relative to the balanced inverse, whose norm it is given, grows when the scaling is undone.
func (r *Run) inverseError(f *Factors, x *Piece, balancedNorm float64) (own, growth float64, err error) {
	norm, err := r.finiteNorm(x, quickNorm())
	if err != nil {
		return 0, 0, err
	}
	distance, err := r.norm2(x.Shape, func(op dense.Op, v dense.Mat) (dense.Mat, error) {
		y, err := r.Mul(x, op, v)
		if err != nil {
			return y, err
		}
		return r.solutionError(f, op, v, y)
	}, powerMethod{vectors: 1, products: 3})
	power := 0
	for _, powers := range f.scale {
		if err == nil {
			var most int
			most, err = r.largestPower(x.Shape, powers)
			power += most
		}
	}
	return relative(distance, norm), min(max(math.Ldexp(balancedNorm, power)/norm, 1), math.MaxFloat64), err
}

// inversion finds an inverse with the same ranks, by orthogonal transforms alone.
//
// The message k→u is [Hin; Hout]. Its columns span the values that the states k→u and u→k can take
// together when the right-hand side is zero on k's side, and their coefficients g are the inverse's
// state u→k. At k, put h(w→k) = Hin_w·g_w, and require that the state k→w be Hout_w·g_w and that b_k be 0.
// An orthonormal basis N of the solutions is the column S[·,u] of the inverse's spinner.
type inversion struct {
	a                 *Piece // input-normal, which keeps the equations well scaled
	relations, column portValues
}

func (r *Run) invert(a *Piece) (*Piece, error) {
	a, err := r.normalised(a)
	if err != nil {
		return nil, err
	}
	v := inversion{a, newPortValues(a.Shape), newPortValues(a.Shape)}
	if err := r.exchange("invert", v.relations, v.relate); err != nil {
		return nil, err
	}
	down, up := v.relations.ranks(func(relation dense.Mat) int { return relation.Cols })
	return r.assemble(a.transposed(), up, down, v.fill)
}

// system returns S with the arriving relations put in. Its rows and columns go by port, except that those of the
// port `free` come last; there the columns are the state that arrives, and the rows give the state that leaves.
func (v inversion) system(w *scratch, sp *spinner, k, free int) dense.Mat {
	own := sp.ownPort()
	order := w.zeroInts(own + 2)[:0]
	for port := range own + 2 {
		if port != free {
			order = append(order, port)
		}
	}
	order = append(order, free)
	width := func(port int) int {
		if port == own || port == free {
			return sp.inSize(port)
		}
		return v.relations.arriving(k, port).Cols
	}
	rows, cols := 0, 0
	for _, port := range order {
		rows, cols = rows+sp.outSize(port), cols+width(port)
	}
	m := w.temp(rows, cols)
	m.Zero()
	columns := strips{m}
	for _, from := range order {
		blocks := strips{columns.cols(width(from))}
		for _, to := range order {
			switch dst := blocks.rows(sp.outSize(to)); {
			case from == own || from == free:
				if sp.stores(to, from) {
					dense.Copy(dst, sp.block(to, from))
				}
			case to == from:
				dense.AddScaled(dst, -1, v.relations.arriving(k, from).RowView(sp.inSize(from), dst.Rows))
			default:
				w.mul(dense.NoTrans, sp.block(to, from), v.relations.arriving(k, from).RowView(0, sp.inSize(from)), dst)
			}
		}
	}
	return m
}

func (v inversion) relate(w *scratch, k, to int) (dense.Mat, error) {
	sp := v.a.spinnerIn(w, k)
	m, leaving, arriving := v.system(w, sp, k, to), sp.outSize(to), sp.inSize(to)
	equations := m.RowView(0, m.Rows-leaving)
	if equations.Rows > equations.Cols {
		return dense.Mat{}, &DependentError{v.a.Position(k)}
	}
	tau, basis := w.temp(1, equations.Rows).Data, w.temp(m.Cols, m.Cols-equations.Rows)
	w.LQ(equations, tau)
	basis.Zero()
	setIdentity(basis.RowView(equations.Rows, basis.Cols))
	w.ApplyQLeft(dense.Trans, equations, tau, basis)

	column, relation := w.lasting(m.Cols-arriving, basis.Cols), w.lasting(leaving+arriving, basis.Cols)
	dense.Copy(column, basis.RowView(0, column.Rows))
	v.column.setLeaving(k, to, column)
	w.mul(dense.NoTrans, m.RowView(equations.Rows, leaving), basis, relation.RowView(0, leaving))
	dense.Copy(relation.RowView(leaving, arriving), basis.RowView(column.Rows, arriving))
	return relation, nil
}

// fill solves the equations of all neighbours with b_k = I, for the inverse's S[w,o] and D.
func (v inversion) fill(w *scratch, k int, sp *spinner) error {
	for port := range sp.neighbours {
		sp.setColumn(port, v.column.leaving(k, port))
	}
	own := sp.ownPort()
	if sp.inSize(own) == 0 {
		return nil
	}
	// With the own port last, its rows are b_k and its columns x_k.
	m := v.system(w, v.a.operandIn(w, k, 0), k, own)
	tau, solution := w.temp(1, m.Rows).Data, w.temp(m.Rows, sp.inSize(own))
	w.LQ(m, tau)
	solution.Zero()
	setIdentity(solution.RowView(m.Rows-solution.Cols, solution.Cols))
	w.SolveLower(dense.NoTrans, m, solution)
	w.ApplyQLeft(dense.Trans, m, tau, solution)
	parts := strips{solution}
	for port := range sp.neighbours {
		dense.Copy(sp.block(port, own), parts.rows(sp.outSize(port)))
	}
	dense.Copy(sp.block(own, own), parts.rest)
	return nil
}
