package main

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// draw makes matrices of one size, of several awkward kinds.
type draw struct {
	testkit.Rand
	n int
}

func (d draw) power(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*d.Float64()) }

func (d draw) filled(entry func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(d.n, d.n, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return m
}

func (d draw) orthogonal() *mat.Dense {
	var (
		qr mat.QR
		q  mat.Dense
	)
	qr.Factorize(d.Gaussian(d.n, d.n))
	qr.QTo(&q)
	return &q
}

// benign is well conditioned, with eigenvalues on the left: full, banded, or of a smooth kernel.
func (d draw) benign() *mat.Dense {
	kind, length := d.IntN(3), d.power(-0.5, 1)
	return d.filled(func(i, j int) float64 {
		gap := float64(i - j)
		switch {
		case i == j:
			return -3 - d.Float64()
		case kind == 0:
			return d.NormFloat64() / math.Sqrt(float64(d.n))
		case kind == 1 && math.Abs(gap) > 1:
			return 0
		case kind == 1:
			return 2*d.Float64() - 1
		default:
			return -math.Exp(-gap * gap / (2 * length * length))
		}
	})
}

func (d draw) units(decades float64) []float64 {
	units := make([]float64, d.n)
	for i := range units {
		units[i] = d.power(-decades, decades)
	}
	return units
}

// scaled has penalties on its diagonal, or rows or columns or both in mixed units.
func (d draw) scaled() *mat.Dense {
	a, decades, kind := d.benign(), 2+10*d.Float64(), d.IntN(5)
	rows, cols := d.units(decades), d.units(decades)
	return d.filled(func(i, j int) float64 {
		v := a.At(i, j)
		if kind == 0 && i == j && (i == 0 || d.IntN(5) == 0) {
			v -= d.power(6, 30)
		}
		return v * [...]float64{1, rows[i], cols[j], rows[i] * rows[j], rows[i] * cols[j]}[kind]
	})
}

// similar is a benign system whose states are in mixed units.
func (d draw) similar() *mat.Dense {
	a, units := d.benign(), d.units(1+5*d.Float64())
	return d.filled(func(i, j int) float64 { return a.At(i, j) * units[i] / units[j] })
}

func (d draw) illConditioned() *mat.Dense {
	decades, length := 4+13*d.Float64(), d.power(0, 1)
	if d.IntN(2) == 0 {
		return d.filled(func(i, j int) float64 {
			gap := float64(i-j) / length
			return -math.Exp(-gap*gap/2) - math.Pow(10, -decades)*float64(1-min(max(i-j, j-i), 1))
		})
	}
	q := d.orthogonal()
	values := d.filled(func(i, j int) float64 { return -q.At(i, j) * math.Pow(10, -decades*float64(j)/float64(d.n-1)) })
	return testkit.Product(values, q.T())
}

// nonNormal is triangular with large entries above the diagonal, perhaps in another basis.
func (d draw) nonNormal() *mat.Dense {
	size := d.power(0, 12/float64(d.n))
	t := d.filled(func(i, j int) float64 {
		return [...]float64{0, -d.power(-1, 0.5), size * d.NormFloat64()}[1+min(max(j-i, -1), 1)]
	})
	if d.IntN(2) == 0 {
		return t
	}
	q := d.orthogonal()
	return testkit.Product(testkit.Product(q, t), q.T())
}

// chain is a decay chain whose rates span up to twenty decades.
func (d draw) chain() *mat.Dense {
	rates := d.units(1 + 9*d.Float64())
	return d.filled(func(i, j int) float64 {
		return map[int]float64{0: -rates[j], 1: rates[j]}[i-j]
	})
}

// network returns an edge list, a table of nodes, and the exact K and C of C·ẋ = −K·x + u.
func (d draw) network(lightest, heaviest float64, loops int, directed bool) (edges, nodes string, k, c testkit.Precise) {
	var edgeText, nodeText strings.Builder
	edgeText.WriteString("from,to,weight\n")
	nodeText.WriteString("node,capacity,leak\n")
	capacities, leaks, hubs := mat.NewDense(d.n, d.n, nil), mat.NewDense(d.n, d.n, nil), d.IntN(3) == 0
	for i := range d.n {
		if capacities.Set(i, i, d.power(-1, 1)); i == 0 || d.IntN(4) == 0 {
			leaks.Set(i, i, d.power(lightest, lightest+1))
		}
		fmt.Fprintf(&nodeText, "n%d,%v,%v\n", i, capacities.At(i, i), leaks.At(i, i))
	}
	k = testkit.NewPrecise(leaks)
	flow := func(from, to int, weight float64) {
		k[from][from].Add(k[from][from], big.NewFloat(weight))
		k[to][from].Sub(k[to][from], big.NewFloat(weight))
	}
	for e := 1; e < d.n+loops; e++ {
		to, weight := min(e, d.n-1), d.power(lightest, heaviest)
		from := d.IntN(to)
		if hubs {
			from = d.IntN(min(to, 2))
		}
		fmt.Fprintf(&edgeText, "n%d,n%d,%v\n", from, to, weight)
		if flow(from, to, weight); directed {
			weight = d.power(lightest, heaviest)
			fmt.Fprintf(&edgeText, "n%d,n%d,%v\n", to, from, weight)
		}
		flow(to, from, weight)
	}
	return edgeText.String(), nodeText.String(), k, testkit.NewPrecise(capacities)
}
