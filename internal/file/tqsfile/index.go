package tqsfile

import (
	"errors"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Index is everything about a matrix but its numbers.
type Index struct {
	Tree  *tree.Tree
	Ranks *form.Ranks
	// Error is the estimated relative error of the TQS form.
	Error   float64
	Grading form.Grading
	// Complex says that each 2×2 block of the matrix stands for a complex entry.
	Complex bool
}

// recordFields is the count of varints for each node: its number, the distance to its
// parent, its rows and columns, and the ranks to and from its parent.
const recordFields = 6

func gradingFlags() []uint32 {
	return []uint32{form.Ungraded: 0, form.RowsFirst: gradedRowsFirst, form.ColumnsFirst: gradedColumnsFirst, form.EitherFirst: gradedRowsFirst | gradedColumnsFirst}
}

// encode writes the index, and returns the header that goes with it.
func (x Index) encode(out io.Writer) (header, error) {
	t, p, w := x.Tree, x.Ranks, varintWriter{out: out}
	h := header{Nodes: uint64(t.Len()), Root: uint64(t.Root()), Numbers: uint64(p.Stored()), Error: x.Error}
	for k := range t.Len() {
		w.put(t.Node(k), max(p.Parent(k)-k, 0), p.Size(tree.Row, k), p.Size(tree.Col, k), p.Up[k], p.Down[k])
	}
	if p.Pattern != nil {
		h.Flags |= isSparse
		w.put(p.Pattern.Nonzeros...)
	}
	if t.Users() < t.Len() {
		h.Flags |= hasHelpers
		w.put(t.Users())
	}
	for axis, flag := range [...]uint32{tree.Row: hasRowOrder, tree.Col: hasColOrder} {
		for owned := range t.Order(tree.Axis(axis)) {
			h.Flags |= flag
			w.put(owned...)
		}
	}
	if x.Complex {
		h.Flags |= isComplex
	}
	if p.Interpolative {
		h.Flags |= isInterpolative
	}
	if p.Symmetric {
		h.Flags |= isSymmetric
	}
	h.Flags |= gradingFlags()[x.Grading]
	for _, name := range t.Names() {
		h.Flags |= hasNames
		w.text(name)
	}
	if rows, cols := t.Labels(tree.Row), t.Labels(tree.Col); rows != nil || cols != nil {
		h.Flags |= hasLabels
		w.labels(rows, t.Names())
		w.labels(cols, rows)
	}
	w.flush()
	h.IndexBytes, h.IndexSum = w.count, w.sum
	return h, w.err
}

// decodeIndex reads as it decodes, so it must be proof against any bytes: their checksum is known only at the end.
func decodeIndex(h header, in *varints, memory budget.Limit) (x Index, err error) {
	var fields [recordFields][]int
	for i := range fields {
		fields[i] = make([]int, h.Nodes)
	}
	node, parent, rows, cols, up, down := fields[0], fields[1], fields[2], fields[3], fields[4], fields[5]
	for k := range node {
		for _, field := range fields {
			field[k] = in.next()
		}
		if parent[k] += k; parent[k] == k {
			parent[k] = -1
		}
	}
	var pattern *form.Pattern
	if h.Flags&isSparse != 0 {
		pattern = &form.Pattern{Nonzeros: make([]int, h.Nodes)}
		for k := range pattern.Nonzeros {
			pattern.Nonzeros[k] = in.next()
		}
	}
	t := tree.Swept{Outline: tree.Outline{Parent: parent, Rows: rows, Cols: cols}, Node: node, Users: len(node), Root: int(min(h.Root, h.Nodes))}
	if h.Flags&hasHelpers != 0 {
		t.Users = in.next()
	}
	for axis, flag := range [...]uint32{tree.Row: hasRowOrder, tree.Col: hasColOrder} {
		if h.Flags&flag != 0 {
			t.Order[axis] = in.order(tree.SumSizes([...][]int{rows, cols}[axis]), t.Order[tree.Row])
		}
	}
	for h.Flags&hasNames != 0 && len(t.Names) < t.Users && !in.failed {
		t.Names = append(t.Names, in.text())
	}
	var labels [2][]string
	if h.Flags&hasLabels != 0 {
		labels[tree.Row] = in.labels(t.Names)
		labels[tree.Col] = in.labels(labels[tree.Row])
	}
	misfit := in.failed || in.left() > 0
	switch in.drain(); {
	case in.unusable != nil:
		return x, in.unusable
	case in.sum != h.IndexSum:
		return x, errors.New("its checksum is wrong")
	case misfit:
		return x, errors.New("its length does not match its contents")
	}
	if x.Tree, err = t.Tree(memory); err != nil {
		return x, err
	}
	for axis, list := range labels {
		if list != nil && len(list)<<(h.Flags&isComplex/isComplex) != x.Tree.Whole().Count(tree.Axis(axis)) {
			return x, errors.New("its names do not match its rows and columns")
		}
	}
	x.Tree = x.Tree.WithLabels(labels)
	storage := form.Storage{Interpolative: h.Flags&isInterpolative != 0, Symmetric: h.Flags&isSymmetric != 0}
	if x.Ranks, err = form.RanksOf(x.Tree.Whole(), up, down, storage, pattern); err != nil {
		return x, err
	}
	if uint64(x.Ranks.Stored()) != h.Numbers {
		return x, errors.New("its ranks do not match the count of numbers in the header")
	}
	x.Error, x.Complex = h.Error, h.Flags&isComplex != 0
	x.Grading = form.Grading(slices.Index(gradingFlags(), h.Flags&(gradedRowsFirst|gradedColumnsFirst)))
	if x.Complex && !x.Tree.IsDoubled() {
		return x, errors.New("its nodes do not own whole complex entries")
	}
	return x, nil
}
