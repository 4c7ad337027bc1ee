package text

import (
	"bytes"
	"unicode"
)

// Cell is one field of a row, without its quotes or the blanks around it.
type Cell struct {
	Text   []byte
	Quoted bool
}

// IsNumber reports whether the cell is a finite number, under either decimal mark.
func (c Cell) IsNumber() bool { return isNumber(c.Text) }

// IsMissing reports whether the cell is empty or a mark such as NA, NaN or #N/A.
func (c Cell) IsMissing() bool {
	return len(c.Text) == 0 || !isDigit(c.Text[0]) && !isDigit(c.Text[len(c.Text)-1]) && isMissing(c.Text)
}

// IsDate reports whether Date reads the cell.
func (c Cell) IsDate() bool {
	_, ok := c.Date()
	return ok
}

// IsDigits reports whether the cell is a whole number with no mark or exponent.
func (c Cell) IsDigits() bool {
	digits := bytes.TrimPrefix(c.Text, []byte("-"))
	for _, b := range digits {
		if !isDigit(b) {
			return false
		}
	}
	return len(digits) > 0
}

// IsWord reports whether the cell is plainly a label, such as "x1" or "mass (kg)".
// Missing values and slips such as "1.5x", "l0" and "about 7" are not.
func (c Cell) IsWord() bool {
	start := bytes.IndexFunc(c.Text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
	if start < 0 || standsForNumber(c.Text) {
		return false
	}
	word := c.Text[start:]
	firstDigit := bytes.IndexFunc(word, unicode.IsDigit)
	if firstDigit < 0 {
		return len(bytes.Trim(word, "lO")) > 0
	}
	lookalike := len(bytes.Trim(word, "0123456789lOo")) == 0
	lastField := word[bytes.LastIndexByte(word, ' ')+1:]
	return firstDigit > 0 && !lookalike && !isNumber(lastField) && !hasFraction(word)
}

func hasFraction(b []byte) bool {
	for i := 1; i < len(b); i++ {
		if isDigit(b[i]) && (b[i-1] == '.' || b[i-1] == ',') {
			return true
		}
	}
	return false
}

// Filled returns the length of a row without the empty cells at its end.
func Filled(row []Cell) int {
	n := len(row)
	for n > 0 && len(row[n-1].Text) == 0 {
		n--
	}
	return n
}
