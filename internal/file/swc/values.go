package swc

import (
	"context"
	"maps"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
)

// readValues gathers the values that equations want: from the nodes file where it has one, and else the cell's own.
func readValues(ctx context.Context, model *linear.Model, builtIn map[string][]float64, o Options) error {
	if o.NodesPath != "" {
		nodes := edgelist.Nodes{Of: "the cell", Count: len(model.Names), Find: model.Index, Joined: true}
		notes, err := edgelist.ReadValues(ctx, o.NodesPath, o.Options, nodes, o.Values)
		if err != nil {
			return err
		}
		model.Notes = append(model.Notes, notes...)
	}
	for _, name := range slices.Sorted(maps.Keys(builtIn)) {
		o.Values.Default(name, builtIn[name])
	}
	return nil
}

// types returns each node's type, given each point's node: the soma's if it joins any soma point, and else that of the point that names it.
func (m *morphology) types(node []int, nodes int) []float64 {
	types := make([]float64, nodes)
	for k, p := range m.points {
		if i := node[k]; p.soma || !m.joinsParent(k) && types[i] != somaType {
			types[i] = float64(p.kind)
		}
	}
	return types
}
