package main

import (
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// namesOf returns the names of a matrix's rows and columns: its own; or those of its
// nodes, if they have names and each owns at most one; or else their numbers from 0.
func namesOf(a matrix) (rows, cols []string) {
	tree := a.Tree()
	m, n := tree.Dims()
	if rows, cols = tree.Names(); rows == nil && cols == nil {
		rows, cols = nodeNames(tree, make([]string, m), make([]string, n))
	}
	return orNumbers(rows, m), orNumbers(cols, n)
}

func nodeNames(tree *tqs.Tree, rows, cols []string) (_, _ []string) {
	named := false
	for k := range tree.Len() {
		name := tree.Node(k).Name
		ownRows, ownCols := tree.Owned(k)
		if named = named || name != strconv.Itoa(k); len(ownRows) > 1 || len(ownCols) > 1 {
			return nil, nil
		}
		for _, i := range ownRows {
			rows[i] = name
		}
		for _, j := range ownCols {
			cols[j] = name
		}
	}
	if !named {
		return nil, nil
	}
	return rows, cols
}

func orNumbers(names []string, count int) []string {
	for i := len(names); i < count; i++ {
		names = append(names, strconv.Itoa(i))
	}
	return names
}

// matchNames puts vectors that have a column of names or ids in the order of a matrix's rows, or of its
// columns. It returns the names for a result along the other axis; nil if there are none to match.
func (r *run) matchNames(v vectors, a matrix, byRows bool) ([]string, error) {
	if !v.MayBeNamed() {
		r.noteFile(v.path, v.Notes())
		return nil, nil
	}
	mine, others := namesOf(a)
	if !byRows {
		mine, others = others, mine
	}
	numbered := explicitNames(a.Tree()) == nil && slices.Equal(mine, orNumbers(nil, len(mine)))
	if err := v.Align(mine, numbered, v.path); err != nil {
		return nil, err
	}
	if r.noteFile(v.path, v.Notes()); v.Names == nil {
		return nil, nil
	}
	return others, nil
}

// explicitNames returns the names that came with a network or a phylogeny.
func explicitNames(tree *tqs.Tree) []string {
	rows, _ := tree.Names()
	return rows
}
