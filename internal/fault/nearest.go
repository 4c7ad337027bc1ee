package fault

import "strings"

// Nearest returns the name that is fewest slips away from a misspelt one, or "" if none is near. Case counts for nothing.
func Nearest(name string, among []string) (nearest string) {
	const longest = 64 // no one misspells more, and the distance takes quadratic time
	typed := []rune(strings.ToLower(name))
	least := 1 + (len(typed)+1)/3
	for _, candidate := range among {
		if len(typed) > longest || len(candidate) > longest {
			continue
		}
		if slips := Slips(string(typed), strings.ToLower(candidate)); slips < least {
			nearest, least = candidate, slips
		}
	}
	return nearest
}

// Slips counts the letters that must be added, dropped, changed or swapped with a neighbour.
func Slips(from, to string) int {
	a, b := []rune(from), []rune(to)
	slips := make([][]int, len(a)+1)
	for i := range slips {
		slips[i] = make([]int, len(b)+1)
		for j := range slips[i] {
			switch {
			case i == 0 || j == 0:
				slips[i][j] = i + j
			case a[i-1] == b[j-1]:
				slips[i][j] = slips[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				slips[i][j] = 1 + min(slips[i-2][j-2], slips[i-1][j], slips[i][j-1])
			default:
				slips[i][j] = 1 + min(slips[i-1][j-1], slips[i-1][j], slips[i][j-1])
			}
		}
	}
	return slips[len(a)][len(b)]
}
