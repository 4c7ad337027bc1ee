package frontal

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// substitution is a solve for a few columns. Going up, an edge has what the subtree adds to the right-hand side of the rows that
// it left, and a node keeps its solved part at the start of its bundle. Going down, the edge has the unknowns of those columns.
type substitution struct {
	*Factors
	op     dense.Op
	states *form.States
	b, x   tree.Vectors
}

// Solve returns the piece's rows of op(A)⁻¹·B.
func (f *Factors) Solve(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	if f.transposed {
		op = !op
	}
	x := r.NewMat(b.Rows, b.Cols)
	for _, panel := range f.shape.Panels(b.Cols) {
		s := substitution{
			f, op, form.BorrowStates(r, f.ports, panel.Len()),
			tree.Vectors{Mat: b.ColView(panel.Lo, panel.Len())}, tree.Vectors{Mat: x.ColView(panel.Lo, panel.Len())},
		}
		err := r.UpRuns(f.shape, sweep.Quiet, sweep.Slots(s.states.Edge), s.rise)
		if err == nil {
			err = r.DownRuns(f.shape, "solve", sweep.Slots(s.states.Edge), s.fall)
		}
		if s.states.GiveBack(); err != nil {
			return x, err
		}
	}
	return x, nil
}

// node returns node k's bundle, the part of it that is its own rows, and the places in its front along an axis.
func (s *substitution) node(k int, axis tree.Axis) (bundle, own []float64, rows tree.Span, into []int32) {
	cols, at := s.b.Cols, s.ports.NodeAt
	rows, into = tree.Span{Lo: s.ports.OwnAt[k], Hi: s.ports.OwnAt[k+1]}, s.fronts[k].into
	if size := at[k+1] - at[k]; len(into) > size {
		into = into[int(axis)*size:][:size]
	}
	bundle = s.states.Data.Data[at[k]*cols : at[k+1]*cols]
	return bundle, bundle[len(bundle)-rows.Len()*cols:], rows, into
}

func (s *substitution) rescale(own []float64, rows tree.Span, axis tree.Axis) {
	if s.scale[axis] == nil {
		return
	}
	for i, scale := range s.scale[axis][rows.Lo:rows.Hi] {
		for j := i * s.b.Cols; j < (i+1)*s.b.Cols; j++ {
			own[j] *= scale
		}
	}
}

func (s *substitution) rise(w *sweep.Scratch, nodes tree.Span) error {
	_, axis := tree.Axes(s.op)
	for k, cols := nodes.Lo, s.b.Cols; k < nodes.Hi; k++ {
		bundle, own, rows, into := s.node(k, axis)
		if rows.Len() == 0 {
			copy(s.states.At(k), bundle)
			continue
		}
		w.Reset()
		s.b.Load(rows, own)
		s.rescale(own, rows, axis)
		front := &s.fronts[k]
		y, p := w.Numbers(int(front.size)*cols), int(front.pivots)
		clear(y)
		for j := range cols {
			for i, place := range into {
				y[int(place)*cols+j] += bundle[i*cols+j]
			}
		}
		front.forward(w, front.side(s.op == dense.NoTrans), y, cols)
		for t, pivot := range front.numbers[:p] {
			for j := t * cols; j < (t+1)*cols; j++ {
				bundle[j] = y[j] / pivot
			}
		}
		copy(s.states.At(k), y[p*cols:])
	}
	return nil
}

func (s *substitution) fall(w *sweep.Scratch, nodes tree.Span) error {
	axis, _ := tree.Axes(s.op)
	for k, cols := nodes.Hi-1, s.b.Cols; k >= nodes.Lo; k-- {
		bundle, own, rows, into := s.node(k, axis)
		if rows.Len() == 0 {
			copy(bundle, s.states.At(k))
			continue
		}
		w.Reset()
		front := &s.fronts[k]
		x := w.Numbers(int(front.size) * cols)
		copy(x[copy(x, bundle[:int(front.pivots)*cols]):], s.states.At(k))
		front.backward(w, front.side(s.op == dense.Trans), x, cols)
		for j := range cols {
			for i, place := range into {
				bundle[i*cols+j] = x[int(place)*cols+j]
			}
		}
		s.rescale(own, rows, axis)
		s.x.Store(rows, own)
	}
	return nil
}

// tinyRectangle is the most multiplications for which plain loops beat setting up a kernel.
const tinyRectangle = 24

// forward sets y to T⁻ᵀ·y, for the unit upper triangle T whose first rows are packed.
func (f *front) forward(w *sweep.Scratch, packed, y []float64, cols int) {
	size, p := int(f.size), int(f.pivots)
	for start := 0; start < p; start += panelRows {
		end := min(start+panelRows, p)
		for t := start; t < end-1; t++ {
			spread(y, cols, t, t+1, packed[:end-t-1])
			packed = packed[end-t-1:]
		}
		if rectangle := dense.Wrap(end-start, size-end, packed); len(rectangle.Data)*cols > tinyRectangle {
			w.Apply(dense.Trans, -1, &rectangle, y[start*cols:end*cols], 1, y[end*cols:], cols)
		} else {
			for t := start; t < end; t++ {
				spread(y, cols, t, end, packed[(t-start)*(size-end):][:size-end])
			}
		}
		packed = packed[(end-start)*(size-end):]
	}
}

// backward sets x to T⁻¹·x.
func (f *front) backward(w *sweep.Scratch, packed, x []float64, cols int) {
	size, p := int(f.size), int(f.pivots)
	for end := p; end > 0; {
		start := (end - 1) / panelRows * panelRows
		at := len(packed) - (end-start)*(size-end)
		if rectangle := dense.Wrap(end-start, size-end, packed[at:]); len(rectangle.Data)*cols > tinyRectangle {
			w.Apply(dense.NoTrans, -1, &rectangle, x[end*cols:], 1, x[start*cols:end*cols], cols)
		} else {
			for t := start; t < end; t++ {
				collect(x, cols, t, end, packed[at+(t-start)*(size-end):][:size-end])
			}
		}
		for t := end - 2; t >= start; t-- {
			at -= end - t - 1
			collect(x, cols, t, t+1, packed[at:at+end-t-1])
		}
		packed, end = packed[:at], start
	}
}

// spread subtracts row t of y, times some entries, from its rows from one on.
func spread(y []float64, cols, t, from int, entries []float64) {
	for j, solved := range y[t*cols : (t+1)*cols] {
		at := from*cols + j
		for _, v := range entries {
			y[at] -= v * solved
			at += cols
		}
	}
}

// collect subtracts from row t of x some entries times its rows from one on.
func collect(x []float64, cols, t, from int, entries []float64) {
	for j, sum := range x[t*cols : (t+1)*cols] {
		at := from*cols + j
		for _, v := range entries {
			sum -= v * x[at]
			at += cols
		}
		x[t*cols+j] = sum
	}
}
