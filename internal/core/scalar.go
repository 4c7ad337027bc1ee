package core

import "slices"

// scalarKind says how a node multiplies one column. The rules for nodes whose blocks are all 1×1 wait on memory, so they
// read little of it: the state on an edge between two such nodes stays in the lower one's entry of y until that is due.
//
// With d children, a spinner has up and down of d+1 numbers each, d rows of d, and the own row. A cut may change a node's
// kind but not whether it is scalar, so all scalar kinds round alike. The conversions forbid fused operations.
type scalarKind uint32

const (
	notScalar scalarKind = iota
	anyScalar
	// These have only scalar neighbours in their piece. The last child has the row before their own.
	scalarLeaf
	scalarLink
	scalarFork // the bits above kindBits say how many rows back the first child's is

	kindBits = 3
)

// scalarKinds returns nil if no node is scalar.
func (p *Profile) scalarKinds() []scalarKind {
	kinds := make([]scalarKind, p.Len())
	for k := range kinds {
		scalar := p.Size(Row, k) == 1 && p.Size(Col, k) == 1 && p.Up[k] == 1 && p.Down[k] == 1
		for _, c := range p.Children(k) {
			scalar = scalar && p.Up[c] == 1 && p.Down[c] == 1
		}
		if scalar {
			kinds[k] = anyScalar
		}
	}
	if slices.Max(kinds) == notScalar {
		return nil
	}
	for k, parent := range p.parent[:p.Top()] {
		kids := p.Children(k)
		if kinds[k] == notScalar || kinds[parent] == notScalar || len(kids) > 2 {
			continue
		}
		if len(kids) == 0 {
			kinds[k] = scalarLeaf
		} else if back := p.at[Row][k] - p.at[Row][kids[0]]; kinds[kids[0]] != notScalar && kinds[k-1] != notScalar && back < 1<<(32-kindBits) {
			kinds[k] = scalarLeaf + scalarKind(len(kids)|back<<kindBits)
		}
	}
	return kinds
}
