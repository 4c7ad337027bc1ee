package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// groundwater is the level in one well over eight years, with dates to predict it at, and the depth of the water in many wells.
func groundwater() map[string]string {
	random := rand.New(rand.NewPCG(5, 6))
	return map[string]string{
		"levels.csv": levels(random), "dates.csv": "date\n2020-10-01\n2024-01-01\n2025-07-01\n", "wells.csv": wells(random),
	}
}

// levels has a yearly cycle, a slow drift, noise of 0.1 m, and a gap of ten months.
func levels(random *rand.Rand) string {
	const days, year, noise, gapStart, gapEnd = 8 * 365, 365.25, 0.1, 1570, 1880
	var table strings.Builder
	table.WriteString("date,level\n")
	for day := 0; day < days; day += 3 + random.IntN(9) {
		t := float64(day)
		level := 42 + 0.8*math.Cos(2*math.Pi*(t-80)/year) + 0.7*math.Sin(t/410) + 0.3*math.Sin(t/130+1) + noise*random.NormFloat64()
		if day < gapStart || day > gapEnd {
			fmt.Fprintf(&table, "%s,%.2f\n", time.Date(2016, time.January, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), level)
		}
	}
	return table.String()
}

// wells lie at random in 10 by 8 km, but for a lake, and have noise of 0.2 m.
func wells(random *rand.Rand) string {
	const count, noise = 400, 0.2
	var table strings.Builder
	table.WriteString("east,north,depth\n")
	for made := 0; made < count; {
		east, north := 10*random.Float64(), 8*random.Float64()
		if math.Hypot(east-6.5, north-5) > 1.5 {
			depth := 20 + 3*math.Sin(east/1.5)*math.Cos(north/2) + math.Sin(east+1.3*north) + noise*random.NormFloat64()
			fmt.Fprintf(&table, "%.3f,%.3f,%.2f\n", east, north, depth)
			made++
		}
	}
	return table.String()
}
