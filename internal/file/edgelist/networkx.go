package edgelist

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// IsNetworkX knows the lines of networkx.write_edgelist that no table has:
// 0 1 {'weight': 2.5}, and those whose nodes are tuples, as in (0, 0) (0, 1).
func IsNetworkX(lines *text.Lines) bool {
	for _, line := range lines.Ahead() {
		if text.IsBlankOrComment(line) {
			continue
		}
		row := splitNetworkX(string(line))
		if len(row.cells) >= 2 && row.hasDict {
			return true
		}
		return len(row.cells) >= 2 && isTuple(row.cells[0]) && isTuple(row.cells[1])
	}
	return false
}

func isTuple(cell string) bool {
	return strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") && strings.Contains(cell, ", ")
}

// networkXRow is a line's cells, and the inside of the dictionary that may end it.
type networkXRow struct {
	cells   []string
	dict    string
	hasDict bool
}

func splitNetworkX(line string) (row networkXRow) {
	line, delimiters := strings.TrimSpace(line), " \t"
	if open := strings.IndexByte(line, '{'); open > 0 && strings.HasSuffix(line, "}") && strings.IndexByte(" \t,;|", line[open-1]) >= 0 &&
		(line[open+1] == '}' || strings.Contains(line[open:], ":")) {
		row.dict, row.hasDict = line[open+1:len(line)-1], true
		if line[open-1] != ' ' {
			delimiters = line[open-1 : open]
		}
		line = line[:open-1]
	}
	row.cells = splitOutsideBrackets(line, delimiters, false)
	return row
}

// splitOutsideBrackets cuts Python's text at the delimiters that no bracket or string holds, and leaves out empty parts.
// A bare name may have an apostrophe, so outside brackets a quote opens a string only if quoted is set.
func splitOutsideBrackets(s, delimiters string, quoted bool) (parts []string) {
	depth, start, quote := 0, 0, byte(0)
	cut := func(end int) {
		if part := strings.TrimSpace(s[start:end]); part != "" {
			parts = append(parts, part)
		}
		start = end + 1
	}
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case (c == '\'' || c == '"') && (quoted || depth > 0):
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth = max(depth-1, 0)
		case depth == 0 && strings.IndexByte(delimiters, c) >= 0:
			cut(i)
		}
	}
	cut(len(s))
	return parts
}

// networkXReader reads an edge's weight from one of its attributes.
type networkXReader struct {
	*text.Lines
	list *edgeList
	opts text.Options

	reversed bool
	key      string // of the weight; empty for weights of 1

	weighted, unweighted, dropped tally
	otherNumbers                  map[string]bool // the keys of attributes that might be the weight
}

func readNetworkX(list *edgeList, lines *text.Lines, o Options) error {
	r := &networkXReader{Lines: lines, list: list, opts: o.Options, key: "weight", otherNumbers: map[string]bool{}}
	if err := r.pickColumns(); err != nil {
		return err
	}
	for r.Next() {
		if err := r.readLine(); err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	return r.checkWeights()
}

func (r *networkXReader) pickColumns() error {
	columns := r.opts.Columns
	if len(columns) == 0 {
		return nil
	}
	ends, err := text.PickColumns(columns[:2], nil, 2)
	if err != nil || ends[0] == ends[1] {
		return r.list.src.Errorf("its nodes are in columns 1 and 2, and its attributes go by name; give --columns 1,2 or, for instance, --columns 1,2,weight")
	}
	if r.reversed = ends[0] == 1; len(columns) == 2 {
		r.key = ""
	} else if key := strings.TrimSpace(columns[2]); key != "3" {
		r.key = key
	}
	return nil
}

func (r *networkXReader) readLine() error {
	line := strings.TrimSpace(string(r.Line()))
	row := splitNetworkX(line)
	if text.IsBlankOrComment(r.Line()) {
		if row.hasDict && len(row.cells) == 2 && len(row.cells[0]) > 1 {
			return r.ErrorAt(r.Number(), 0, "%s may be a comment or an edge; put a space after the %c of a comment, or rename the node", text.Quote(line), line[0])
		}
		return nil
	}
	if !row.hasDict && len(row.cells) == 3 && row.cells[2][0] != '{' {
		row.cells, row.dict = row.cells[:2], "'weight': "+row.cells[2]
	}
	if len(row.cells) != 2 {
		return r.ErrorAt(r.Number(), 0, "%s is not two nodes and their attributes; correct it or, if names hold blanks, write the list with delimiter=\",\"", text.Quote(line))
	}
	if err := cmp.Or(text.CheckName(row.cells[0]), text.CheckName(row.cells[1])); err != nil {
		return r.ErrorAt(r.Number(), 0, "%w", err)
	}
	if r.reversed {
		slices.Reverse(row.cells)
	}
	spelt, found, err := r.findWeight(row.dict)
	weight, notNumber := text.ParseFloat([]byte(spelt))
	switch isMissing := (text.Cell{Text: []byte(spelt)}).IsMissing(); {
	case err != nil:
		return err
	case !found:
		weight = 1
		r.unweighted.add(r.Number())
	case isMissing && r.opts.DropMissing:
		r.dropped.add(r.Number())
		return nil
	case isMissing:
		return r.ErrorAt(r.Number(), 0, "the weight %s is missing; give one%s", text.Quote(spelt), table.DropHint)
	case notNumber != nil || weight < 0:
		return r.ErrorAt(r.Number(), 0, "the weight %s is negative or not a finite number; give 0 or more", text.Quote(spelt))
	default:
		r.weighted.add(r.Number())
	}
	return r.list.add(row.cells[0], row.cells[1], weight, r.Number())
}

// findWeight returns the weight as a dictionary spells it, and records its other numbers.
func (r *networkXReader) findWeight(dict string) (weight string, found bool, err error) {
	for _, item := range splitOutsideBrackets(dict, ",", true) {
		pair := splitOutsideBrackets(item, ":", true)
		if len(pair) != 2 {
			return "", false, r.ErrorAt(r.Number(), 0, "%s is not an attribute; write it as in {'weight': 2.5}", text.Quote(item))
		}
		if key, value := bareValue(pair[0]), bareValue(pair[1]); key == r.key && key != "" {
			weight, found = value, true
		} else if (text.Cell{Text: []byte(value)}).IsNumber() {
			r.otherNumbers[key] = true
		}
	}
	return weight, found, nil
}

// bareValue strips Python's quotes, and the type in np.float64(2.5).
func bareValue(value string) string {
	kind, inside, isCall := strings.Cut(value, "(")
	if isCall && strings.HasSuffix(inside, ")") && (strings.HasPrefix(kind, "np.") || kind == "Decimal") {
		value = inside[:len(inside)-1]
	}
	return strings.Trim(value, `'"`)
}

// checkWeights is edgeTable.checkUnused for attributes.
func (r *networkXReader) checkWeights() error {
	others, picked := slices.Sorted(maps.Keys(r.otherNumbers)), len(r.opts.Columns) > 0
	switch {
	case len(r.list.edges) == 0:
		return r.list.src.Errorf("every edge lacks its weight, so --drop-missing leaves none; give --columns 1,2 for weights of 1")
	case r.key == "":
	case r.weighted.count == 0 && others != nil:
		return r.list.src.Errorf("no edge has the attribute %s; give --columns 1,2,%s if that is the weight, or --columns 1,2 for weights of 1", text.Quote(r.key), others[0])
	case r.weighted.count == 0 && picked:
		return r.list.src.Errorf("no edge has the attribute %s; give --columns 1,2 for weights of 1", text.Quote(r.key))
	case others != nil && !picked:
		r.list.note("the weights are in %s, and these attributes are not used: %s; --columns 1,2,NAME picks another", text.Quote(r.key), text.QuoteList(others))
	}
	if r.weighted.count > 0 && r.unweighted.count > 0 {
		r.list.note("edges with no %s weigh 1: %d, first on line %d", text.Quote(r.key), r.unweighted.count, r.unweighted.line)
	}
	noteDropped(r.list.model, r.list.src, r.dropped.count)
	return nil
}
