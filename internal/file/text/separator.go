package text

import (
	"bytes"
	"slices"
)

// blanks is the separator that stands for any run of spaces and tabs.
const blanks = ' '

// separators lists the choices, with those least likely inside a cell first.
const separators = "\t;, "

// maxVotes is how many lines choose the separator: enough to outvote any titles.
const maxVotes = 200

// declaredSeparator reads Excel's "sep=;" line.
func declaredSeparator(line []byte) (byte, bool) {
	rest, ok := bytes.CutPrefix(bytes.ToLower(bytes.Trim(line, `" `)), []byte("sep="))
	if !ok || len(rest) == 0 || len(bytes.Trim(rest, separators+"|")) > 0 {
		return 0, false
	}
	return rest[0], true
}

// findHeader returns the line that has all the named columns, and its separator.
// Failing that, a comment above the rows will do, as numpy.savetxt and SNAP write one,
// if it is parted like them or has as many cells.
func findHeader(lines [][]byte, columns []Column, elected byte) (header []byte, separator byte) {
	candidates := []byte(string(elected) + separators)
	for _, line := range lines {
		for _, candidate := range candidates {
			if !IsBlankOrComment(line) && hasColumns(line, columns, candidate) && (candidate == elected || candidate != blanks) {
				return line, candidate
			}
		}
	}
	comments, width := lines, 0
	if first := slices.IndexFunc(lines, func(line []byte) bool { return !IsBlankOrComment(line) }); first >= 0 {
		comments, width = lines[:first], len(roughCells(lines[first], elected))
	}
	for _, line := range slices.Backward(comments) {
		for _, candidate := range candidates {
			words := uncomment(line)
			if hasColumns(words, columns, candidate) && !isSentence(words, columns, candidate) && (candidate == elected || len(roughCells(words, candidate)) == width) {
				return line, candidate
			}
		}
	}
	return nil, elected
}

// HasHeader reports whether one of the coming lines, comments aside, has all the named columns.
func HasHeader(lines *Lines, columns ...Column) bool {
	ahead := lines.Ahead()
	header, _ := findHeader(ahead, columns, electSeparator(ahead, DecimalPoint))
	return header != nil && !IsBlankOrComment(header)
}

func hasColumns(line []byte, columns []Column, separator byte) bool {
	cells := appendCells(nil, bytes.ReplaceAll(line, []byte(`"`), nil), separator)
	if slices.ContainsFunc(cells, Cell.IsNumber) {
		return false
	}
	for _, column := range columns {
		if columnIndex(cells, column) < 0 {
			return false
		}
	}
	return true
}

// isSentence tells "each node and its parent" from a header: a word parts the names.
func isSentence(line []byte, columns []Column, separator byte) bool {
	cells := appendCells(nil, line, separator)
	gap := columnIndex(cells, columns[0]) - columnIndex(cells, columns[len(columns)-1])
	return separator == blanks && max(gap, -gap) >= len(columns)
}

func columnIndex(cells []Cell, column Column) int {
	return slices.IndexFunc(cells, func(c Cell) bool { return column.Matches(string(c.Text)) })
}

func uncomment(line []byte) []byte { return bytes.TrimLeft(line, "#% ") }

// electSeparator lets each line vote. Lines that start with a number outvote all
// others, which may be titles, and a later line wins a tie.
func electSeparator(lines [][]byte, decimal Decimal) byte {
	var votes [256]int
	winner, voters := byte(blanks), 0
	for _, line := range lines {
		if IsBlankOrComment(line) {
			continue
		}
		line = bytes.TrimSpace(maskQuoted(line))
		separator, ok := lineSeparator(line, decimal)
		if !ok {
			continue
		}
		votes[separator]++
		if isDigit(line[0]) || bytes.IndexByte([]byte("+-.("), line[0]) >= 0 {
			votes[separator] += maxVotes
		}
		if votes[separator] >= votes[winner] {
			winner = separator
		}
		if voters++; voters == maxVotes {
			break
		}
	}
	return winner
}

func lineSeparator(line []byte, decimal Decimal) (byte, bool) {
	has := func(s string) bool { return bytes.Contains(line, []byte(s)) }
	switch {
	case has("\t") && !has(",\t") && !has(";\t"), has(" ") && isOneDate(line):
		return '\t', true
	case has(";"):
		return ';', true
	case has(",") && !commasAreDecimal(line, decimal):
		return ',', true
	}
	return blanks, has(" ") || has(",")
}

// isOneDate knows a column of dates whose blanks and commas part no cells.
func isOneDate(line []byte) bool {
	comma := bytes.LastIndexByte(line, ',')
	return (comma < 0 || bytes.HasPrefix(line[comma:], []byte(", "))) && Cell{Text: line}.IsDate()
}

// commasAreDecimal knows lines such as "1,5 2,5", but not "node 1,5". A lone "1,5" is two cells
// unless the user says otherwise.
func commasAreDecimal(line []byte, decimal Decimal) bool {
	fields := appendCells(nil, line, blanks)
	hasWords := false
	for _, field := range fields {
		if bytes.IndexByte(field.Text, ',') >= 0 && !MayBeDecimalComma(field.Text) {
			return false
		}
		hasWords = hasWords || field.IsWord() && string(field.Text) != quotedMask
	}
	return len(fields) > 1 && !hasWords && decimal != DecimalPoint || decimal == DecimalComma
}

const quotedMask = "q"

// maskQuoted replaces each quoted stretch with one letter.
func maskQuoted(line []byte) []byte {
	var masked []byte
	for i, part := range bytes.Split(line, []byte(`"`)) {
		if i%2 == 1 {
			part = []byte(quotedMask)
		}
		masked = append(masked, part...)
	}
	return masked
}
