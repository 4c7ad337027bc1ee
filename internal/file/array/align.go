package array

import (
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// NameClues is what a table leaves open until [Array.Align] is given a matrix's names.
type NameClues struct {
	// Doubt is a note about a column of values, which may turn out to hold names.
	Doubt        string
	Index        *RowIndex
	WholeColumns []WholeColumn
	// MayStartWithHeader marks a first row such as "city,0".
	MayStartWithHeader bool
}

// RowIndex is an unlabelled first column of numbers. They may be the ids of nodes, or only count the rows.
type RowIndex struct {
	IDs    []string
	Counts bool // from 0 or 1, in order
}

// WholeColumn is a column of whole numbers, which may be the ids of nodes.
type WholeColumn struct {
	Name      string    // in messages
	Column    int       // in the file
	Position  int       // among the array's columns, or absent
	Values    []float64 // if it is absent there
	StandsOut bool      // by its label or its place, or as the only one with no fractions
}

// MayBeNamed reports whether Align has anything to go by.
func (a *Array) MayBeNamed() bool { return a.Names != nil || a.Index != nil || a.WholeColumns != nil }

// Align puts the rows of a, which was read from path, in the order of a matrix's names, by whatever
// in the file names them. If nothing does, Names is nil afterwards and the rows keep their order.
// The matrix's names are its row numbers if numbered is set.
func (a *Array) Align(names []string, numbered bool, path string) error {
	a.dropNumberedHeader(names)
	switch {
	case a.Rows != len(names):
	case a.Names == nil:
		if !numbered && (a.Index == nil || a.Index.Counts) {
			a.takeIDColumn(names)
		}
		if a.Names == nil && a.Index != nil {
			a.takeIndex(names, numbered)
		}
	case slices.ContainsFunc(a.Names, isInteger):
	case !numbered:
		a.takeIDColumn(names) // the text may be remarks beside the ids
	default:
		a.Note("the matrix has no names, so the rows keep their order and the column of text is passed over")
		a.Names = nil
	}
	return a.MatchNames(names, path)
}

func isInteger(name string) bool {
	_, err := strconv.Atoi(text.IDKey(name))
	return err == nil
}

// dropNumberedHeader removes a first row such as "city,0", which pandas writes when only the index has a name.
func (a *Array) dropNumberedHeader(names []string) {
	if !a.MayStartWithHeader || a.Rows != len(names)+1 {
		return
	}
	if _, isNode := text.NewNameIndex(names).Find(a.Names[0]); isNode {
		return
	}
	if a.Rows, a.Names, a.Dense = a.Rows-1, a.Names[1:], a.Dense[a.Cols:]; a.Imag != nil {
		a.Imag = a.Imag[a.Cols:]
	}
}

// takeIDColumn makes names of a column that lists every node once.
func (a *Array) takeIDColumn(names []string) {
	if a.WholeColumns == nil {
		return
	}
	byID, largest := make(map[float64]string, len(names)), 0
	for _, name := range names {
		id, err := strconv.Atoi(text.IDKey(name))
		if err != nil {
			return
		}
		byID[float64(id)], largest = name, max(largest, id)
	}
	for _, c := range a.WholeColumns {
		if c.Position != text.Absent {
			c.Values = a.Column(c.Position)
		}
		ids := make([]string, a.Rows)
		for i, id := range c.Values {
			ids[i] = byID[id]
		}
		switch rows, err := matchRows(ids, names); {
		case err != nil, c.Position == text.Absent && a.Names == nil && slices.IsSorted(rows):
		case !c.StandsOut && largest <= len(names): // whole values may run from 1 to n by chance
			a.Doubt = c.Name + " is not taken for names; if it names the nodes, put it first under the header \"node\""
		default:
			if c.Position != text.Absent {
				a.deleteColumn(c.Position)
			}
			a.Names, a.Doubt = ids, ""
			a.Note("%s holds the nodes' ids, so the rows are matched by it; give --index no if it holds values", c.Name)
			return
		}
	}
}

// takeIndex makes names of an index, unless it cannot be meant so.
func (a *Array) takeIndex(names []string, numbered bool) {
	index := a.Index
	namesAreIDs := !numbered && slices.ContainsFunc(names, isInteger)
	switch {
	case !index.Counts && namesAreIDs:
		a.Names = index.IDs
		return
	case !index.Counts:
		// A table of points or a matrix that was sorted or filtered along with it has kept its order too.
		a.Note("the matrix has no numbers for names, so the rows keep their order and the index is passed over")
		return
	case !namesAreIDs:
		return
	}
	switch rows, err := matchRows(index.IDs, names); {
	case err != nil:
		a.Note("its index counts the rows and does not match the nodes' ids, so the rows are taken in the matrix's order, which starts %s; "+
			"add a first column \"node\" to match them by name", text.QuoteList(names[:min(len(names), 4)]))
	case !slices.IsSorted(rows):
		a.Names = index.IDs
		a.Note("its index is matched to the nodes' ids; leave the index out if it only counts rows that are in the matrix's order")
	}
}
