package tqsfile

import (
	"encoding/binary"
	"errors"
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

func (x Index) encode() (header, []byte) {
	t, p := x.Tree, x.Ranks
	h := header{Nodes: uint64(t.Len()), Root: uint64(t.Root()), Numbers: uint64(p.Stored()), Error: x.Error}
	var data []byte
	for k := range t.Len() {
		record := [recordFields]int{t.Node(k), max(p.Parent(k)-k, 0), p.Size(tree.Row, k), p.Size(tree.Col, k), p.Up[k], p.Down[k]}
		for _, field := range record {
			data = binary.AppendUvarint(data, uint64(field))
		}
	}
	if p.Pattern != nil {
		h.Flags |= isSparse
		for _, count := range p.Pattern.Nonzeros {
			data = binary.AppendUvarint(data, uint64(count))
		}
	}
	if t.Users() < t.Len() {
		h.Flags |= hasHelpers
		data = binary.AppendUvarint(data, uint64(t.Users()))
	}
	for axis, flag := range [...]uint32{tree.Row: hasRowOrder, tree.Col: hasColOrder} {
		for _, i := range t.Order(tree.Axis(axis)) {
			h.Flags |= flag
			data = binary.AppendUvarint(data, uint64(i))
		}
	}
	if x.Complex {
		h.Flags |= isComplex
	}
	if p.Interpolative {
		h.Flags |= isInterpolative
	}
	h.Flags |= gradingFlags()[x.Grading]
	for _, name := range t.Names() {
		h.Flags |= hasNames
		data = appendText(data, name)
	}
	if rows, cols := t.Labels(tree.Row), t.Labels(tree.Col); rows != nil || cols != nil {
		h.Flags |= hasLabels
		data = appendLabels(appendLabels(data, rows, t.Names()), cols, rows)
	}
	h.IndexBytes, h.IndexSum = uint64(len(data)), checksum(0, data)
	return h, data
}

// appendLabels writes 0 for a list that is the same as the one before it, and otherwise 1 more than its length and then its texts.
func appendLabels(data []byte, labels, before []string) []byte {
	if slices.Equal(labels, before) {
		return append(data, 0)
	}
	data = binary.AppendUvarint(data, uint64(len(labels)+1))
	for _, label := range labels {
		data = appendText(data, label)
	}
	return data
}

func appendText(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}

func (v *varints) labels(before []string) (labels []string) {
	count := v.next() - 1
	if count < 0 {
		return before
	}
	for len(labels) < count && !v.failed {
		labels = append(labels, v.text())
	}
	return labels
}

// varints reads numbers until one is malformed, and from then on gives zeros.
type varints struct {
	data   []byte
	failed bool
}

func (v *varints) next() int {
	value, n := binary.Uvarint(v.data)
	if n <= 0 || value > tree.MaxSize {
		v.data, v.failed = nil, true
		return 0
	}
	v.data = v.data[n:]
	return int(value)
}

func (v *varints) text() string {
	n := v.next()
	if n > len(v.data) {
		n, v.failed = 0, true
	}
	text := string(v.data[:n])
	v.data = v.data[n:]
	return text
}

func decodeIndex(h header, data []byte, memory budget.Limit) (x Index, err error) {
	if checksum(0, data) != h.IndexSum {
		return x, errors.New("its checksum is wrong")
	}
	in := varints{data: data}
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
		for k := 0; h.Flags&flag != 0 && k < len(node); k++ {
			for i := 0; i < [...][]int{rows, cols}[axis][k] && !in.failed; i++ {
				t.Order[axis] = append(t.Order[axis], in.next())
			}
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
	if in.failed || len(in.data) > 0 {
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
	if x.Ranks, err = form.RanksOf(x.Tree.Whole(), up, down, h.Flags&isInterpolative != 0, pattern); err != nil {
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
