//go:build unix

package test

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// controlFigures are what docs/control.md should print, by dense algebra.
func controlFigures() (figures []figure) {
	houses := sampleRows("houses.csv", ",")
	n := len(houses)
	k, g, one := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), testkit.Identity(n)
	capacity := make([]float64, n)
	for i, house := range houses {
		capacity[i] = number(house[1])
		if k.Set(i, i, number(house[2])); i%10 == 0 {
			g.Set(i, i, 1/(capacity[i]*capacity[i]))
		}
	}
	for _, row := range sampleRows("mains.csv", ",") {
		connect(k, int(number(row[0][1:])), int(number(row[1][1:])), number(row[2]))
	}
	var open, symmetric mat.Dense
	open.Apply(func(i, _ int, v float64) float64 { return -v / capacity[i] }, k)
	symmetric.Apply(func(i, j int, v float64) float64 { return v / math.Sqrt(capacity[i]*capacity[j]) }, k)
	var modes mat.EigenSym
	modes.Factorize(mat.NewSymDense(n, symmetric.RawMatrix().Data), false)
	for i, rate := range modes.Values(nil)[:3] {
		figures = append(figures, figure{fmt.Sprintf(`^time constant %d: (\S+)$`, i+1), 1 / rate, 1e-4})
	}

	closed := testkit.Difference(&open, testkit.Product(g, testkit.Riccati(&open, g, one, mat.NewDense(n, n, nil))))
	for loop, a := range map[string]*mat.Dense{"open": &open, "closed": closed} {
		covariance := testkit.Sylvester(a, a.T(), one)
		if loop == "open" {
			figures = append(figures, figure{`^variance of h0: (\S+)$`, covariance.At(0, 0), 1e-6}, figure{`^variance of h65: (\S+)$`, covariance.At(65, 65), 1e-6})
		}
		var flow mat.Dense
		flow.Scale(20, a)
		flow.Exp(mat.DenseCopyOf(&flow))
		later := testkit.Product(&flow, mat.NewVecDense(n, slices.Repeat([]float64{1}, n)))
		figures = append(figures,
			figure{`^` + loop + ` loop: total variance (\S+)$`, covariance.Trace(), 1e-6},
			figure{`^` + loop + ` loop: h65 is at (\S+)$`, later.At(65, 0), 1e-5})
	}
	return figures
}
