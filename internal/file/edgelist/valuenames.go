package edgelist

import (
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// nameClues is what the first rows show of a column that may name the nodes.
type nameClues struct {
	rows, known, numbers int
	repeats              bool
	// countsFrom says whether it reads 0, 1, 2, …, and whether 1, 2, 3, ….
	countsFrom [2]bool
}

func (c nameClues) listsNodes() bool { return c.known > 0 && c.known == c.rows && !c.repeats }
func (c nameClues) counts() bool     { return c.countsFrom[0] || c.countsFrom[1] }

// firstRows returns the rows under the header that the table can show ahead.
func (r *valueTable) firstRows() [][]text.Cell {
	rows := r.Preview()
	startsData := func(row []text.Cell) bool {
		return len(row) >= r.width && string(row[0].Text) == string(r.Cells[0].Text)
	}
	start := slices.IndexFunc(rows, startsData)
	if start < 0 {
		return [][]text.Cell{r.Cells}
	}
	return slices.DeleteFunc(slices.Clone(rows[start:]), func(row []text.Cell) bool { return len(row) < r.width || text.Filled(row) == 0 })
}

func (r *valueTable) clues(rows [][]text.Cell, column int) nameClues {
	c, seen := nameClues{rows: len(rows), countsFrom: [2]bool{true, true}}, map[string]bool{}
	for i, row := range rows {
		name := string(row[column].Text)
		if _, known := r.nodes.Find(name); known {
			c.known++
		}
		if row[column].IsNumber() {
			c.numbers++
		}
		c.repeats, seen[name] = c.repeats || seen[name], true
		for first, counts := range c.countsFrom {
			c.countsFrom[first] = counts && name == strconv.Itoa(first+i)
		}
	}
	return c
}

// findNames picks the column that names the nodes. It leaves none if the rows can be taken in the nodes' order.
func (r *valueTable) findNames() error {
	rows, clues := r.firstRows(), make([]nameClues, r.width)
	for j := range clues {
		clues[j] = r.clues(rows, j)
	}
	if r.name = r.headedNames(clues); r.name != text.Absent {
		return nil
	}
	if r.name = r.unheadedNames(clues); r.name != text.Absent {
		// A first column of text that matches needs no note, and nor do the rows' own numbers in their order.
		if c := clues[r.name]; r.name > 0 || c.numbers > 0 && (!r.nodes.Numbered || !c.countsFrom[0]) {
			r.note("column %d is taken for the nodes' names; if another has them, head that one node", r.name+1)
		}
		return nil
	}
	if !r.nodes.Ordered {
		return r.ErrorAt(r.headerLine, 0, "no column of %s names the nodes of %s; add one headed node", text.QuoteList(r.labels), r.nodes.Of)
	}
	if !r.nodes.Numbered || len(r.columns) < r.width {
		r.note("no column names the nodes, so the rows are taken in the order of %s; head a column node to match them by it", r.nodes.Of)
	}
	return nil
}

// headedNames returns the best of the columns that are headed as names. It gives way only to another that matches more nodes.
func (r *valueTable) headedNames(clues []nameClues) int {
	labels := slices.Clone(r.labels)
	best := text.Absent
	for j := table.NameLabels().Find(labels); j != text.Absent; j = table.NameLabels().Find(labels) {
		labels[j] = ""
		c := clues[j]
		switch {
		case r.nodes.Numbered && c.numbers == 0: // remarks, since the nodes have no names to match
		case r.isWanted(j) && text.LabelKey(r.labels[j]) != "node": // a quantity, such as a current id
		case best == text.Absent, !clues[best].listsNodes() && c.listsNodes():
			best = j
		}
	}
	return best
}

// unheadedNames returns the first column that fits the surest sign of names.
func (r *valueTable) unheadedNames(clues []nameClues) int {
	isIndex := func(j int) bool {
		// Text, or R's count from 1, does not hold row numbers from 0.
		misfit := r.nodes.Numbered && (clues[j].numbers == 0 || clues[j].countsFrom[1])
		return !misfit && (j == 0 && table.IsUnnamed(r.labels[j]) || table.IsIndexLabel(r.labels[j]))
	}
	for _, fits := range []func(j int, c nameClues) bool{
		func(_ int, c nameClues) bool { return c.numbers < c.rows && 2*c.known >= c.rows && !r.nodes.Numbered },
		func(j int, c nameClues) bool { return isIndex(j) && c.listsNodes() },
		// Where the rows may be in order, whole numbers further right are likelier to be values than ids.
		func(_ int, c nameClues) bool { return !r.nodes.Ordered && c.listsNodes() },
		// The rest have strangers, which are new nodes or mistakes.
		func(j int, c nameClues) bool { return isIndex(j) && !c.counts() },
		func(j int, c nameClues) bool {
			return j == 0 && !isIndex(j) && c.known > 0 && !r.nodes.Numbered && (c.numbers < c.rows || !c.repeats)
		},
	} {
		for j, c := range clues {
			if !r.isWanted(j) && fits(j, c) {
				return j
			}
		}
	}
	return text.Absent
}
