package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// district is a small tree of heating mains between houses that lose heat slowly.
func district() map[string]string {
	const count, leak = 120, 0.02
	random := rand.New(rand.NewPCG(17, 18))
	var mains, houses strings.Builder
	mains.WriteString("from,to,weight\n")
	houses.WriteString("node,capacity,leak\n")
	for k := range count {
		if fmt.Fprintf(&houses, "h%d,%g,%g\n", k, float64(2+random.IntN(5))/2, leak); k > 0 {
			fmt.Fprintf(&mains, "h%d,h%d,%g\n", max(0, k-1-random.IntN(8)), k, float64(4+random.IntN(13))/4)
		}
	}
	return map[string]string{"mains.csv": mains.String(), "houses.csv": houses.String()}
}
