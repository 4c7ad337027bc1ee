package text

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// maxCells bounds the memory that one row can take.
const maxCells = 1 << 22

// Table reads rows of cells parted by commas, semicolons, tabs or blanks. It
// passes over comments and empty rows.
type Table struct {
	// Cells is the current row. It is valid until Next is called.
	Cells []Cell
	// EmptyRows and BlankLines are what Next passed over on its way to the current row.
	// An empty row has separators and nothing else, as pandas writes a row of NaN.
	EmptyRows, BlankLines Gap

	lines     *Lines
	separator byte
	anySpace  bool // blanks include every other kind of white space
	named     bool
	line      int
	err       error
	unquoted  []byte

	header   []byte // its line, until that is reached
	atHeader bool
	width    int // of the first rows, to tell a name that starts with # from a comment
	preview  [][]Cell

	headerSeparator byte // a header in a comment may be parted unlike the rows

	decimal      Decimal
	point, comma sighting
}

// Gap counts lines that hold nothing, and keeps the number of the first.
type Gap struct{ Count, Line int }

// Add takes in a later gap.
func (g *Gap) Add(later Gap) {
	if g.Count == 0 {
		g.Line = later.Line
	}
	g.Count += later.Count
}

// NewTable finds the separator of the coming lines. For a table that holds names,
// columns lists the columns that a header must have.
func NewTable(lines *Lines, decimal Decimal, columns ...Column) *Table {
	t := &Table{lines: lines, decimal: decimal, named: len(columns) > 0}
	lines.SkipWhile(func(line []byte) bool {
		if separator, ok := declaredSeparator(line); ok {
			t.separator = separator
			return true
		}
		return len(bytes.TrimSpace(line)) == 0 || !t.named && IsBlankOrComment(line)
	})
	ahead := lines.Ahead()
	if t.named {
		decimal = DecimalPoint // "1,0" is two names under any flag
	}
	if t.separator == 0 {
		t.separator = electSeparator(ahead, decimal)
	}
	if t.named {
		t.header, t.headerSeparator = findHeader(ahead, columns, t.separator)
		if t.header = bytes.Clone(t.header); !IsBlankOrComment(t.header) {
			t.separator = t.headerSeparator
		}
	}
	for _, line := range ahead[:min(len(ahead), maxVotes)] {
		if IsBlankOrComment(line) {
			continue
		}
		if t.width = max(t.width, t.countCells(line)); t.named {
			t.preview = append(t.preview, roughCells(line, t.separator))
		}
	}
	return t
}

// Preview returns the first rows of a table that holds names, its header among them, to guess
// its layout from. It is rough: the last may be cut short, and a separator in quotes reads as "_".
func (t *Table) Preview() [][]Cell { return t.preview }

func roughCells(line []byte, separator byte) []Cell {
	parts := bytes.Split(line, []byte(`"`))
	for i := 1; i < len(parts); i += 2 {
		parts[i] = bytes.ReplaceAll(parts[i], []byte{separator}, []byte("_"))
	}
	return appendCells(nil, bytes.Join(parts, nil), separator)
}

// SplitOnAnySpace lets any run of white space part the cells, whatever separator was found.
func (t *Table) SplitOnAnySpace() { t.separator, t.anySpace = blanks, true }

// AllowOneColumn keeps each line whole if the header is one label above lone numbers. Their decimal commas, and the
// blank before the label's unit, would otherwise part them. Call it before Next.
func (t *Table) AllowOneColumn() {
	if IsBlankOrComment(t.header) || strings.ContainsAny(BareLabel(string(t.header)), separators) {
		return
	}
	for _, line := range t.lines.Ahead() {
		cell := Cell{Text: bytes.TrimSpace(line)}
		isLone := cell.IsMissing() || cell.IsNumber() && (t.decimal == DecimalComma || bytes.IndexByte(line, ',') < 0)
		if !isLone && !IsBlankOrComment(line) && !bytes.Equal(line, t.header) {
			return
		}
	}
	t.separator, t.headerSeparator, t.preview = '\t', '\t', nil
}

// Next moves to the next row. When it returns false, check Err.
func (t *Table) Next() bool {
	t.EmptyRows, t.BlankLines = Gap{}, Gap{}
	width := len(t.Cells)
	for t.err == nil && t.lines.Next() {
		line := t.lines.Line()
		t.line = t.lines.Number()
		if t.atHeader = t.BeforeHeader() && bytes.Equal(line, t.header); t.atHeader {
			if t.header, line = nil, uncomment(line); t.headerSeparator != t.separator {
				t.Cells = roughCells(line, t.headerSeparator)
				return true
			}
		}
		if len(bytes.TrimSpace(line)) == 0 {
			t.countBlank(line, width)
			continue
		}
		if IsBlankOrComment(line) {
			t.err = t.checkComment(bytes.TrimSpace(line))
			continue
		}
		t.split(line)
		// A lone "" is how pandas writes a missing entry of a single column.
		if t.err == nil && (Filled(t.Cells) > 0 || len(t.Cells) == 1) {
			return true
		}
		t.EmptyRows.Add(Gap{1, t.line})
	}
	return false
}

// countBlank takes white space for an empty row only if it parts just as many cells as the row above has.
func (t *Table) countBlank(line []byte, width int) {
	gap := &t.BlankLines
	if width > 1 && len(line) == width-1 && (t.separator == blanks || line[0] == t.separator) {
		gap = &t.EmptyRows
	}
	gap.Add(Gap{1, t.line})
}

func (t *Table) checkComment(line []byte) error {
	if IsMarketBanner(line) {
		return t.RowError("a Matrix Market banner does not belong in a table; check the file's name, or remove what is above this line")
	}
	mayBeRow := t.named && !t.BeforeHeader() && len(line) > 1 && line[1] != ' ' && line[0] != '`'
	if mayBeRow && t.countCells(line) == t.width {
		return t.RowError("%s may be a comment or a row; put a space after the %c of a comment, or quotes around a name", Quote(line), line[0])
	}
	return nil
}

// IsMarketBanner reports whether line opens a Matrix Market file. Such a file
// would otherwise pass for a table under a comment.
func IsMarketBanner(line []byte) bool {
	const word = "MatrixMarket"
	line = bytes.TrimSpace(line)
	rest := bytes.TrimLeft(line, "% ")
	return len(rest) < len(line) && len(rest) >= len(word) && bytes.EqualFold(rest[:len(word)], []byte(word))
}

// IsNexusBanner reports whether line opens a NEXUS file, and so is no comment.
func IsNexusBanner(line []byte) bool {
	const banner = "#nexus"
	line = bytes.TrimSpace(line)
	return len(line) >= len(banner) && bytes.EqualFold(line[:len(banner)], []byte(banner))
}

func (t *Table) countCells(line []byte) int {
	return len(appendCells(nil, maskQuoted(line[:min(len(line), bufferSize)]), t.separator))
}

func (t *Table) split(line []byte) {
	t.Cells = t.Cells[:0]
	if t.err = t.makeRoom(line); t.err != nil {
		return
	}
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		t.splitQuoted(line)
	case t.anySpace:
		for field := range bytes.FieldsSeq(line) {
			if t.Cells = append(t.Cells, Cell{Text: field}); len(t.Cells) > maxCells {
				break
			}
		}
	default:
		t.Cells = appendCells(t.Cells, line, t.separator)
	}
	if len(t.Cells) > maxCells {
		t.err = t.RowError("the row has more than %d cells; save so wide an array as .npy", maxCells)
	}
}

// makeRoom reserves the cells of a long line at once, since they can take 16 times its own memory.
func (t *Table) makeRoom(line []byte) error {
	const numbersPerCell, longCell = 4, 32 // a Cell's size, and a bound on the text of a number
	if len(line) < max(bufferSize, longCell*cap(t.Cells)) {
		return nil
	}
	cells := 1 + bytes.Count(line, []byte{t.separator})
	if t.separator == blanks {
		cells = Fields(nil, line)
	}
	if cells = min(cells, maxCells+1); cells <= cap(t.Cells) {
		return nil
	}
	if err := t.lines.src.Memory.Check("so wide a row", numbersPerCell*float64(cells), "allow more memory, or save the array as .npy"); err != nil {
		return t.RowError("%w", err)
	}
	t.Cells = make([]Cell, 0, cells)
	return nil
}

// appendCells splits a line that has no quotes.
func appendCells(cells []Cell, line []byte, separator byte) []Cell {
	for more := true; more && len(cells) <= maxCells; {
		if separator == blanks {
			if line = bytes.TrimSpace(line); len(line) == 0 {
				break
			}
		}
		var cell []byte
		cell, line, more = cutCell(line, separator)
		cells = append(cells, Cell{Text: bytes.TrimSpace(cell)})
	}
	return cells
}

func cutCell(line []byte, separator byte) (cell, rest []byte, more bool) {
	for i, c := range line {
		if c == separator || c == '\t' && separator == blanks {
			return line[:i], line[i+1:], true
		}
	}
	return line, nil, false
}

// splitQuoted copies the cells, since one may run on into the next line and
// reading that overwrites this one.
func (t *Table) splitQuoted(line []byte) {
	t.unquoted = t.unquoted[:0]
	isPadding := func(r rune) bool { return unicode.IsSpace(r) && (t.separator == blanks || r != rune(t.separator)) }
	for more := true; more && t.err == nil && len(t.Cells) <= maxCells; {
		if line = bytes.TrimLeftFunc(line, isPadding); len(line) == 0 && t.separator == blanks {
			return
		}
		start := len(t.unquoted)
		quoted := len(line) > 0 && line[0] == '"'
		if quoted {
			line = t.unquote(line[1:])
		}
		var bare []byte
		bare, line, more = cutCell(line, t.separator)
		if bare = bytes.TrimSpace(bare); quoted && len(bare) > 0 {
			t.err = t.CellError(len(t.Cells), "%s follows the closing quote; write a quote inside a cell as two", Quote(bare))
		}
		t.unquoted = append(t.unquoted, bare...)
		t.Cells = append(t.Cells, Cell{Text: slices.Clip(t.unquoted[start:]), Quoted: quoted})
	}
}

// unquote copies up to the closing quote and returns what follows it.
func (t *Table) unquote(line []byte) []byte {
	for {
		inside, rest, closed := bytes.Cut(line, []byte(`"`))
		t.unquoted = append(t.unquoted, inside...)
		switch {
		case closed && (len(rest) == 0 || rest[0] != '"'):
			return rest
		case closed:
			t.unquoted, line = append(t.unquoted, '"'), rest[1:]
			continue
		}
		t.unquoted = append(t.unquoted, t.lines.ending...)
		if len(t.unquoted) > maxLine || !t.lines.Next() {
			t.err = t.CellError(len(t.Cells), "the quote is never closed; close or remove it")
			return nil
		}
		line = t.lines.Line()
	}
}

// Err returns the error that stopped Next, or nil at the end of the file.
func (t *Table) Err() error {
	if err := t.lines.Err(); err != nil {
		return err
	}
	return t.err
}

// Line returns the number of the line on which the current row starts.
func (t *Table) Line() int { return t.line }

// AtHeader reports whether the current row is the header with NewTable's columns.
func (t *Table) AtHeader() bool { return t.atHeader }

// BeforeHeader reports whether that header is still to come.
func (t *Table) BeforeHeader() bool { return t.header != nil }

// Delimited reports whether one character, not any run of blanks, parts the cells.
func (t *Table) Delimited() bool { return t.separator != blanks }

// MayBeOneNumber reports whether the current row's two cells may be one number
// with a decimal comma. It is false once the user has named the mark.
func (t *Table) MayBeOneNumber() bool {
	return t.separator == ',' && t.decimal == "" && MayBeDecimalComma(bytes.TrimSpace(t.lines.Line()))
}

// ErrorAt is Lines.ErrorAt.
func (t *Table) ErrorAt(line, column int, format string, args ...any) error {
	return t.lines.ErrorAt(line, column, format, args...)
}

// RowError returns an input error about the current row.
func (t *Table) RowError(format string, args ...any) error {
	return t.ErrorAt(t.line, 0, format, args...)
}

// CellError returns an input error about Cells[column].
func (t *Table) CellError(column int, format string, args ...any) error {
	return t.ErrorAt(t.line, column+1, format, args...)
}
