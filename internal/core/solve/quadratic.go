package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// quadratic finds ‖W⁻¹·cᵀ‖² for each row c of a matrix C, as a Kalman smoother finds variances. It works with square roots, so nothing cancels.
//
// A row outside a subtree meets it through C's state. The message up takes that state, as a row, to the rows of W⁻¹·cᵀ that the subtree
// passes on, beside others with the norm of those that it finishes. A row inside it leaves those passed rows and a state. The message down takes
// the two, side by side, to a row with the norm of all that is finished outside.
type quadratic struct {
	*cholesky
	c        *form.Piece
	messages sweep.PortValues
}

// QuadraticForms returns the piece's rows of the diagonal of C·A⁻¹·Cᵀ, given Cholesky factors of A.
func QuadraticForms(r *sweep.Run, factors Factors, c *form.Piece) (dense.Mat, error) {
	f, ok := factors.(*choleskyFactors)
	if !ok {
		return dense.Mat{}, errNoRoot
	}
	c, err := form.Spelled(r, c)
	if err != nil {
		return dense.Mat{}, err
	}
	q := quadratic{f.cholesky, c, sweep.NewPortValues(c.Shape)}
	if err := r.Exchange("variances", q.messages, q.message); err != nil {
		return dense.Mat{}, err
	}
	forms := r.NewMat(c.Count(tree.Row), 1)
	return forms, r.Each(c.Shape, func(w *sweep.Scratch, k int) error {
		const panelRows = 256 // since one node may own any number
		sp, mark := c.Spinner(w, k), w.Mark()
		for _, panel := range (tree.Span{Hi: c.Size(tree.Row, k)}).Chunks(panelRows) {
			w.Release(mark)
			for i, image := 0, q.images(w, k, sp, sp.OwnPort(), panel); i < image.Rows; i++ {
				norm := w.Norm(image.Row(i))
				forms.Data[c.Starts[tree.Row][k]+panel.Lo+i] = norm * norm
			}
		}
		return nil
	})
}

func (q *quadratic) message(w *sweep.Scratch, k, to int) (dense.Mat, error) {
	sp, passed := q.c.Spinner(w, k), 0
	if to == sp.ParentPort() {
		passed = q.ports.Size[k]
	}
	images := q.images(w, k, sp, to, tree.Span{Hi: sp.OutSize(to)})
	finished := w.Triangle(images.ColView(passed, images.Cols-passed))
	message := w.Lasting(images.Rows, passed+finished.Cols)
	dense.Copy(message.ColView(0, passed), images.ColView(0, passed))
	dense.Copy(message.ColView(passed, finished.Cols), finished)
	return message, nil
}

// images has a row for each unit that comes to node k by a port: first a child's passed rows, and then some rows of C's blocks to that port.
// Its columns are the changed bundle, and then what the other children finish. Unless the port is the parent's, what is finished above replaces the passed rows.
func (q *quadratic) images(w *sweep.Scratch, k int, sp *form.Spinner, port int, rows tree.Span) dense.Mat {
	kids, size, passed := q.c.Children(k), q.ports.NodeAt[k+1]-q.ports.NodeAt[k], q.ports.Size[k]
	units, width, above := 0, size, q.messages.Down.Get(k)
	for other, c := range kids {
		if other == port {
			units = q.ports.Size[c]
		} else {
			width += q.messages.Up.Get(c).Cols - q.ports.Size[c]
		}
	}
	if port == sp.ParentPort() {
		above = dense.Mat{}
	}
	all := w.Temp(units+rows.Len(), width+above.Cols)
	all.Zero()
	block := func(from int) dense.Mat { return sp.Block(port, from).RowView(rows.Lo, rows.Len()) }
	bundle, rest := dense.Strips{Rest: all.ColView(0, size)}, dense.Strips{Rest: all.View(units, size, rows.Len(), width-size)}
	for other, c := range kids {
		message, part := q.messages.Up.Get(c), bundle.Cols(q.ports.Size[c])
		if other == port {
			dense.SetIdentity(part.RowView(0, units))
			continue
		}
		finished := message.Cols - part.Cols
		w.Mul(dense.NoTrans, block(other), message.ColView(0, part.Cols), part.RowView(units, rows.Len()))
		w.Mul(dense.NoTrans, block(other), message.ColView(part.Cols, finished), rest.Cols(finished))
	}
	dense.Copy(bundle.Rest.RowView(units, rows.Len()), block(sp.OwnPort()))
	if columns := w.Temp(size, all.Rows); !columns.Empty() {
		dense.CopyT(columns, all.ColView(0, size))
		q.forward(true)(w, k, dense.Packed(columns), all.Rows)
		dense.CopyT(all.ColView(0, size), columns)
	}
	if port == sp.ParentPort() {
		return all
	}
	outside := all.ColView(width, above.Cols)
	w.Mul(dense.NoTrans, all.ColView(0, passed), above.RowView(0, passed), outside)
	w.MulAdd(dense.NoTrans, block(sp.ParentPort()), above.RowView(passed, above.Rows-passed), outside.RowView(units, rows.Len()))
	return all.ColView(passed, all.Cols-passed)
}
