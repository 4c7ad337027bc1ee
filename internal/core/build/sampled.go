package build

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// A point stands for a row or a column of the matrix. It is its coordinates, followed by these tags. A list of points has a row for each.
const (
	placeTag = iota // its place in sweep order
	userTag         // the user's number for it
	// Tags counts them.
	Tags
)

// Coordinates returns a list of points without their tags.
func Coordinates(points dense.Mat) dense.Mat { return points.ColView(0, points.Cols-Tags) }

// Place returns the place in sweep order of a list's point i.
func Place(points dense.Mat, i int) int {
	return int(points.Data[i*points.Stride+points.Cols-Tags+placeTag])
}

// User returns the user's row or column for a list's point i.
func User(points dense.Mat, i int) int { return int(points.At(i, points.Cols-Tags+userTag)) }

// Entries gives any block of a matrix, by the points of its rows and of its columns. It is called from many goroutines.
type Entries interface {
	Fill(dst, rows, cols dense.Mat) error
}

// Sampled is a piece's share of a matrix that is given by its entries.
type Sampled struct {
	*tree.Shape
	Entries Entries
	// Points lists the piece's own, by axis. The two are one matrix if rows and columns are the same points in the same places.
	Points [2]dense.Mat
	// Noise, if not nil, has a number for each of those points, which the diagonal has beyond Entries.
	Noise [2][]float64
	// Subtree holds, by axis and node, the places that the node's subtree owns.
	Subtree [2][]tree.Span
	// Boundary lists, by axis, places at the ends of subtrees of every size, where a build is most likely to be wrong.
	Boundary [2][]int
	// Shared says that of the whole matrix's points. Invented says that they are made up from the tree.
	Shared, Invented bool
	// Mirrored says that the entries off the diagonal are those of the transpose, up to one sign.
	Mirrored bool
	// Symmetric says that the matrix is known to equal its transpose.
	Symmetric bool
	// Received counts the points that have come over the piece's cut edges.
	Received atomic.Int64
}

// Tag finishes the piece's points along an axis, given the user's number for each.
func (m *Sampled) Tag(axis tree.Axis, users []int) {
	for k := range m.Len() {
		own, first := m.ownPoints(axis, k), m.Starts[axis][k]
		for i := range own.Rows {
			tags := own.Row(i)[own.Cols-Tags:]
			tags[placeTag], tags[userTag] = float64(m.ownPlaces(axis, k).Lo+i), float64(users[first+i])
		}
	}
}

// ownPlaces returns node k's own places along an axis, which end its subtree's.
func (m *Sampled) ownPlaces(axis tree.Axis, k int) tree.Span {
	return tree.Span{Lo: m.Subtree[axis][k].Hi - m.Size(axis, k), Hi: m.Subtree[axis][k].Hi}
}

func (m *Sampled) ownPoints(axis tree.Axis, k int) dense.Mat {
	return m.OwnRows(axis, k, m.Points[axis])
}

// rowsAt gives every piece the rows at some places of a matrix, of which each has its own rows along an axis.
func (m *Sampled) rowsAt(r *sweep.Run, axis tree.Axis, own dense.Mat, places []int) (dense.Mat, error) {
	rows := r.NewMat(len(places), own.Cols)
	for i, place := range places {
		// Own places rise with the nodes.
		k, _ := slices.BinarySearchFunc(m.Subtree[axis], place+1, func(subtree tree.Span, end int) int { return subtree.Hi - end })
		if k < m.Len() && m.ownPlaces(axis, k).Has(place) {
			copy(rows.Row(i), own.Row(m.Starts[axis][k]+place-m.ownPlaces(axis, k).Lo))
		}
	}
	return rows, r.AllReduce(m.Shape, rows.Data, func(a, b float64) float64 { return math.Float64frombits(math.Float64bits(a) | math.Float64bits(b)) })
}

// pointsAt gives every piece the points at some places.
func (m *Sampled) pointsAt(r *sweep.Run, axis tree.Axis, places []int) (dense.Mat, error) {
	if !m.HasRoot() {
		m.Received.Add(int64(len(places)))
	}
	return m.rowsAt(r, axis, m.Points[axis], places)
}

// allColumns gives every piece all the columns' points. It is for work that takes every entry, beside which they are few.
func (m *Sampled) allColumns(r *sweep.Run) (dense.Mat, error) {
	return m.pointsAt(r, tree.Col, tree.Counting(m.Total[tree.Col]))
}

// fill sets dst to the entries at some points, and refuses one that is not finite.
func fill(entries Entries, dst, rows, cols dense.Mat) error {
	if dst.Empty() {
		return nil
	}
	if err := entries.Fill(dst, rows, cols); err != nil {
		return err
	}
	if i, j, found := dst.FirstNonFinite(); found {
		return &fault.EntryError{Row: Place(rows, i), Col: Place(cols, j), Value: dst.At(i, j)}
	}
	return nil
}

// lines sets dst to some rows of the matrix, or with axis Col to some columns as rows, at the points across.
func (m *Sampled) lines(w *sweep.Scratch, dst dense.Mat, axis tree.Axis, lines, across dense.Mat) error {
	if axis == tree.Row {
		return fill(m.Entries, dst, lines, across)
	}
	block := w.Temp(dst.Cols, dst.Rows)
	err := fill(m.Entries, block, across, lines)
	dense.CopyT(dst, block)
	return err
}

// denseRows returns the same matrix as a dense one, whose columns are in sweep order.
func (m *Sampled) denseRows(r *sweep.Run) (*DenseRows, error) {
	columns, err := m.allColumns(r)
	return &DenseRows{
		Shape: m.Shape, Source: entryRows{m.Entries, m.Points[tree.Row], columns},
		Row: tree.Counting(m.Count(tree.Row)), Column: tree.Counting(columns.Rows), Subtree: m.Subtree[tree.Col],
	}, err
}

// entryRows is the RowReader of the entries at two lists of points.
type entryRows struct {
	entries    Entries
	rows, cols dense.Mat
}

func (e entryRows) ReadBlock(dst dense.Mat, i, j int) error {
	return fill(e.entries, dst, e.rows.RowView(i, dst.Rows), e.cols.RowView(j, dst.Cols))
}
