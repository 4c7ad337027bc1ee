//go:build unix

package test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// figure is a number that a page prints: the group of its pattern's first match.
type figure struct {
	pattern   string
	want, tol float64
}

// checkFigures compares what a page prints with answers that share no code with the product, not even the readers.
func checkFigures(t *testing.T, printed string, figures []figure) {
	for _, f := range figures {
		match := regexp.MustCompile("(?m)" + f.pattern).FindStringSubmatch(printed)
		if match == nil || !(math.Abs(number(match[1])-f.want) <= f.tol) {
			t.Errorf("%s: got %q, want %v", f.pattern, match, f.want)
		}
	}
}

// linearFigures are what docs/simulate.md should print, by dense algebra on the sample files.
func linearFigures() []figure {
	warm, settled := heatedJunctions()
	root, rate, logDet := brownianFit()
	return []figure{
		{`^50,(\S+),\S+$`, warm[0], 1e-9},
		{`^50,\S+,(\S+)$`, warm[1], 1e-9},
		{`^j0,(\S+)$`, settled[0], 1e-9},
		{`^j40,(\S+)$`, settled[1], 1e-9},
		{`^1,(\S+)$`, inputResistance(), 1e-7},
		{`^logdet +(\S+)$`, logDet, 1e-7},
		{`^root (\S+),`, root, 1e-4},
		{`, rate (\S+)$`, rate, 1e-4},
	}
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

// sampleRows returns the cells of a sample file, under its first line.
func sampleRows(name, separator string) (rows [][]string) {
	for _, line := range strings.Split(strings.TrimSpace(pageText("examples/data/"+name)), "\n")[1:] {
		rows = append(rows, strings.Split(line, separator))
	}
	return rows
}

func addTo(a *mat.Dense, i, j int, v float64) { a.Set(i, j, a.At(i, j)+v) }

func connect(a *mat.Dense, i, j int, conductance float64) {
	addTo(a, i, i, conductance)
	addTo(a, j, j, conductance)
	addTo(a, i, j, -conductance)
	addTo(a, j, i, -conductance)
}

func inverse(a *mat.Dense) *mat.Dense {
	var x mat.Dense
	return must(&x, x.Inverse(a))
}

// heatedJunctions returns j0 and j40 after 100 steps, and at rest.
func heatedJunctions() (warm, settled [2]float64) {
	const dt, heat = 0.5, 5
	junctions := sampleRows("junctions.csv", ",")
	n, index := len(junctions), map[string]int{}
	g := mat.NewDense(n, n, nil)
	for i, row := range junctions {
		index[row[0]] = i
		g.Set(i, i, number(row[2]))
	}
	for _, row := range sampleRows("pipes.csv", ",") {
		connect(g, index[row[0]], index[row[1]], number(row[2]))
	}
	source, probe, resistance := index["j0"], index["j40"], inverse(g)
	for i, row := range junctions {
		addTo(g, i, i, number(row[1])/dt)
	}
	step, x, b := inverse(g), mat.NewVecDense(n, nil), make([]float64, n)
	for range 100 {
		for i, row := range junctions {
			b[i] = number(row[1]) / dt * x.AtVec(i)
		}
		b[source] += heat
		x.MulVec(step, mat.NewVecDense(n, b))
	}
	return [2]float64{x.AtVec(source), x.AtVec(probe)}, [2]float64{heat * resistance.At(source, source), heat * resistance.At(probe, source)}
}

// inputResistance is in MΩ. Lengths are in µm, and conductances in µS.
func inputResistance() float64 {
	const membrane, axial = 1e-4 * 1e-2, 1e2 / 100
	points := sampleRows("cell.swc", " ")
	g, node := mat.NewDense(len(points), len(points), nil), make([]int, len(points))
	g.Set(0, 0, membrane*4*math.Pi*math.Pow(number(points[0][5]), 2))
	for i := 1; i < len(points); i++ {
		parent := int(number(points[i][6])) - 1
		if parent == 0 {
			g.Set(i, i, 1) // the point is one with the soma, and its own row is idle
			continue
		}
		node[i] = i
		along := func(k int) float64 { return number(points[i][k]) - number(points[parent][k]) }
		length, r, s := math.Hypot(math.Hypot(along(2), along(3)), along(4)), number(points[i][5]), number(points[parent][5])
		connect(g, i, node[parent], axial*math.Pi*r*s/length)
		for _, end := range []int{i, node[parent]} {
			addTo(g, end, end, membrane*math.Pi*(r+s)*math.Hypot(length, r-s)/2)
		}
	}
	return inverse(g).At(0, 0)
}

func brownianFit() (root, rate, logDet float64) {
	traits := sampleRows("traits.csv", ",")
	n := len(traits)
	c, y := mat.NewDense(n, n, nil), mat.NewDense(n, 2, nil)
	// Tips are numbered in the file's order, so a branch lies above the tips from first to next.
	var open []int
	first, next := 0, 0
	for _, token := range regexp.MustCompile(`[()]|species_\d+|:[\d.]+`).FindAllString(pageText("examples/data/species.nwk"), -1) {
		switch token[0] {
		case '(':
			open = append(open, next)
		case ')':
			first, open = open[len(open)-1], open[:len(open)-1]
		case 's':
			first, next = next, next+1
		case ':':
			for i := first; i < next && len(open) > 0; i++ {
				for j := first; j < next; j++ {
					addTo(c, i, j, number(token[1:]))
				}
			}
		}
	}
	for _, row := range traits {
		var tip int
		must(fmt.Sscanf(row[0], "species_%d", &tip))
		y.SetRow(tip, []float64{number(row[1]), 1})
	}
	var g mat.Dense
	g.Product(y.T(), inverse(c), y)
	logDet, _ = mat.LogDet(c)
	return g.At(0, 1) / g.At(1, 1), (g.At(0, 0) - g.At(0, 1)*g.At(0, 1)/g.At(1, 1)) / float64(n), logDet
}
