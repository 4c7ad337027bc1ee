package build

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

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
	*tree.Shape
	// Source has the columns in the user's order, and Row lists the piece's rows in it.
	Source RowReader
	Row    []int
	// Column lists the user's columns in sweep order.
	Column []int
	// Subtree holds, for each node, the part of Column that its subtree owns.
	Subtree []tree.Span
	// scale multiplies the piece's rows, and all the columns in the user's order, as they are read.
	scale apply.Scaling
}

// NewDenseRows returns a piece's share of a.
func NewDenseRows(t *tree.Tree, s *tree.Shape, a RowReader) *DenseRows {
	d := &DenseRows{Shape: s, Source: a, Row: make([]int, s.Count(tree.Row)), Column: t.Layout(tree.Col).Users(), Subtree: t.SubtreeRanges(s, tree.Col)}
	t.EachIndex(s, tree.Row, func(first int, users []int) { copy(d.Row[first:], users) })
	return d
}

// Read returns some of the piece's rows: a view if it can, or else a copy in a matrix that it asks room for.
func (d *DenseRows) Read(rows tree.Span, room func(rows, cols int) dense.Mat) (block dense.Mat, err error) {
	source := d.Row[rows.Lo:rows.Hi]
	block = dense.Mat{Rows: rows.Len(), Cols: len(d.Column)}
	tree.EachRun(source, func(at, length int) {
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
func (d *DenseRows) rows(w *sweep.Scratch, k int) (dense.Mat, error) {
	rows, err := d.Read(tree.Span{Lo: d.Starts[tree.Row][k], Hi: d.Starts[tree.Row][k+1]}, w.Temp)
	if err != nil || d.scale.IsNone() {
		return rows, err
	}
	scaled := w.Temp(rows.Rows, rows.Cols)
	for i := range rows.Rows {
		to, power := scaled.Row(i), d.scale[tree.Row][d.Starts[tree.Row][k]+i]
		for j, v := range rows.Row(i) {
			to[j] = dense.TimesPower(v, power+d.scale[tree.Col][j])
		}
	}
	return scaled, nil
}

// copyColumns sets dst to some columns, in sweep order, of rows.
func (d *DenseRows) copyColumns(dst, rows dense.Mat, columns tree.Span) {
	if user := d.Column[columns.Lo:columns.Hi]; !dst.Empty() {
		tree.EachRun(user, func(at, length int) { dense.Copy(dst.ColView(at, length), rows.ColView(user[at], length)) })
	}
}

// subtreeSlots makes each edge's message the rows of all that belong to the subtree below it.
func (d *DenseRows) subtreeSlots(all dense.Mat) sweep.Slots {
	return func(e int) dense.Mat { return all.RowView(d.Subtree[e].Lo, d.Subtree[e].Len()) }
}

func (d *DenseRows) ownRows(k int, all dense.Mat) dense.Mat {
	own := d.OwnColumns(k, d.Subtree[k])
	return all.RowView(own.Lo, own.Len())
}

func denseOperator(r *sweep.Run, d *DenseRows) apply.Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		if op == dense.Trans {
			return denseMulTrans(r, d, x)
		}
		return denseMul(r, d, x)
	}
}

// everyColumn collects the pieces' rows of x at the root, and hands all of them to every piece, in the user's order.
func everyColumn(r *sweep.Run, d *DenseRows, x dense.Mat) (dense.Mat, error) {
	all := dense.New(len(d.Column), x.Cols)
	err := r.Up(d.Shape, sweep.Quiet, d.subtreeSlots(all), func(_ *sweep.Scratch, k int) error {
		dense.Copy(d.ownRows(k, all), d.OwnRows(tree.Col, k, x))
		return nil
	})
	if err == nil {
		err = r.Broadcast(d.Shape, all)
	}
	inUserOrder := dense.New(all.Rows, all.Cols)
	for i, user := range d.Column {
		copy(inUserOrder.Row(user), all.Row(i))
	}
	return inUserOrder, err
}

func denseMul(r *sweep.Run, d *DenseRows, x dense.Mat) (dense.Mat, error) {
	inUserOrder, err := everyColumn(r, d, x)
	if err != nil {
		return dense.Mat{}, err
	}
	y := dense.New(d.Count(tree.Row), x.Cols)
	return y, r.Up(d.Shape, "check", nil, func(w *sweep.Scratch, k int) error {
		rows, err := d.rows(w, k)
		w.Mul(dense.NoTrans, rows, inUserOrder, d.OwnRows(tree.Row, k, y))
		return err
	})
}

// denseMulTrans sums the nodes' shares of xᵀ·T up the tree, and hands each subtree its part.
func denseMulTrans(r *sweep.Run, d *DenseRows, x dense.Mat) (dense.Mat, error) {
	sum, err := r.SumUp(d.Shape, "check", x.Cols, len(d.Column), func(w *sweep.Scratch, k int, sum dense.Mat) error {
		rows, err := d.rows(w, k)
		w.MulAdd(dense.Trans, d.OwnRows(tree.Row, k, x), rows, sum)
		return err
	})
	if err != nil {
		return dense.Mat{}, err
	}
	all, y := dense.New(len(d.Column), x.Cols), dense.New(d.Count(tree.Col), x.Cols)
	for i, user := range d.Column {
		dense.CopyT(all.RowView(i, 1), sum.ColView(user, 1))
	}
	return y, r.Down(d.Shape, sweep.Quiet, d.subtreeSlots(all), func(_ *sweep.Scratch, k int) error {
		dense.Copy(d.OwnRows(tree.Col, k, y), d.ownRows(k, all))
		return nil
	})
}
