package tree

import "slices"

// Share is those of a list of the user's rows that one piece owns.
type Share struct {
	// Listed has their places in the list, rising, and Rows the piece's own numbers for them.
	Listed, Rows []int
}

// Shares deals out a list of the user's rows among pieces.
func (t *Tree) Shares(pieces []*Shape, rows []int) map[*Shape]Share {
	shares := make(map[*Shape]Share, len(pieces))
	if len(rows) == 0 {
		return shares
	}
	// The tree's own inverse would stay for good.
	at, places := t.whole.Starts[Row], Permuted(inversePermutation(t.index[Row]), rows)
	for _, piece := range pieces {
		spans := piece.Spans()
		first := make([]int, len(spans)+1)
		for i, span := range spans {
			first[i+1] = first[i] + at[span.Hi] - at[span.Lo]
		}
		var mine Share
		for j, place := range places {
			i, _ := slices.BinarySearchFunc(spans, place+1, func(span Span, end int) int { return at[span.Hi] - end })
			if i < len(spans) && place >= at[spans[i].Lo] {
				mine.Listed, mine.Rows = append(mine.Listed, j), append(mine.Rows, first[i]+place-at[spans[i].Lo])
			}
		}
		shares[piece] = mine
	}
	return shares
}
