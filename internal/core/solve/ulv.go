package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// ulv is an orthogonal factorisation of a square piece. Plain elimination would break down
// wherever a subtree's own block is singular or not square.
//
// Each child c passes up a remainder: equations D̃·x̃ + Q̃·h(k→c) = b̃ in unknowns x̃, and its state
// h(c→k) = B̃·x̃ + g, where g comes from the unknowns already fixed. Node k merges
// these with its own block into (D, Q, B), where Q reads the
// parent's state and B writes the state to it. A QR of Q leaves rows that the parent's state does not
// reach, an LQ of those rows fixes as many unknowns, and the rest goes up as [B̃ 0; D̃ Q̃].
type ulv struct {
	a *form.Piece
	// An edge's part is [−g; b̃] among the equations, and x̃ among the unknowns.
	equations, unknowns *form.Ports
	start               []int // of each node's record in data
	data                []float64
}

// ulvSizes are the dimensions at one node. They follow from the ranks alone.
type ulvSizes struct {
	rows, cols int // of the merged D
	in, out    int // the ranks of the states from and to the parent
	fixed      int // rows that the parent's state does not reach, and unknowns that they fix
	reflectors int // of Q's QR, which is skipped when it would fix nothing
	links      int // numbers in the children's Q̃
}

func (z ulvSizes) restRows() int { return z.out + z.rows - z.fixed }
func (z ulvSizes) restCols() int { return z.cols - z.fixed }

// ulvRecord is what a solve needs of one node.
type ulvRecord struct {
	ulvSizes
	links      dense.Cutter // each child's Q̃, in turn
	left       dense.Mat    // the LQ of Qᵀ
	pivots     dense.Mat    // the LQ of the rows that fix unknowns
	coupling   dense.Mat    // the columns of [B; D] that belong to the fixed unknowns
	tauL, tauR []float64
}

func (f *ulv) sizes(k int) ulvSizes {
	a := f.a
	z := ulvSizes{rows: a.Size(tree.Row, k), cols: a.Size(tree.Col, k), in: a.Down[k], out: a.Up[k]}
	for _, c := range a.Children(k) {
		rows := f.restEquations(c)
		z.rows, z.cols, z.links = z.rows+rows, z.cols+f.unknowns.Size[c], z.links+rows*a.Down[c]
	}
	if z.rows > z.in {
		z.fixed, z.reflectors = z.rows-z.in, z.in
	}
	return z
}

// restEquations returns the rows of the D̃ that node c passes up.
func (f *ulv) restEquations(c int) int { return f.equations.Size[c] - f.a.Up[c] }

func (z ulvSizes) recordSize() int {
	return z.links + z.reflectors*(z.rows+1) + z.fixed*(z.cols+z.restRows()+1)
}

func (f *ulv) record(k int, rec *ulvRecord) {
	z, numbers := f.sizes(k), dense.Cutter(f.data[f.start[k]:f.start[k+1]])
	rec.ulvSizes, rec.links = z, numbers.Next(1, z.links).Data
	rec.left, rec.tauL = numbers.Next(z.reflectors, z.rows), numbers.Next(1, z.reflectors).Data
	rec.pivots, rec.tauR = numbers.Next(z.fixed, z.cols), numbers.Next(1, z.fixed).Data
	rec.coupling = numbers.Next(z.restRows(), z.fixed)
}

// remainderSizes is a mailbox for the two dimensions of each remainder.
type remainderSizes struct{ rows, cols []int }

func (s remainderSizes) Get(e int) dense.Mat {
	return dense.Wrap(1, 2, []float64{float64(s.rows[e]), float64(s.cols[e])})
}

func (s remainderSizes) Put(e int, m dense.Mat) error {
	s.rows[e], s.cols[e] = int(m.At(0, 0)), int(m.At(0, 1))
	return nil
}

// planULV finds every dimension, so that the factors take one allocation.
func planULV(r *sweep.Run, a *form.Piece) (*ulv, error) {
	n := a.Len()
	rest := remainderSizes{make([]int, n), make([]int, n)}
	f := &ulv{a: a, equations: &form.Ports{Size: rest.rows}, unknowns: &form.Ports{Size: rest.cols}, start: make([]int, n+1)}
	err := r.Up(a.Shape, sweep.Quiet, rest, func(_ *sweep.Scratch, k int) error {
		z := f.sizes(k)
		// Too many equations for the unknowns, or more unknowns than the rest of the matrix can see.
		if z.restCols() < 0 || z.restCols() > z.restRows() {
			return &fault.DependentError{Position: a.Position(k)}
		}
		rest.rows[k], rest.cols[k], f.start[k+1] = z.restRows(), z.restCols(), z.recordSize()
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k := range n {
		f.start[k+1] += f.start[k]
	}
	if err := r.Fits("the factorisation", float64(f.start[n])); err != nil {
		return nil, err
	}
	f.equations, f.unknowns = form.NewPorts(a.Shape, rest.rows, tree.Row), form.NewPorts(a.Shape, rest.cols, tree.Col)
	f.data = budget.Floats(f.start[n])
	return f, nil
}

func factorULV(r *sweep.Run, a *form.Piece) (*ulv, error) {
	f, err := planULV(r, a)
	if err != nil {
		return nil, err
	}
	remainders := make(sweep.Parcels, a.Len())
	return f, r.Up(a.Shape, "factor", remainders, func(w *sweep.Scratch, k int) error {
		var rec ulvRecord
		f.record(k, &rec)
		bd, q := f.merge(w, k, &rec, remainders)
		rest := w.Lasting(rec.restRows(), rec.restCols()+rec.in)
		remainders.Set(k, rest)
		rec.eliminate(w, bd, q, rest)
		return nil
	})
}

// merge returns [B; D] and Q, with D[a,b] = Q̃_a·S[a,b]·B̃_b, and keeps the children's Q̃ in rec.
func (f *ulv) merge(w *sweep.Scratch, k int, rec *ulvRecord, remainders sweep.Parcels) (bd, q dense.Mat) {
	a, kids := f.a, f.a.Children(k)
	sp := a.Spinner(w, k)
	own := sp.OwnPort()
	// throughB sets dst = S[to, inner ports]·diag(B̃…, I).
	throughB := func(to int, dst dense.Mat) {
		at := 0
		for from, c := range kids {
			part := dst.ColView(at, f.unknowns.Size[c])
			if at += part.Cols; from == to {
				part.Zero()
				continue
			}
			w.Mul(dense.NoTrans, sp.Block(to, from), remainders.Get(c).View(0, 0, a.Up[c], part.Cols), part)
		}
		dense.Copy(dst.ColView(at, dst.Cols-at), sp.Block(to, own))
	}
	bd, q = w.Temp(rec.out+rec.rows, rec.cols), w.Temp(rec.rows, rec.in)
	throughB(sp.ParentPort(), bd.RowView(0, rec.out))
	d, links, row, col := bd.RowView(rec.out, rec.rows), rec.links, 0, 0
	for port, c := range kids {
		rows, cols := f.restEquations(c), f.unknowns.Size[c]
		rest, link, state := remainders.Get(c), links.Next(rows, a.Down[c]), w.Temp(a.Down[c], rec.cols)
		dense.Copy(link, rest.View(a.Up[c], cols, rows, link.Cols))
		throughB(port, state)
		w.Mul(dense.NoTrans, link, state, d.RowView(row, rows))
		dense.Copy(d.View(row, col, rows, cols), rest.View(a.Up[c], 0, rows, cols))
		w.Mul(dense.NoTrans, link, sp.Block(port, sp.ParentPort()), q.RowView(row, rows))
		row, col = row+rows, col+cols
	}
	throughB(own, d.RowView(row, rec.rows-row))
	dense.Copy(q.RowView(row, rec.rows-row), sp.Block(own, sp.ParentPort()))
	for _, c := range kids {
		remainders.Set(c, dense.Mat{})
	}
	return bd, q
}

// eliminate fills the record and the zeroed remainder.
func (rec *ulvRecord) eliminate(w *sweep.Scratch, bd, q, rest dense.Mat) {
	kept, link := bd.RowView(0, rest.Rows), rest.View(rec.out, rec.restCols(), rest.Rows-rec.out, rec.in)
	if rec.fixed == 0 {
		dense.Copy(rest.ColView(0, rec.cols), kept)
		dense.Copy(link, q)
		return
	}
	dense.CopyT(rec.left, q)
	w.LQ(rec.left, rec.tauL)
	for i := range rec.in {
		for j := range i + 1 {
			link.Set(j, i, rec.left.At(i, j))
		}
	}
	w.ApplyQLeft(dense.NoTrans, rec.left, rec.tauL, bd.RowView(rec.out, rec.rows))
	dense.Copy(rec.pivots, bd.RowView(rest.Rows, rec.fixed))
	w.LQ(rec.pivots, rec.tauR)
	w.ApplyQRight(dense.Trans, rec.pivots, rec.tauR, kept)
	dense.Copy(rec.coupling, kept.ColView(0, rec.fixed))
	dense.Copy(rest.ColView(0, rec.restCols()), kept.ColView(rec.fixed, rec.restCols()))
}

func (f *ulv) zeroPivot(r *sweep.Run) (int, error) {
	last := -1
	for k := range f.a.Len() {
		var rec ulvRecord
		if !f.a.IsGhost[k] {
			f.record(k, &rec)
		}
		for i := range rec.fixed {
			if rec.pivots.At(i, i) == 0 {
				last = f.a.Position(k)
			}
		}
	}
	position, err := r.Largest(f.a.Shape, float64(last))
	return int(position), err
}
