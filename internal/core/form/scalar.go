package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// ScalarKind says how a node multiplies one column. The rules for nodes whose blocks are all 1×1 wait on memory, so they
// read little of it: the state on an edge between two such nodes stays in the lower one's entry of y until that is due.
//
// With d children, a spinner has up and down of d+1 numbers each, d rows of d, and the own row. A cut may change a node's
// kind but not whether it is scalar, so all scalar kinds round alike. The conversions forbid fused operations.
type ScalarKind uint32

const (
	NotScalar ScalarKind = iota
	anyScalar
	// These have only scalar neighbours in their piece. The last child has the row before their own.
	ScalarLeaf
	scalarLink
	ScalarFork // the bits above kindBits say how many rows back the first child's is

	KindBits = 3
)

// scalarKinds returns nil if no node is scalar.
func (p *Ranks) scalarKinds() []ScalarKind {
	kinds := make([]ScalarKind, p.Len())
	for k := range kinds {
		scalar := p.Size(tree.Row, k) == 1 && p.Size(tree.Col, k) == 1 && p.Up[k] == 1 && p.Down[k] == 1
		for _, c := range p.Children(k) {
			scalar = scalar && p.Up[c] == 1 && p.Down[c] == 1
		}
		if scalar {
			kinds[k] = anyScalar
		}
	}
	if slices.Max(kinds) == NotScalar {
		return nil
	}
	for k, parent := range p.Parents[:p.Top()] {
		kids := p.Children(k)
		if kinds[k] == NotScalar || kinds[parent] == NotScalar || len(kids) > 2 {
			continue
		}
		if len(kids) == 0 {
			kinds[k] = ScalarLeaf
		} else if back := p.Starts[tree.Row][k] - p.Starts[tree.Row][kids[0]]; kinds[kids[0]] != NotScalar && kinds[k-1] != NotScalar && back < 1<<(32-KindBits) {
			kinds[k] = ScalarLeaf + ScalarKind(len(kids)|back<<KindBits)
		}
	}
	return kinds
}
