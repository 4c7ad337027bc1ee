package tqsio

import (
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// Names returns the names of the rows and the columns. They are those that came with a network or
// a phylogeny; or those of the tree's nodes, if they have names and each owns at most one; or else the numbers from 0.
func (a *Matrix) Names() (rows, cols []string) {
	tree := a.Tree()
	m, n := tree.Dims()
	if rows, cols = tree.Names(); rows == nil && cols == nil {
		rows, cols = nodeNames(tree, make([]string, m), make([]string, n))
	}
	return orNumbers(slices.Clone(rows), m), orNumbers(slices.Clone(cols), n)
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

// MatchRows returns x with its rows in the order of the matrix's, by its names or by a column of its file that lists the
// nodes' ids. If nothing names them, they keep their order and the result has no Names. The methods that take an array do this themselves.
func (a *Matrix) MatchRows(x *Array) (*Array, error) {
	matched, _, err := a.match(x, true)
	return matched, err
}

// MatchCols is [Matrix.MatchRows] for the order of the matrix's columns.
func (a *Matrix) MatchCols(x *Array) (*Array, error) {
	matched, _, err := a.match(x, false)
	return matched, err
}

// match also returns the names along the other axis, if x had any to match.
func (a *Matrix) match(x *Array, byRows bool) (matched *Array, others []string, err error) {
	file, err := x.toFile()
	if err != nil {
		return nil, nil, err
	}
	if file.MayBeNamed() {
		var mine []string
		if mine, others = a.Names(); !byRows {
			mine, others = others, mine
		}
		explicit, _ := a.Tree().Names()
		numbered := explicit == nil && slices.Equal(mine, orNumbers(nil, len(mine)))
		if err := file.Align(mine, numbered, x.Name()); err != nil {
			return nil, nil, err
		}
	}
	a.Report().noteFile(x.Name(), file.Notes())
	if matched = fromFile(file, x.path); matched.Names == nil {
		others = nil
	}
	matched.file = nil // its doubts are settled, and its notes made
	return matched, others, nil
}

// operand is an array that has been matched to one axis of a matrix.
type operand struct {
	*Array
	// resultNames are those of the other axis, or nil if the array came with none.
	resultNames []string
}

func (a *Matrix) operand(x *Array, byRows bool) (operand, error) {
	matched, others, err := a.match(x, byRows)
	if err != nil {
		return operand{}, err
	}
	return operand{matched, others}, a.checkRows(matched, byRows)
}

func (a *Matrix) checkRows(x *Array, byRows bool) error {
	rows, cols := a.Dims()
	if byRows {
		return x.CheckRows(a.name, rows, "rows")
	}
	return x.CheckRows(a.name, cols, "columns")
}

// label gives names to a result whose operand had them.
func (x operand) label(result *Array) {
	if x.resultNames != nil {
		result.Names, result.Labels = x.resultNames, slices.Clone(x.Labels)
	}
}
