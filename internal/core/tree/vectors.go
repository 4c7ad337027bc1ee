package tree

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Vectors are a piece's rows of some vectors, wherever they lie: row i is row Index[i] of Mat, or row i if Index is nil.
type Vectors struct {
	dense.Mat
	Index []int
	// starts goes with Index. It has the row of Mat at which each node's rows follow one another, or -1.
	starts []int
}

// InPlace returns the whole tree's rows of x, which is in the user's order along axis.
func (t *Tree) InPlace(axis Axis, x dense.Mat) Vectors {
	if t.inOrder[axis] {
		return Vectors{Mat: x}
	}
	return Vectors{x, t.index[axis], t.starts()[axis]}
}

func (t *Tree) findStarts() (starts [2][]int) {
	for axis, at := range t.whole.Starts {
		starts[axis] = filled(t.Len(), -1)
		for k := range t.Len() {
			EachRun(t.index[axis][at[k]:at[k+1]], func(_, length int) {
				if length == at[k+1]-at[k] {
					starts[axis][k] = t.index[axis][at[k]]
				}
			})
		}
	}
	return starts
}

// Columns returns some of the vectors, where they lie.
func (v *Vectors) Columns(panel Span) Vectors {
	return Vectors{v.ColView(panel.Lo, panel.Len()), v.Index, v.starts}
}

// place returns where a row starts in Data.
func (v *Vectors) place(row int) int {
	if v.Index != nil {
		row = v.Index[row]
	}
	return row * v.Stride
}

// Plain reports whether the rows follow one another.
func (v *Vectors) Plain() bool { return v.Index == nil && v.Stride == v.Cols }

// Start returns where the rows of node k, the first of which is given, follow one another in Data; or a negative number.
func (v *Vectors) Start(k, first int) int {
	switch {
	case v.Stride != v.Cols:
		return -1
	case v.Index != nil:
		return v.starts[k] * v.Cols
	default:
		return first * v.Cols
	}
}

func (v *Vectors) isIndexedColumn() bool { return v.Index != nil && v.Cols == 1 && v.Stride == 1 }

// Load copies some rows to dst.
func (v *Vectors) Load(rows Span, dst []float64) {
	if v.isIndexedColumn() {
		data, dst := v.Data, dst[:rows.Len()]
		for i, row := range v.Index[rows.Lo:rows.Hi] {
			dst[i] = data[row]
		}
		return
	}
	for i := 0; i < rows.Len() && v.Cols > 0; i++ {
		dense.CopyRow(dst[i*v.Cols:], v.Data[v.place(rows.Lo+i):], v.Cols)
	}
}

// Store is the reverse of Load.
func (v *Vectors) Store(rows Span, src []float64) {
	if v.isIndexedColumn() {
		data, src := v.Data, src[:rows.Len()]
		for i, row := range v.Index[rows.Lo:rows.Hi] {
			data[row] = src[i]
		}
		return
	}
	for i := 0; i < rows.Len() && v.Cols > 0; i++ {
		dense.CopyRow(v.Data[v.place(rows.Lo+i):], src[i*v.Cols:], v.Cols)
	}
}

// InOrder reports whether a piece's rows or columns are all of the user's, in the user's order.
func (t *Tree) InOrder(s *Shape, axis Axis) bool { return s.Positions == nil && t.inOrder[axis] }

// Gather copies the rows of x, which are in the user's order along axis, that a piece owns.
func (t *Tree) Gather(s *Shape, axis Axis, x dense.Mat) dense.Mat {
	local := dense.New(s.Count(axis), x.Cols)
	t.EachIndex(s, axis, func(first int, users []int) {
		(&Vectors{Mat: x, Index: users}).Load(Span{0, len(users)}, local.Data[first*x.Cols:])
	})
	return local
}

// Scatter is the reverse of Gather. local has no padding.
func (t *Tree) Scatter(s *Shape, axis Axis, dst, local dense.Mat) {
	t.EachIndex(s, axis, func(first int, users []int) {
		(&Vectors{Mat: dst, Index: users}).Store(Span{0, len(users)}, local.Data[first*dst.Cols:])
	})
}

// EachIndex pairs runs of a piece's own row or column numbers, by their first, with the user's.
func (t *Tree) EachIndex(s *Shape, axis Axis, pair func(first int, users []int)) {
	at, first := t.whole.Starts[axis], 0
	for _, span := range s.Spans() {
		pair(first, t.index[axis][at[span.Lo]:at[span.Hi]])
		first += at[span.Hi] - at[span.Lo]
	}
}
