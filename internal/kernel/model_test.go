package kernel

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// filled returns a model's matrix on some points.
func filled(m *Matrix, points dense.Mat) dense.Mat {
	all, entries := tagged(points, tree.Counting(points.Rows)), dense.New(points.Rows, points.Rows)
	m.Shrink(all.ColView(0, points.Cols))
	_ = m.Fill(entries, all, all)
	return entries
}

func TestModelsFollowTheirFormulas(t *testing.T) {
	const n = 270
	rng := rand.New(rand.NewPCG(1, 2))
	// Each formula takes the distance, which has a sign in one dimension.
	for text, k := range map[string]func(d float64) float64{
		"3.27^2*gauss(180)*periodic(1.44, 1) + matern32(2)": func(d float64) float64 {
			s, sine := math.Sqrt(3)*math.Abs(d)/2, math.Sin(math.Pi*d)
			return 3.27*3.27*math.Exp(-d*d/2/180/180-2*sine*sine/1.44/1.44) + (1+s)*math.Exp(-s)
		},
		"rq(0.5, 1e9) + rq*-2": func(d float64) float64 { return math.Exp(-1e9*math.Log1p(d*d*2e-9)) - 2/(1+d*d/2) },
		"(1 + cos(3))*(exp + 2^-1*(4))": func(d float64) float64 {
			return (1 + math.Cos(2*math.Pi*d/3)) * (math.Exp(-math.Abs(d)) + 2)
		},
		"2*3": func(float64) float64 { return 6 },
		"cauchy(2)*exp + coulomb(3) + log": func(d float64) float64 {
			if d == 0 {
				return 0
			}
			return 2/d*math.Exp(-math.Abs(d)) + 3/math.Abs(d) - math.Log(math.Abs(d))
		},
	} {
		for _, lengths := range [][]float64{{1}, {1, 1, 1}, {0.9, 3, 1.1, 70}} {
			spec, points := Spec{Name: text, Length: 0.7, Scale: -2, Lengths: lengths}, dense.New(n, len(lengths))
			if spec.Check(len(lengths), false) != nil {
				continue
			}
			for i := range points.Data {
				points.Data[i] = float64(rng.IntN(96)) / 32
			}
			for _, set := range kernelSets() {
				m := newMatrix(spec, set)
				got := filled(m, points)
				for at := 0; at < n*n; at += 7 {
					i, j := at/n, at%n
					d := (points.At(i, 0) - points.At(j, 0)) / lengths[0]
					for axis := 1; axis < len(lengths); axis++ {
						d = math.Hypot(d, (points.At(i, axis)-points.At(j, axis))/lengths[axis])
					}
					if want := -2 * k(d/0.7); !(math.Abs(got.At(i, j)-want) <= 2e-14*max(math.Abs(want), 1)) || (m.IsSymmetric() && got.At(i, j) != got.At(j, i)) {
						t.Fatalf("%s, %s with lengths %v: entry (%d, %d) is %v, want %v", set, text, lengths, i, j, got.At(i, j), want)
					}
				}
				shrunk := points.Clone()
				m.Shrink(shrunk)
				checkParts(t, rng, m, shrunk, got)
			}
		}
	}
}

func TestWavesKeepTheirDigitsOverManyPeriods(t *testing.T) {
	const written, length = 0.0123, 0.7
	points := dense.Wrap(5, 1, []float64{1e-3, -0.3, 77777.7, 1.7e9 + 0.1, 1e15})
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	got := filled(newMatrix(Spec{Name: "cos(0.0123)", Length: length, Scale: 1}, portable), points)
	for at, entry := range got.Data {
		turns := exact(points.Data[at/points.Rows])
		turns.Sub(turns, exact(points.Data[at%points.Rows])).Quo(turns, exact(written)).Quo(turns, exact(length))
		part, _ := new(big.Rat).SetFrac(new(big.Int).Rem(turns.Num(), turns.Denom()), turns.Denom()).Float64()
		if want := math.Cos(2 * math.Pi * part); !(math.Abs(entry-want) <= 2e-14) {
			t.Errorf("entry %d is %v, want %v", at, entry, want)
		}
	}
}

func TestParity(t *testing.T) {
	for text, want := range map[string]int{"exp + 1": 1, "cauchy*exp + cauchy(2)": -1, "cauchy*cauchy": 1, "cauchy + 1": 0, "(1 + cauchy)*exp + 1": 0} {
		if got := newMatrix(Spec{Name: text, Length: 1}, portable).model.parity(); got != want {
			t.Errorf("%s has parity %d", text, got)
		}
	}
}

// badModels has part of each one's error.
func badModels() map[string]string {
	return map[string]string{
		"":                        `column 1 of the kernel "": expected a number, a name or (, found the end`,
		"2*matren32":              `column 3 of the kernel "2*matren32": there is no kernel named "matren32" here (did you mean matern32?)`,
		"Gaussian":                "did you mean gauss?",
		"RBF(2)":                  "did you mean gauss?",
		"bessel":                  `"bessel" here; use one of cauchy, cos`,
		"mien":                    "did you mean mine?",
		"mine + 1":                "a kernel of your own",
		"exp\u00a0+ ×":            "column 7 ",
		"2exp":                    "column 2 of the kernel \"2exp\": expected + or *, found 'e'",
		"exp - 1":                 "add -1 times it",
		"exp^2":                   "only a number",
		"2**2":                    "with ^",
		"-2^2":                    "base is negative",
		"0^-1":                    "not finite",
		"1e999":                   "1e999 is not a finite number",
		"1.2.3":                   "1.2.3 is not a finite number",
		"exp( -1)":                "column 6 of the kernel \"exp( -1)\": the length of exp is -1",
		"exp()":                   "expected a number, found ')'",
		"(exp":                    "found the end",
		"exp(1 2)":                "expected a comma or )",
		"periodic(1)":             "write periodic(length, period)",
		strings.Repeat("(", 99):   "column 17 ",
		strings.Repeat("1+", 200): "over 128",
		strings.Repeat(" ", 9000): "shorten it",
	}
}

func TestBadModelsSayWhereAndWhy(t *testing.T) {
	for text, want := range badModels() {
		if _, err := parse(text, []string{"mine"}); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range badModels() {
		f.Add(text)
	}
	f.Add("3.27^2*gauss(180)*periodic(1.44, 1) + (matern32(2e+0)+-1)*(rq*cos(.1)) + (log+cauchy)")
	f.Add("(exp(2)+1)*cos(3)*cos*matern52")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parse(text, nil)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatal(err)
			}
			return
		}
		if again, err := parse(m.String(), nil); err != nil || !reflect.DeepEqual(again, m) {
			t.Fatalf("%q is written as %q, which reads as %v, %v", text, m, again, err)
		}
		k := newMatrix(Spec{Name: text, Length: 1, Scale: 1}, portable)
		filled(k, dense.Wrap(3, 1, []float64{0, 1, -1e300}))
		if line := k.Line(); line != nil {
			line.Filter(make([]float64, line.StateSize()), []float64{0, 1}, nil, nil)
		}
	})
}
