package job

import (
	"context"
	"math"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Vector is a piece's rows of some vectors that stay with it.
type Vector struct {
	shape *tree.Shape
	rows  dense.Mat
}

// newVector refuses rows that have overflowed.
func newVector(shape *tree.Shape, rows dense.Mat) (*Vector, error) {
	if _, _, found := rows.FirstNonFinite(); found {
		return nil, fault.Overflow("the result")
	}
	return &Vector{shape, rows}, nil
}

// Rows is the input that says which of the user's rows a piece has along an axis, and perhaps where to get them.
type Rows struct {
	Shape *tree.Shape
	Axis  tree.Axis
	Users Users
	Table tree.Table // may be nil
}

// Send implements Input.
func (in *Rows) Send(s Sender) {
	s.Text(rowsInput)
	sendShape(s, in.Shape)
	sendNumbers(s, float64(in.Axis))
	sendUsers(s, in.Users)
	if sendFlag(s, in.Table != nil); in.Table != nil {
		sendTable(s, in.Table)
	}
}

// Serve implements Server.
func (in *Rows) Serve(ctx context.Context, q Question) (dense.Mat, error) {
	if in.Table == nil {
		return dense.Mat{}, ErrQuestion
	}
	return serveTable(ctx, in.Table, q.Lists[0])
}

func receiveRows(r Receiver, host *Host) *Rows {
	in := &Rows{Shape: receiveShape(r), Axis: tree.Axis(receiveNumber(r)) & 1}
	if in.Users = receiveUsers(r, in.Shape, in.Axis); receiveFlag(r) {
		in.Table = receiveTable(r, host, 0)
	}
	return in
}

func (in *Rows) load(r *sweep.Run) (*Vector, error) {
	_, cols := in.Table.Dims()
	v := &Vector{in.Shape, r.NewMat(in.Shape.Count(in.Axis), cols)}
	return v, tree.GatherAny(r.Ctx, in.Table, v.rows, in.Users.joined())
}

// sorted returns the rows in the user's order, each after the user's number for it.
func (v *Vector) sorted(r *sweep.Run, users []int) *Vector {
	rows := r.NewMat(len(users), 1+v.rows.Cols)
	for i, at := range tree.Rising(users) {
		rows.Set(i, 0, float64(users[at]))
		copy(rows.Row(i)[1:], v.rows.Row(at))
	}
	return &Vector{v.shape, rows}
}

// between returns those of some sorted rows whose numbers lie in a span.
func (v *Vector) between(users tree.Span) dense.Mat {
	first := func(user int) int {
		return sort.Search(v.rows.Rows, func(i int) bool { return int(v.rows.At(i, 0)) >= user })
	}
	return v.rows.RowView(first(users.Lo), first(users.Hi)-first(users.Lo))
}

// Place copies sorted rows to theirs in a panel, whose first is the user's row first.
func Place(panel dense.Mat, first int, sorted dense.Mat) {
	for i := range sorted.Rows {
		copy(panel.Row(int(sorted.At(i, 0))-first), sorted.Row(i)[1:])
	}
}

// combine returns alpha·v + beta·other.
func (v *Vector) combine(r *sweep.Run, alpha, beta float64, other *Vector) (*Vector, error) {
	sum := r.NewMat(v.rows.Rows, v.rows.Cols)
	r.EachRange(sum.Rows, len(sum.Data), func(rows tree.Span) {
		part := sum.RowView(rows.Lo, rows.Len())
		dense.AddScaled(part, alpha, v.rows.RowView(rows.Lo, rows.Len()))
		dense.AddScaled(part, beta, other.rows.RowView(rows.Lo, rows.Len()))
	})
	return newVector(v.shape, sum)
}

// dots returns the inner product of each column with the same column of other.
func (v *Vector) dots(r *sweep.Run, other *Vector) (dense.Mat, error) {
	var powers [2][]float64
	for i, x := range [...]*Vector{v, other} {
		norms, err := r.ColumnNorms(v.shape, x.rows)
		if powers[i] = norms; err != nil {
			return dense.Mat{}, err
		}
	}
	dots, room := dense.New(1, v.rows.Cols), r.NewMat(2, v.rows.Rows)
	for j := range dots.Data {
		// Columns are scaled to about 1, so that no term leaves the range unless the sum does.
		total := 0
		for i, x := range [...]*Vector{v, other} {
			_, power := math.Frexp(min(powers[i][j], math.MaxFloat64))
			for at := range room.Cols {
				room.Set(i, at, dense.TimesPower(x.rows.At(at, j), -power))
			}
			total += power
		}
		dot, err := r.Dot(v.shape, room.Row(0), room.Row(1))
		if dots.Data[j] = math.Ldexp(dot, total); err != nil {
			return dots, err
		}
	}
	return dots, nil
}

func (v *Vector) norms(r *sweep.Run) (dense.Mat, error) {
	norms, err := r.ColumnNorms(v.shape, v.rows)
	return dense.Wrap(1, len(norms), norms), err
}
