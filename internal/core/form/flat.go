package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Flat is a copy of a node's spinner as one matrix, with zeros for each neighbour's S[j,j]. A rule can then take a whole
// row or column of blocks in one call. It is a temporary, and its ports are those of a [Spinner].
type Flat struct {
	dense.Corner
	// InAt and OutAt say where each port's columns and rows start, and end with their counts.
	InAt, OutAt []int
}

// OwnPort returns the port of the node's own rows and columns. The parent's is the next.
func (f *Flat) OwnPort() int { return len(f.InAt) - 3 }

// Rows returns the count of all ports' rows.
func (f *Flat) Rows() int { return f.OutAt[len(f.OutAt)-1] }

// Cols returns the count of all ports' columns.
func (f *Flat) Cols() int { return f.Stride }

// PortsAt returns, as temporaries, the InAt and OutAt of node k.
func (p *Ranks) PortsAt(w *sweep.Scratch, k int) (inAt, outAt []int) {
	kids := p.Children(k)
	own := len(kids)
	both := w.Ints(2 * (own + 3))
	inAt, outAt = both[:own+3], both[own+3:]
	in, out := 0, 0
	for port, c := range kids {
		inAt[port], outAt[port] = in, out
		in, out = in+p.Up[c], out+p.Down[c]
	}
	inAt[own], outAt[own] = in, out
	in, out = in+p.Size(tree.Col, k), out+p.Size(tree.Row, k)
	inAt[own+1], outAt[own+1], inAt[own+2], outAt[own+2] = in, out, in+p.Down[k], out+p.Up[k]
	return inAt, outAt
}

// Blank makes f zeros in the shape of node k.
func (p *Ranks) Blank(w *sweep.Scratch, k int, f *Flat) {
	f.InAt, f.OutAt = p.PortsAt(w, k)
	f.Stride = f.InAt[len(f.InAt)-1]
	f.Data = w.Numbers(f.Rows() * f.Stride)
	clear(f.Data)
}

// Basis returns the numbers of S[parent, inner ports] along Col, and of S[inner ports, parent] along Row, row by row.
// They are the stored ones if the form has them so, and otherwise temporaries.
func (p *Piece) Basis(w *sweep.Scratch, k int, axis tree.Axis) []float64 {
	up, rest := p.parts(k)
	switch {
	case p.Symmetric && axis == tree.Row:
		up = p.Basis(w, k, tree.Col)
		down, size := w.Numbers(len(up)), len(up)/max(p.Up[k], 1)
		dense.Corner{Data: down, Stride: p.Up[k]}.Set(size, p.Up[k], dense.Trans, dense.Corner{Data: up, Stride: size})
		return down
	case p.Interpolative:
		return p.Node(w, k).Bases[axis].Whole(w).Data
	case axis == tree.Col:
		return up
	default:
		return rest
	}
}

// Flatten copies node k to f.
func (p *Piece) Flatten(w *sweep.Scratch, k int, f *Flat) {
	p.Blank(w, k, f)
	own := f.OwnPort()
	in, out, stride := f.InAt[own+1], f.OutAt[own+1], f.Stride
	up, down := p.parts(k)
	inner := down
	switch {
	case p.Interpolative:
		n := p.Node(w, k)
		if up, inner = n.Bases[tree.Col].Whole(w).Data, n.inner; !p.Symmetric {
			down = n.Bases[tree.Row].Whole(w).Data
		}
	case !p.Symmetric:
		inner = down[out*(stride-in):]
	}
	for i := range p.Up[k] {
		move(f.Data[(out+i)*stride:][:in], up[i*in:])
	}
	if p.Symmetric {
		f.eachStripRow(func(i, length int) {
			move(f.Data[i*stride:][:length], inner)
			inner = inner[length:]
		})
		f.mirror()
		return
	}
	for port := range own + 1 {
		zeros := f.zeroColumns(port)
		for i := f.OutAt[port]; i < f.OutAt[port+1]; i++ {
			row := f.Data[i*stride:][:stride]
			move(row[:zeros.Lo], inner)
			move(row[zeros.Hi:in], inner[zeros.Lo:])
			move(row[in:], down[i*(stride-in):])
			inner = inner[in-zeros.Len():]
		}
	}
}

// Unflatten is the reverse of Flatten, for a form that is not interpolative. It does not read a neighbour's S[j,j],
// nor above the diagonal of a symmetric node. It refuses a node that overflowed.
func (p *Piece) Unflatten(k int, f *Flat) error {
	parent := f.OwnPort() + 1
	in, out := f.InAt[parent], f.OutAt[parent]
	up, _ := p.parts(k)
	for i := range p.Up[k] {
		move(up[i*in:][:in], f.Data[(out+i)*f.Stride:])
	}
	p.UnflattenInner(k, f)
	return p.CheckFinite(k)
}

// UnflattenInner is Unflatten for the rows of the inner ports alone, with no check.
func (p *Piece) UnflattenInner(k int, f *Flat) {
	own := f.OwnPort()
	in, out, stride := f.InAt[own+1], f.OutAt[own+1], f.Stride
	_, rest := p.parts(k)
	if p.Symmetric {
		f.eachStripRow(func(i, length int) {
			move(rest[:length], f.Data[i*stride:])
			for j := i + 1; j < length; j++ {
				rest[j] = f.Data[j*stride+i]
			}
			rest = rest[length:]
		})
		return
	}
	inner := rest[out*(stride-in):]
	for port := range own + 1 {
		zeros := f.zeroColumns(port)
		for i := f.OutAt[port]; i < f.OutAt[port+1]; i++ {
			row := f.Data[i*stride:][:stride]
			move(inner[:zeros.Lo], row)
			move(inner[zeros.Lo:in-zeros.Len()], row[zeros.Hi:])
			move(rest[i*(stride-in):][:stride-in], row[in:])
			inner = inner[in-zeros.Len():]
		}
	}
}

// move fills dst from src. For a few numbers a loop is quicker than a call.
func move(dst, src []float64) {
	if src = src[:len(dst)]; len(dst) > 4 {
		copy(dst, src)
		return
	}
	for j, v := range src { //nolint:staticcheck // this is the loop
		dst[j] = v
	}
}

// zeroColumns returns those of an inner port's rows that are not stored.
func (f *Flat) zeroColumns(port int) tree.Span {
	if port == f.OwnPort() {
		return tree.Span{}
	}
	return tree.Span{Lo: f.InAt[port], Hi: f.InAt[port+1]}
}

// mirror sets the blocks above the diagonal from those below it.
func (f *Flat) mirror() {
	for port, first := range f.InAt[:len(f.InAt)-1] {
		f.From(0, first).Set(first, f.InAt[port+1]-first, dense.Trans, f.From(first, 0))
	}
	own := f.OwnPort()
	if first, size := f.InAt[own], f.InAt[own+1]-f.InAt[own]; size > StripRows {
		dense.MirrorLower(f.From(first, first).Mat(size, size))
	}
}

// eachStripRow visits the rows of a symmetric node's [Ranks.Strips], each with its length.
func (f *Flat) eachStripRow(visit func(i, length int)) {
	own := f.OwnPort()
	for port := range own {
		for i := f.InAt[port]; i < f.InAt[port+1]; i++ {
			visit(i, f.InAt[port])
		}
	}
	for first, i, end := f.InAt[own], f.InAt[own], f.InAt[own+1]; i < end; i++ {
		visit(i, min(first+((i-first)/StripRows+1)*StripRows, end))
	}
}
