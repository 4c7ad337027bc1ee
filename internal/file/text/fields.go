package text

import (
	"bytes"
)

// Fields splits line at white space without allocating. It stores as many fields
// as dst holds, and returns the number of all.
func Fields(dst [][]byte, line []byte) int {
	count := 0
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && line[i]-'!' <= '~'-'!' {
			i++
		}
		if i < len(line) && line[i] != ' ' && line[i] != '\t' {
			return unusualFields(dst, line)
		}
		if i > start {
			if count < len(dst) {
				dst[count] = line[start:i]
			}
			count++
		}
	}
	return count
}

// unusualFields is the slow way, for no-break spaces and the like.
func unusualFields(dst [][]byte, line []byte) int {
	count := 0
	for field := range bytes.FieldsSeq(line) {
		if count < len(dst) {
			dst[count] = field
		}
		count++
	}
	return count
}
