package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// NameCell returns name as a finished CSV cell that Table.Name reads back. A name
// that a spreadsheet would run as a formula gets an apostrophe before it.
func NameCell(name string) string {
	if needsGuard(name) {
		name = "'" + name
	}
	if strings.ContainsAny(name, "\",;\t\r\n") || name != strings.TrimSpace(name) ||
		IsBlankOrComment([]byte(name)) || name[0] == '#' || strings.HasPrefix(name, byteOrderMark) {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// needsGuard looks past apostrophes, so that a name which seems guarded already
// is guarded again and comes back whole.
func needsGuard(name string) bool {
	name = strings.TrimLeft(name, "'")
	return strings.IndexAny(name, "\t\r") == 0 ||
		strings.IndexAny(strings.TrimLeftFunc(name, unicode.IsSpace), "=+-@") == 0
}

// NameKey returns the form in which names are compared: an accent may be a
// character of its own, as on macOS, or part of its letter, and a blank may be a no-break space.
func NameKey(name string) string { return strings.ReplaceAll(norm.NFC.String(name), "\u00a0", " ") }

// IDKey is NameKey for a name that may be a whole number in a column of floats.
// It gives 7 for pandas' 7.0 and NumPy's 7.000e+00, and 100000 for R's 1e+05.
func IDKey(name string) string {
	if name == "" || !isDigit(name[0]) && name[0] != '-' {
		return NameKey(name)
	}
	if whole, ok := strings.CutSuffix(name, ".0"); ok && (Cell{Text: []byte(whole)}).IsDigits() {
		return whole
	}
	if strings.Contains(name, "e+") {
		if v, err := strconv.ParseFloat(name, 64); err == nil && v == math.Trunc(v) && math.Abs(v) < 1<<53 {
			return strconv.FormatInt(int64(v), 10)
		}
	}
	return NameKey(name)
}

// CheckName refuses a name that was decoded wrongly. The error names no place.
func CheckName(name string) error {
	if strings.ContainsRune(name, utf8.RuneError) {
		return fmt.Errorf("the name %s is not valid in the file's encoding; "+
			"save the file as UTF-8, or name its code page, as in --encoding windows-1252", Quote(name))
	}
	return nil
}

// Name reads a cell of the current row as a name.
func (t *Table) Name(column int) (string, error) {
	name := unguard(t.Cells[column])
	if err := CheckName(name); err != nil {
		return "", t.CellError(column, "%w", err)
	}
	return name, nil
}

// Labels returns the current row as a header, without the empty cells at its end.
// Unlike Name, it passes bytes that are not valid.
func (t *Table) Labels() []string {
	labels := make([]string, Filled(t.Cells))
	for j := range labels {
		labels[j] = unguard(t.Cells[j])
	}
	return labels
}

func unguard(cell Cell) string {
	name := string(cell.Text)
	if needsGuard(name) {
		return strings.TrimPrefix(name, "'")
	}
	return name
}
