package core

import (
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// DenseRows is a piece's share of a dense matrix T: each node owns its rows, whole.
type DenseRows struct {
	*Shape
	// Rows holds each node's block, with the columns in the user's order.
	Rows []dense.Mat
	// Column lists the user's columns in sweep order.
	Column []int
	// Subtree holds, for each node, the part of Column that its subtree owns.
	Subtree []Span
}

// DenseRows returns a piece's share of a, as views.
func (t *Tree) DenseRows(s *Shape, a dense.Mat) *DenseRows {
	d := &DenseRows{Shape: s, Rows: make([]dense.Mat, s.Len()), Column: t.index[Col], Subtree: t.columnRanges(s)}
	for k := range d.Rows {
		d.Rows[k].Cols = a.Cols
		if n := s.Size(Row, k); n > 0 {
			d.Rows[k] = a.RowView(t.Index(Row, s.Position(k))[0], n)
		}
	}
	return d
}

// ownColumns returns node k's own columns in sweep order, which end its subtree's.
func (s *Shape) ownColumns(k int, subtree Span) Span {
	return Span{subtree.Hi - s.Size(Col, k), subtree.Hi}
}

// copyColumns sets dst to node k's rows on some columns in sweep order.
func (d *DenseRows) copyColumns(dst dense.Mat, k int, columns Span) {
	user := d.Column[columns.Lo:columns.Hi]
	for j := 0; j < len(user); {
		run := 1
		for j+run < len(user) && user[j+run] == user[j]+run {
			run++
		}
		dense.Copy(dst.ColView(j, run), d.Rows[k].ColView(user[j], run))
		j += run
	}
}

// subtreeSlots makes each edge's message the rows of all that belong to the subtree below it.
func (d *DenseRows) subtreeSlots(all dense.Mat) slots {
	return func(e int) dense.Mat { return all.RowView(d.Subtree[e].Lo, d.Subtree[e].Len()) }
}

func (d *DenseRows) ownRows(k int, all dense.Mat) dense.Mat {
	own := d.ownColumns(k, d.Subtree[k])
	return all.RowView(own.Lo, own.Len())
}

func (r *Run) denseOperator(d *DenseRows, stage string) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		if op == dense.Trans {
			return r.denseMulTrans(d, stage, x)
		}
		return r.denseMul(d, stage, x)
	}
}

// denseMul collects all of x at the root and hands it to every piece.
func (r *Run) denseMul(d *DenseRows, stage string, x dense.Mat) (dense.Mat, error) {
	all := dense.New(len(d.Column), x.Cols)
	err := r.up(d.Shape, quiet, d.subtreeSlots(all), func(_ *scratch, k int) error {
		dense.Copy(d.ownRows(k, all), d.own(Col, k, x))
		return nil
	})
	if err == nil {
		err = r.broadcast(d.Shape, all)
	}
	if err != nil {
		return dense.Mat{}, err
	}
	inUserOrder, y := dense.New(all.Rows, all.Cols), dense.New(d.Count(Row), x.Cols)
	for i, user := range d.Column {
		copy(inUserOrder.Row(user), all.Row(i))
	}
	return y, r.up(d.Shape, stage, nil, func(w *scratch, k int) error {
		w.mul(dense.NoTrans, d.Rows[k], inUserOrder, d.own(Row, k, y))
		return nil
	})
}

// denseMulTrans sums the nodes' shares of xᵀ·T up the tree, and hands each subtree its part.
func (r *Run) denseMulTrans(d *DenseRows, stage string, x dense.Mat) (dense.Mat, error) {
	sums := make(parcels, d.Len())
	err := r.up(d.Shape, stage, sums, func(w *scratch, k int) error {
		var sum dense.Mat
		kids := d.Children(k)
		if len(kids) == 0 {
			sum = dense.New(x.Cols, len(d.Column))
		}
		for i, c := range kids {
			if i == 0 {
				sum = sums.get(c)
			} else {
				dense.AddScaled(sum, 1, sums.get(c))
			}
			sums.set(c, dense.Mat{})
		}
		w.mulAdd(dense.Trans, d.own(Row, k, x), d.Rows[k], sum)
		sums.set(k, sum)
		return nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	all, y, sum := dense.New(len(d.Column), x.Cols), dense.New(d.Count(Col), x.Cols), sums.get(d.Top())
	if d.HasRoot() {
		for i, user := range d.Column {
			dense.CopyT(all.RowView(i, 1), sum.ColView(user, 1))
		}
	}
	return y, r.down(d.Shape, quiet, d.subtreeSlots(all), func(_ *scratch, k int) error {
		dense.Copy(d.own(Col, k, y), d.ownRows(k, all))
		return nil
	})
}
