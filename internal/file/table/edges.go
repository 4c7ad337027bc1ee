package table

import (
	"math"
	"slices"
)

// edgeColumns is the width of a list of weighted edges.
const edgeColumns = 3

// mayListEdges reports whether the rows start with two different ids, some of which come again.
func (r *reader) mayListEdges() bool {
	a := &r.array
	if a.Imag != nil || a.Cols < 2 || a.Cols > edgeColumns || a.Rows == 2 && a.Cols == 2 {
		return false
	}
	ids, loops, fractions := map[float64]bool{}, 0, 0
	for row := range slices.Chunk(a.Dense, a.Cols) {
		for _, id := range row[:2] {
			if ids[id] = true; id < 0 || !isWhole(id) {
				return false
			}
		}
		if row[0] == row[1] {
			loops++
		}
		if !isWhole(row[a.Cols-1]) {
			fractions++
		}
	}
	switch {
	case a.Rows <= edgeColumns && slices.Equal(r.spellings, []spelling{digitsOnly, digitsOnly, withFraction}):
		return true // a matrix's columns would be spelt alike
	case 10*loops > a.Rows: // real graphs have a few
		return false
	case a.Rows == a.Cols && fractions == 0:
		return r.mayBeThreeEdges(ids)
	}
	return len(ids) < 2*a.Rows
}

// mayBeThreeEdges asks more of a square of whole numbers, in which ids often come again by chance.
func (r *reader) mayBeThreeEdges(ids map[float64]bool) bool {
	v := r.array.Dense
	isSymmetric := v[1] == v[3] && v[2] == v[6] && v[5] == v[7]
	if isSymmetric || r.spellings[0] != digitsOnly || r.spellings[1] != digitsOnly {
		return false
	}
	// networkx lists an undirected graph node by node, so a node whose turn is over does not come again.
	pairs, done := map[[2]float64]bool{}, map[float64]bool{}
	nodeByNode, last, largest := true, v[0], 0.0
	for row := range slices.Chunk(v, edgeColumns) {
		from, to := row[0], row[1]
		if pairs[[2]float64{from, to}] || row[2] <= 0 {
			return false
		}
		done[last] = from != last
		nodeByNode = nodeByNode && !done[from] && !done[to]
		pairs[[2]float64{from, to}], last, largest = true, from, max(largest, from, to)
	}
	const mostJoined, largestByChance = 4, 9 // the nodes that three edges can join; a digit
	isNumbered := largest <= float64(len(ids))
	isJoined := len(ids) < mostJoined || len(ids) == mostJoined && (nodeByNode || largest > largestByChance)
	return isNumbered || isJoined && !r.table.Delimited()
}

func isWhole(v float64) bool { return v == math.Trunc(v) }
