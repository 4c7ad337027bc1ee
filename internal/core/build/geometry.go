package build

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Entries gives any block of a matrix. Rows and columns are places in sweep order. It is called from many goroutines.
type Entries interface {
	Fill(dst dense.Mat, rows, cols []int)
}

// Geometry says which of a matrix's rows and columns are near each other. Each field goes by axis.
type Geometry struct {
	// Points has a row of coordinates for each place in sweep order.
	Points [2]dense.Mat
	// Order lists the places so that halving the list, again and again, gives compact cells.
	Order [2][]int
	// Boundary lists places at the ends of subtrees of every size, where a build is most likely to be wrong.
	Boundary [2][]int
	// Invented says that the points are made up from the tree.
	Invented bool
}

// NewGeometry takes the points in the user's order. Without any, it puts the nodes round a
// circle in depth-first order, on which each side of every edge is an arc.
func NewGeometry(t *tree.Tree, points [2]dense.Mat, threads int) *Geometry {
	g := &Geometry{Invented: points[tree.Row].Cols == 0}
	if g.Invented {
		points = t.Circle()
	}
	for axis := range g.Points {
		if axis := tree.Axis(axis); axis == tree.Col && t.Layout(tree.Row).Equal(t.Layout(tree.Col)) && dense.SameMatrix(points[tree.Row], points[tree.Col]) {
			g.Points[tree.Col], g.Order[tree.Col], g.Boundary[tree.Col] = g.Points[tree.Row], g.Order[tree.Row], g.Boundary[tree.Row]
		} else {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = t.Gather(t.Whole(), axis, points[axis]), tree.Counting(points[axis].Rows), t.Boundary(axis)
			tree.NewSplitter(g.Points[axis]).Sort(g.Order[axis], cellPoints, tree.ThreadCount(threads))
		}
	}
	return g
}

// Shared reports whether rows and columns are the same points in the same places.
func (g *Geometry) Shared() bool { return dense.SameMatrix(g.Points[tree.Row], g.Points[tree.Col]) }

// Sampled is a piece's share of a matrix that is given by its entries.
type Sampled struct {
	*tree.Shape
	*Geometry
	Entries Entries
	// Mirrored says that the entries off the diagonal are those of the transpose, up to one sign.
	Mirrored bool
	// Subtree holds, by axis and node, the places that the node's subtree owns.
	Subtree [2][]tree.Span
}

// NewSampled returns a piece's share.
func NewSampled(t *tree.Tree, s *tree.Shape, g *Geometry, entries Entries, mirrored bool) *Sampled {
	return &Sampled{s, g, entries, mirrored, [2][]tree.Span{t.SubtreeRanges(s, tree.Row), t.SubtreeRanges(s, tree.Col)}}
}

// ownPlaces returns node k's own places along an axis, which end its subtree's.
func (m *Sampled) ownPlaces(axis tree.Axis, k int) tree.Span {
	return tree.Span{Lo: m.Subtree[axis][k].Hi - m.Size(axis, k), Hi: m.Subtree[axis][k].Hi}
}

// lines sets dst to some rows of the matrix, or with axis Col to some columns as rows, at the places across.
func (m *Sampled) lines(w *sweep.Scratch, dst dense.Mat, axis tree.Axis, lines, across []int) error {
	if dst.Empty() {
		return nil
	}
	block, rows, cols := dst, lines, across
	if axis == tree.Col {
		block, rows, cols = w.Temp(dst.Cols, dst.Rows), across, lines
	}
	m.Entries.Fill(block, rows, cols)
	if i, j, found := block.FirstNonFinite(); found {
		return &fault.EntryError{Row: rows[i], Col: cols[j], Value: block.At(i, j)}
	}
	if axis == tree.Col {
		dense.CopyT(dst, block)
	}
	return nil
}

// denseRows returns the same matrix as a dense one, whose columns are in sweep order.
func (m *Sampled) denseRows() *DenseRows {
	d := &DenseRows{Shape: m.Shape, Source: entryRows{m.Entries}, Column: tree.Counting(m.Total[tree.Col]), Subtree: m.Subtree[tree.Col]}
	for k := range m.Len() {
		for own := m.ownPlaces(tree.Row, k); own.Len() > 0; own.Lo++ {
			d.Row = append(d.Row, own.Lo)
		}
	}
	return d
}

// entryRows is a RowReader that goes by places.
type entryRows struct{ Entries }

func (e entryRows) ReadBlock(dst dense.Mat, i, j int) error {
	if dst.Empty() {
		return nil
	}
	e.Fill(dst, tree.Counting(i + dst.Rows)[i:], tree.Counting(j + dst.Cols)[j:])
	if row, col, found := dst.FirstNonFinite(); found {
		return &fault.EntryError{Row: i + row, Col: j + col, Value: dst.At(row, col)}
	}
	return nil
}
