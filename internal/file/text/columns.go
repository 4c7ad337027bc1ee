package text

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ErrNoColumn matches the error of [PickColumns] for a column that the table lacks.
var ErrNoColumn = errors.New("there is no column")

// PickColumns returns the positions of the columns that --columns asks for, among
// width columns with the given labels, which may be nil. Its error names no file.
func PickColumns(wanted, labels []string, width int) ([]int, error) {
	picked := make([]int, len(wanted))
	for k, want := range wanted {
		want = strings.TrimSpace(want)
		n, err := strconv.Atoi(want)
		if err == nil && n >= 1 && n <= width {
			picked[k] = n - 1
			continue
		}
		matches := findLabel(labels, want)
		switch {
		case len(matches) == 1:
			picked[k] = matches[0]
		case len(matches) > 1:
			return nil, fmt.Errorf("columns %d and %d are both headed %s; give --columns the number of one", matches[0]+1, matches[1]+1, Quote(want))
		case len(labels) == 0:
			return nil, fmt.Errorf("%w %s, and no header; give --columns numbers from 1 to %d", ErrNoColumn, Quote(want), width)
		default:
			return nil, fmt.Errorf("%w %s; give --columns some of %s, or numbers from 1 to %d", ErrNoColumn, Quote(want), QuoteList(labels), width)
		}
	}
	return picked, nil
}

// findLabel returns the positions of the labels that spell name or, failing that, spell it in another case.
func findLabel(labels []string, name string) []int {
	var exact, folded []int
	name = NameKey(name)
	for j, label := range labels {
		if label = NameKey(strings.TrimSpace(label)); label == name {
			exact = append(exact, j)
		} else if strings.EqualFold(label, name) {
			folded = append(folded, j)
		}
	}
	if exact != nil {
		return exact
	}
	return folded
}

// HeadsColumns reports whether labels has one of the columns that --columns asks for by name.
func HeadsColumns(labels, wanted []string) bool {
	return slices.ContainsFunc(wanted, func(want string) bool {
		want = strings.TrimSpace(want)
		_, err := strconv.Atoi(want)
		return err != nil && want != "" && findLabel(labels, want) != nil
	})
}

// Absent is the position of a column that the file does not have.
const Absent = -1
