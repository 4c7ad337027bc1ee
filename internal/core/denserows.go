package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// RowReader gives blocks of a dense matrix, wherever it is kept. It is called from many goroutines.
type RowReader interface {
	// ReadBlock fills dst with the block whose first entry is (i, j).
	ReadBlock(dst dense.Mat, i, j int) error
}

// InMemory is a RowReader whose rows need no copy.
type InMemory dense.Mat

// ReadBlock implements RowReader.
func (m InMemory) ReadBlock(dst dense.Mat, i, j int) error {
	dense.Copy(dst, dense.Mat(m).View(i, j, dst.Rows, dst.Cols))
	return nil
}

// DenseRows is a piece's share of a dense matrix T: each node owns its rows, whole.
type DenseRows struct {
	*Shape
	// Source has the columns in the user's order, and Row lists the piece's rows in it.
	Source RowReader
	Row    []int
	// Column lists the user's columns in sweep order.
	Column []int
	// Subtree holds, for each node, the part of Column that its subtree owns.
	Subtree []Span
	// scale multiplies the piece's rows, and all the columns in the user's order, as they are read.
	scale scaling
}

// DenseRows returns a piece's share of a.
func (t *Tree) DenseRows(s *Shape, a RowReader) *DenseRows {
	d := &DenseRows{Shape: s, Source: a, Row: make([]int, s.Count(Row)), Column: t.Layout(Col).Users(), Subtree: t.subtreeRanges(s, Col)}
	t.eachIndex(s, Row, func(first int, users []int) { copy(d.Row[first:], users) })
	return d
}

// Read returns some of the piece's rows: a view if it can, or else a copy in a matrix that it asks room for.
func (d *DenseRows) Read(rows Span, room func(rows, cols int) dense.Mat) (block dense.Mat, err error) {
	source := d.Row[rows.Lo:rows.Hi]
	block = dense.Mat{Rows: rows.Len(), Cols: len(d.Column)}
	eachRun(source, func(at, length int) {
		if all, ok := d.Source.(InMemory); ok && length == len(source) {
			block = dense.Mat(all).RowView(source[0], length)
			return
		}
		if at == 0 {
			block = room(block.Rows, block.Cols)
		}
		if err == nil {
			err = d.Source.ReadBlock(block.RowView(at, length), source[at], 0)
		}
	})
	return block, err
}

// rows returns node k's rows, for the length of the visit.
func (d *DenseRows) rows(w *scratch, k int) (dense.Mat, error) {
	rows, err := d.Read(Span{d.at[Row][k], d.at[Row][k+1]}, w.temp)
	if err != nil || d.scale.isNone() {
		return rows, err
	}
	scaled := w.temp(rows.Rows, rows.Cols)
	for i := range rows.Rows {
		to, power := scaled.Row(i), d.scale[Row][d.at[Row][k]+i]
		for j, v := range rows.Row(i) {
			to[j] = timesPower(v, power+d.scale[Col][j])
		}
	}
	return scaled, nil
}

// copyColumns sets dst to some columns, in sweep order, of rows.
func (d *DenseRows) copyColumns(dst, rows dense.Mat, columns Span) {
	if user := d.Column[columns.Lo:columns.Hi]; !dst.Empty() {
		eachRun(user, func(at, length int) { dense.Copy(dst.ColView(at, length), rows.ColView(user[at], length)) })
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

func (r *Run) denseOperator(d *DenseRows) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		if op == dense.Trans {
			return r.denseMulTrans(d, x)
		}
		return r.denseMul(d, x)
	}
}

// everyColumn collects the pieces' rows of x at the root, and hands all of them to every piece, in the user's order.
func (r *Run) everyColumn(d *DenseRows, x dense.Mat) (dense.Mat, error) {
	all := dense.New(len(d.Column), x.Cols)
	err := r.up(d.Shape, quiet, d.subtreeSlots(all), func(_ *scratch, k int) error {
		dense.Copy(d.ownRows(k, all), d.own(Col, k, x))
		return nil
	})
	if err == nil {
		err = r.broadcast(d.Shape, all)
	}
	inUserOrder := dense.New(all.Rows, all.Cols)
	for i, user := range d.Column {
		copy(inUserOrder.Row(user), all.Row(i))
	}
	return inUserOrder, err
}

func (r *Run) denseMul(d *DenseRows, x dense.Mat) (dense.Mat, error) {
	inUserOrder, err := r.everyColumn(d, x)
	if err != nil {
		return dense.Mat{}, err
	}
	y := dense.New(d.Count(Row), x.Cols)
	return y, r.up(d.Shape, "check", nil, func(w *scratch, k int) error {
		rows, err := d.rows(w, k)
		w.mul(dense.NoTrans, rows, inUserOrder, d.own(Row, k, y))
		return err
	})
}

// denseMulTrans sums the nodes' shares of xᵀ·T up the tree, and hands each subtree its part.
func (r *Run) denseMulTrans(d *DenseRows, x dense.Mat) (dense.Mat, error) {
	sum, err := r.sumUp(d.Shape, "check", x.Cols, len(d.Column), func(w *scratch, k int, sum dense.Mat) error {
		rows, err := d.rows(w, k)
		w.mulAdd(dense.Trans, d.own(Row, k, x), rows, sum)
		return err
	})
	if err != nil {
		return dense.Mat{}, err
	}
	all, y := dense.New(len(d.Column), x.Cols), dense.New(d.Count(Col), x.Cols)
	for i, user := range d.Column {
		dense.CopyT(all.RowView(i, 1), sum.ColView(user, 1))
	}
	return y, r.down(d.Shape, quiet, d.subtreeSlots(all), func(_ *scratch, k int) error {
		dense.Copy(d.own(Col, k, y), d.ownRows(k, all))
		return nil
	})
}
