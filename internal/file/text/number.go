package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseFloat reads a finite number with a decimal point, also with Fortran's
// exponents or a typeset minus. The error names the text and the cure, but no place.
func ParseFloat(b []byte) (float64, error) {
	if v, ok := parsePlain(b); ok {
		return v, nil
	}
	var room [64]byte
	respelled := respell(room[:0], b)
	if v, ok := parsePlain(respelled); ok {
		return v, nil
	}
	return 0, numberError(b)
}

func parsePlain(b []byte) (float64, bool) {
	// strconv allocates for an error, and takes words, hexadecimal and underscores.
	for i, c := range b {
		if c-'0' > 9 && c != '.' && c|0x20 != 'e' && (c != '-' && c != '+' || i > 0 && b[i-1]|0x20 != 'e') {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(string(b), 64)
	return v, err == nil
}

// respell appends b to dst with 1D5 as 1e5, and −1 as -1. It also restores the
// letter that Fortran drops before an exponent of three digits, as in 1.0-100.
func respell(dst, b []byte) []byte {
	const typesetMinus = "−"
	for i := 0; i < len(b); i++ {
		switch c := b[i]; {
		case c == 'd' || c == 'D':
			dst = append(dst, 'e')
		case (c == '+' || c == '-') && i > 0 && isDigit(b[i-1]) && len(b) == i+4 && bytes.IndexByte(b, '.') >= 0:
			dst = append(dst, 'e', c)
		case c == typesetMinus[0] && bytes.HasPrefix(b[i:], []byte(typesetMinus)):
			dst = append(dst, '-')
			i += len(typesetMinus) - 1
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

func numberError(b []byte) error {
	v, err := strconv.ParseFloat(string(respell(nil, b)), 64)
	switch {
	case len(b) == 0:
		return errors.New("the cell is empty; fill it in or remove the row")
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("%s is beyond the range of float64; scale the data down", Quote(b))
	case math.IsNaN(v) || math.IsInf(v, 0):
		return fmt.Errorf("%s is not finite; put a finite number there", Quote(b))
	case isMissing(b):
		return fmt.Errorf("%s marks a missing value; put a number there or remove the row", Quote(b))
	}
	return fmt.Errorf("%s is not a number; correct it", Quote(b))
}

// standsForNumber knows the words that programs and people put in a number's place.
func standsForNumber(b []byte) bool {
	switch bareWord(b) {
	case "inf", "infinity", "∞", "err", "error", "true", "false":
		return true
	}
	return isMissing(b)
}

func bareWord(b []byte) string { return strings.ToLower(strings.Trim(string(b), "<>()+-?. ")) }

func isMissing(b []byte) bool {
	switch bareWord(b) {
	case "", "na", "n/a", "n.a", "nd", "n.d", "nan", "nat", "null", "none", "nil", "missing", "undefined":
		return true
	}
	return b[0] == '#' && startsWithSheetError(b)
}

// splitComplex cuts (1+2j), 1+2i, 1 + 2im or 2j into its parts. The real part is
// empty when there is none.
func splitComplex(b []byte) (re, im []byte, negative, ok bool) {
	if len(b) > 2 && b[0] == '(' && b[len(b)-1] == ')' {
		b = bytes.TrimSpace(b[1 : len(b)-1])
	}
	switch n := len(b); {
	case n > 2 && string(b[n-2:]) == "im":
		b = b[:n-2]
	case n > 1 && (b[n-1]|0x20 == 'j' || b[n-1]|0x20 == 'i'):
		b = b[:n-1]
	default:
		return nil, nil, false, false
	}
	// The first sign that follows a number: old NumPy writes 1+-2j.
	for i := 1; i < len(b); i++ {
		if before := b[i-1] | 0x20; (b[i] == '+' || b[i] == '-') && before != 'e' && before != 'd' {
			return bytes.TrimSpace(b[:i]), bytes.TrimSpace(b[i+1:]), b[i] == '-', true
		}
	}
	return nil, b, false, true
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// AppendShortest writes the fewest digits that read back as v. It switches to an exponent where Python does.
func AppendShortest(dst []byte, v float64) []byte {
	if size := math.Abs(v); size != 0 && (size < 1e-4 || size >= 1e16) {
		return strconv.AppendFloat(dst, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}
