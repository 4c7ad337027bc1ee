package text

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestANameSetNumbersAsAMapDoes(t *testing.T) {
	for _, room := range []int{0, 1, 3000} {
		random, set, numbers := rand.New(rand.NewPCG(1, 2)), NewNameSet(IDKey, room), map[string]int{}
		for range 30_000 {
			name := fmt.Sprintf([]string{"%d", "%d.0", "caf\u00e9%d", "cafe\u0301%d"}[random.IntN(4)], random.IntN(8000))
			want, known := numbers[IDKey(name)]
			if got, found := set.Find(name); got != want || found != known {
				t.Fatalf("Find(%q) = %d, %t; want %d, %t", name, got, found, want, known)
			}
			if !known {
				want = len(numbers)
				numbers[IDKey(name)] = want
			}
			if got, isNew := set.Add(name); got != want || isNew == known || (isNew && set.Names[got] != name) {
				t.Fatalf("Add(%q) = %d, %t; want %d, %t", name, got, isNew, want, !known)
			}
		}
	}
}
