package tree

import "testing"

// pairs is a Laplacian plus the identity, on the edges from each node k to parent[k].
type pairs []int

func (p pairs) Dims() (rows, cols int) { return len(p), len(p) }

func (p pairs) DoNonZero(visit func(i, j int, v float64)) {
	for k, parent := range p {
		if visit(k, k, 1); parent >= 0 {
			visit(k, k, 1)
			visit(parent, parent, 1)
			visit(k, parent, -1)
			visit(parent, k, -1)
		}
	}
}

// Elimination through a helper needs the hub above it in sweep order, wherever the tree's centre is.
func TestHelpersLieBelowTheirHubs(t *testing.T) {
	broom := make(pairs, 80)
	for k := range broom {
		if broom[k] = k - 1; k > 0 && k < 40 {
			broom[k] = 0
		}
	}
	tree, err := OfGraph(t.Context(), broom, UsualEffort, 0)
	if err != nil {
		t.Fatal(err)
	}
	if tree.Len() == tree.Users() {
		t.Fatal("the hub was not split")
	}
	for helper := tree.Users(); helper < tree.Len(); helper++ {
		if above := tree.whole.Parent(tree.Position(helper)); above < 0 || tree.Node(above) != tree.parent[helper] {
			t.Errorf("helper %d lies above its hub", helper)
		}
	}
}
