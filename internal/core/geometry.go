package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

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

// Geometry takes the points in the user's order. Without any, it puts the nodes round a
// circle in depth-first order, on which each side of every edge is an arc.
func (t *Tree) Geometry(points [2]dense.Mat, threads int) *Geometry {
	g := &Geometry{Invented: points[Row].Cols == 0}
	if g.Invented {
		points = t.circle()
	}
	for axis := range g.Points {
		if axis := Axis(axis); axis == Col && t.Layout(Row).Equal(t.Layout(Col)) && sameMatrix(points[Row], points[Col]) {
			g.Points[Col], g.Order[Col], g.Boundary[Col] = g.Points[Row], g.Order[Row], g.Boundary[Row]
		} else {
			g.Points[axis], g.Order[axis], g.Boundary[axis] = t.Gather(t.Whole(), axis, points[axis]), counting(points[axis].Rows), t.boundary(axis)
			newSplitter(g.Points[axis]).sort(g.Order[axis], cellPoints, threadCount(threads))
		}
	}
	return g
}

// Shared reports whether rows and columns are the same points in the same places.
func (g *Geometry) Shared() bool { return sameMatrix(g.Points[Row], g.Points[Col]) }

// Sampled is a piece's share of a matrix that is given by its entries.
type Sampled struct {
	*Shape
	*Geometry
	Entries Entries
	// Mirrored says that the entries off the diagonal are those of the transpose, up to one sign.
	Mirrored bool
	// Subtree holds, by axis and node, the places that the node's subtree owns.
	Subtree [2][]Span
}

// Sampled returns a piece's share.
func (t *Tree) Sampled(s *Shape, g *Geometry, entries Entries, mirrored bool) *Sampled {
	return &Sampled{s, g, entries, mirrored, [2][]Span{t.subtreeRanges(s, Row), t.subtreeRanges(s, Col)}}
}

// ownPlaces returns node k's own places along an axis, which end its subtree's.
func (m *Sampled) ownPlaces(axis Axis, k int) Span {
	return Span{m.Subtree[axis][k].Hi - m.Size(axis, k), m.Subtree[axis][k].Hi}
}

// lines sets dst to some rows of the matrix, or with axis Col to some columns as rows, at the places across.
func (m *Sampled) lines(w *scratch, dst dense.Mat, axis Axis, lines, across []int) error {
	if dst.Empty() {
		return nil
	}
	block, rows, cols := dst, lines, across
	if axis == Col {
		block, rows, cols = w.temp(dst.Cols, dst.Rows), across, lines
	}
	m.Entries.Fill(block, rows, cols)
	if i, j, found := block.FirstNonFinite(); found {
		return &EntryError{rows[i], cols[j], block.At(i, j)}
	}
	if axis == Col {
		dense.CopyT(dst, block)
	}
	return nil
}

// denseRows returns the same matrix as a dense one, whose columns are in sweep order.
func (m *Sampled) denseRows() *DenseRows {
	d := &DenseRows{Shape: m.Shape, Source: entryRows{m.Entries}, Column: counting(m.total[Col]), Subtree: m.Subtree[Col]}
	for k := range m.Len() {
		for own := m.ownPlaces(Row, k); own.Len() > 0; own.Lo++ {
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
	e.Fill(dst, counting(i + dst.Rows)[i:], counting(j + dst.Cols)[j:])
	if row, col, found := dst.FirstNonFinite(); found {
		return &EntryError{i + row, j + col, dst.At(row, col)}
	}
	return nil
}
