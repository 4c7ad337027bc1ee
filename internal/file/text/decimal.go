package text

import (
	"bytes"
	"unicode/utf8"
)

// Decimal names the mark between a number's whole part and its fraction.
type Decimal string

// The zero Decimal lets each table show its own mark.
const (
	DecimalPoint Decimal = "point"
	DecimalComma Decimal = "comma"
)

const decimalCure = "give --decimal point or --decimal comma"

// MayBeDecimalComma reports whether a line such as 1,5 reads both as two cells
// and as one number.
func MayBeDecimalComma(line []byte) bool {
	comma := bytes.IndexByte(line, ',')
	if comma < 1 || comma+1 == len(line) || !isDigit(line[comma+1]) {
		return false
	}
	_, ok := parseMarked(line, ',', false)
	return ok
}

// parseMarked reads a number whose decimal mark is given. The other mark may
// part the thousands, and so may a no-break space if spaces is set.
func parseMarked(b []byte, mark byte, spaces bool) (float64, bool) {
	var room, respelled [64]byte
	plain := room[:0]
	digits, grouped, whole := 0, false, true
	for len(b) > 0 {
		r, size := utf8.DecodeRune(b)
		switch {
		case r == rune('.'+','-mark) || spaces && (r == '\u00a0' || r == '\u202f'):
			if !whole || digits == 0 || digits > 3 || grouped && digits < 3 || !grouped && plain[len(plain)-digits] == '0' {
				return 0, false
			}
			digits, grouped = 0, true
		case isDigit(b[0]):
			plain = append(plain, b[0])
			digits++
		default:
			if whole && grouped && digits != 3 {
				return 0, false
			}
			whole = whole && len(plain) == 0 && r != rune(mark)
			if plain = append(plain, b[:size]...); r == rune(mark) {
				plain[len(plain)-1] = '.'
			}
		}
		b = b[size:]
	}
	if whole && grouped && digits != 3 {
		return 0, false
	}
	return parsePlain(respell(respelled[:0], plain))
}

// sighting is the first cell of a table that has some decimal mark.
type sighting struct {
	line, column int
	text         string
	certain      bool // some cell, unlike 1,234, can be read with this mark only
}

// Float reads a cell of the current row as a finite real number. After the last
// row, call CheckDecimals.
func (t *Table) Float(column int) (float64, error) {
	return t.parse(t.Cells[column].Text, column)
}

// Complex is like Float, and also reads cells such as (1+2j) and 1+2i.
func (t *Table) Complex(column int) (re, im float64, isComplex bool, err error) {
	cell := t.Cells[column].Text
	reText, imText, negative, isComplex := splitComplex(cell)
	if !isComplex {
		re, err = t.parse(cell, column)
		return re, 0, false, err
	}
	if len(reText) > 0 {
		re, err = t.parse(reText, column)
	}
	if err == nil {
		im, err = t.parse(imText, column)
	}
	if err != nil && !isNumber(cell) {
		err = t.CellError(column, "%s is not a finite real or complex number; correct it", Quote(cell))
	}
	if negative {
		im = -im
	}
	return re, im, true, err
}

func (t *Table) parse(b []byte, column int) (float64, error) {
	// Most tables settle on the point in their first cell.
	if t.decimal == DecimalPoint || t.point.certain {
		if v, ok := parsePlain(b); ok {
			return v, nil
		}
	}
	spaces := t.separator != blanks
	withPoint, pointFits := parseMarked(b, '.', spaces)
	withComma, commaFits := parseMarked(b, ',', spaces)
	hasPoint, hasComma := bytes.IndexByte(b, '.') >= 0, bytes.IndexByte(b, ',') >= 0
	switch {
	case !pointFits && !commaFits:
		return 0, t.CellError(column, "%w", numberError(b))
	case t.decimal == DecimalPoint && pointFits, !hasPoint && !hasComma:
		return withPoint, nil
	case t.decimal == DecimalComma && commaFits:
		return withComma, nil
	case t.decimal != "":
		return 0, t.CellError(column, "%s does not fit --decimal %s; correct the number or the flag", Quote(b), t.decimal)
	case pointFits && (!commaFits || hasPoint):
		return withPoint, t.sight(&t.point, &t.comma, b, column, !commaFits)
	}
	return withComma, t.sight(&t.comma, &t.point, b, column, !pointFits)
}

func (t *Table) sight(mark, other *sighting, b []byte, column int, certain bool) error {
	if other.line > 0 {
		return t.CellError(column, "%s and %s on line %d seem to have different decimal marks; "+
			"correct one or, if a mark parts the thousands, %s", Quote(b), other.text, other.line, decimalCure)
	}
	if mark.line == 0 {
		*mark = sighting{line: t.line, column: column, text: Quote(b)}
	}
	mark.certain = mark.certain || certain
	return nil
}

// CheckDecimals refuses a table whose marks might all part thousands. A point is
// doubted only between semicolons, which come from places with a decimal comma.
func (t *Table) CheckDecimals() error {
	seen := t.comma
	if seen.line == 0 && t.separator == ';' {
		seen = t.point
	}
	if seen.line == 0 || seen.certain {
		return nil
	}
	return t.ErrorAt(seen.line, seen.column+1, "the mark in %s may be decimal or part the thousands; %s", seen.text, decimalCure)
}

// isNumber reports whether b is a real or complex number under either mark.
func isNumber(b []byte) bool {
	if re, im, _, ok := splitComplex(b); ok {
		return isReal(im) && (len(re) == 0 || isReal(re))
	}
	return isReal(b)
}

func isReal(b []byte) bool {
	_, pointFits := parseMarked(b, '.', true)
	_, commaFits := parseMarked(b, ',', true)
	return pointFits || commaFits
}
