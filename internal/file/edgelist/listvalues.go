package edgelist

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// The names under which equations know a node's own numbers.
const (
	capacityName = "capacity"
	leakName     = "leak"
)

// readValues gathers the values that equations want: from the nodes file where it has one, and else the defaults.
func (l *edgeList) readValues(ctx context.Context, o Options) error {
	if o.NodesPath != "" {
		if err := l.readValueTable(ctx, o); err != nil {
			return err
		}
	}
	o.Values.Default(capacityName, l.model.Capacity)
	o.Values.Default(leakName, l.model.Leak)
	return nil
}

// readValueTable is ReadValues for an edge list, whose table may also add nodes, and give capacity and leak under other labels or none.
func (l *edgeList) readValueTable(ctx context.Context, o Options) error {
	src, lines, err := openNodes(ctx, o.NodesPath, &o.Options)
	if err != nil {
		return err
	}
	defer src.Close()
	linked, plain := len(l.model.Names), &nodeReader{model: l.model}
	isHeader := func(t *text.Table) bool { return plain.isHeader(t) || isValueHeader(t) }
	if plain.records, err = newRecords(src, lines, o.Options, headerColumns(lines, slices.Concat(o.Values.Wanted, capacityAndLeakLabels())), isHeader); err != nil {
		return err
	}
	r := &valueTable{records: plain.records, nodes: Nodes{Of: "the edge list", Count: linked, Find: l.model.Find}, values: o.Values, node: plain.node}
	if !r.hasLabels() && (o.Values.Wants(capacityName) || o.Values.Wants(leakName)) {
		if r.labels == nil && r.width > 1 {
			l.model.Note(src, "it has no header, so its columns are taken for node, capacity and leak in turn")
		}
		return plain.read(l.edges)
	}
	if err := r.findColumns(); err != nil {
		return err
	}
	lacking := slices.Concat(r.findAlias(capacityName, capacityLabels()), r.findAlias(leakName, leakLabels()))
	if err := r.read(); err != nil {
		return err
	}
	if !slices.ContainsFunc(r.lines[:linked], func(line int) bool { return line > 0 }) && len(r.columns) > 0 {
		return src.Errorf("column %d names no node of the edge list, whose first is %s; spell the names as it does", r.name+1, text.Quote(l.model.Names[0]))
	}
	for _, name := range lacking {
		if err := plain.checkSpelling(r.unusedNumbers(), name); err != nil {
			return err
		}
	}
	plain.noteLone(linked)
	l.model.Notes = append(l.model.Notes, r.notes...)
	return nil
}

// findAlias lets a column that is not wanted under its own label give a wanted name that has none. It returns the name if it still lacks one.
func (r *valueTable) findAlias(name string, aliases text.Column) (lacking []string) {
	if !r.values.Wants(name) || slices.ContainsFunc(r.columns, func(c valueColumn) bool { return c.name == name }) {
		return nil
	}
	spare := slices.Clone(r.labels)
	for _, c := range r.columns {
		spare[c.position] = ""
	}
	j := aliases.Find(spare)
	if j == text.Absent {
		return []string{name}
	}
	r.columns = append(r.columns, valueColumn{name: name, position: j})
	return nil
}
