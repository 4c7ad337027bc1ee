package tqs_test

import (
	"math"
	"testing"

	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestAwkwardModelsAgainstClosedForms(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		why, text, method string
		step              float64
		steps             int
		want, tol         float64
	}{
		{"a small variable beside a large one", "x' = (1e-7 - x)/0.1\nx(0) = 1e-6\nn' = 0.01*n\nn(0) = 1e12", "rk", 1, 3, 1e-7, 1e-5},
		{"a seed beside a large constant", "x' = x*(1 - x)\nx(0) = 1e-20\nn' = 0\nn(0) = 1e6", "rk", 46, 1, 1 / (1 + 1e20*math.Exp(-46)), 1e-4},
		{"powers of variables that start at 0", "z' = y^1.5\ny' = x^2.5\nx' = 1", "rk", 0.5, 4, math.Pow(2, 6.25) / 6.25 / math.Pow(3.5, 1.5), 1e-5},
		{"a tank that runs dry", "out' = sqrt(h)\nh' = -sqrt(h)\nh(0) = 1", "rk", 1, 4, 1, 1e-6},
		{"a window on the state", "x' = (5 < c < 6)\nc' = 1", "rk", 0.1, 200, 1, 1e-4},
		{"a rate that is all rounding", "x' = 1\nw' = sin(x)^2 + cos(x)^2 - 1 - w", "rk", 10, 10, 100, 1e-12},
		{"a sigmoid whose derivative overflows", "x' = 1/(1 + exp(-1000*(x - 2))) + 1 - x - L(x)", "be", 0.5, 2, 1 - 1/2.25, 1e-14},
	} {
		got := evolved(t, onTree(t, 3, tqs.Equations{Text: c.text, Method: methodsByName[c.method], Step: c.step, Steps: c.steps}))
		if !(math.Abs(got.last()[0]/c.want-1) <= c.tol) || got.Taken > 2000 {
			t.Errorf("%s: %v in %d steps, want %v", c.why, got.last()[0], got.Taken, c.want)
		}
	}
}
