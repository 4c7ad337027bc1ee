package testkit

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/mat"
)

// preciseBits leaves many digits even at a condition number of 1e120.
const preciseBits = 512

// Precise is a matrix of long floating-point numbers, by rows. Its methods never change it.
type Precise [][]*big.Float

func precise(v float64) *big.Float { return new(big.Float).SetPrec(preciseBits).SetFloat64(v) }

func newPrecise(rows, cols int, entry func(i, j int) *big.Float) Precise {
	p := make(Precise, rows)
	for i := range p {
		for j := range cols {
			p[i] = append(p[i], entry(i, j))
		}
	}
	return p
}

// NewPrecise copies a matrix.
func NewPrecise(m mat.Matrix) Precise {
	rows, cols := m.Dims()
	return newPrecise(rows, cols, func(i, j int) *big.Float { return precise(m.At(i, j)) })
}

// Dense rounds every entry.
func (p Precise) Dense() *mat.Dense {
	m := mat.NewDense(len(p), len(p[0]), nil)
	m.Apply(func(i, j int, _ float64) float64 {
		v, _ := p[i][j].Float64()
		return v
	}, m)
	return m
}

// T returns the transpose.
func (p Precise) T() Precise {
	return newPrecise(len(p[0]), len(p), func(i, j int) *big.Float { return p[j][i] })
}

// Combine returns alpha·P + beta·Q.
func (p Precise) Combine(alpha, beta float64, q Precise) Precise {
	return newPrecise(len(p), len(p[0]), func(i, j int) *big.Float {
		a, b := precise(alpha), precise(beta)
		return a.Add(a.Mul(a, p[i][j]), b.Mul(b, q[i][j]))
	})
}

// Mul returns P·Q.
func (p Precise) Mul(q Precise) Precise {
	term := precise(0)
	return newPrecise(len(p), len(q[0]), func(i, j int) *big.Float {
		sum := precise(0)
		for k, v := range p[i] {
			// Adding a term that is beyond all the digits would take a shift of as many bits.
			if term.Mul(v, q[k][j]); term.MantExp(nil) > -1<<12 {
				sum.Add(sum, term)
			}
		}
		return sum
	})
}

// Solve returns P⁻¹·B, log|det P| and the determinant's sign, by elimination with pivoting. The first is nil if P is singular.
func (p Precise) Solve(b Precise) (x Precise, logDet, sign float64) {
	n, term := len(p), precise(0)
	both := newPrecise(n, n+len(b[0]), func(i, j int) *big.Float {
		if j < n {
			return precise(0).Set(p[i][j])
		}
		return precise(0).Set(b[i][j-n])
	})
	sign = 1
	for k := range n {
		for i := k + 1; i < n; i++ {
			if precise(0).Abs(both[i][k]).Cmp(term.Abs(both[k][k])) > 0 {
				both[i], both[k], sign = both[k], both[i], -sign
			}
		}
		pivot := precise(0).Set(both[k][k])
		if pivot.Sign() == 0 {
			return nil, math.Inf(-1), 0
		}
		exponent := pivot.MantExp(term)
		mantissa, _ := term.Float64()
		logDet, sign = logDet+math.Log(math.Abs(mantissa))+math.Ln2*float64(exponent), sign*float64(pivot.Sign())
		for _, v := range both[k][k:] {
			v.Quo(v, pivot)
		}
		for i, row := range both {
			for j := len(row) - 1; j >= k && i != k; j-- {
				row[j].Sub(row[j], term.Mul(row[k], both[k][j]))
			}
		}
	}
	return newPrecise(n, len(b[0]), func(i, j int) *big.Float { return both[i][n+j] }), logDet, sign
}

// Exp returns e^P, by squaring a Taylor polynomial that is right to 1e-60.
func (p Precise) Exp() Precise {
	const degree, smallBits = 12, 14
	squarings := int(max(math.Logb(mat.Norm(p.Dense(), 1)), 0)) + smallBits
	one := NewPrecise(Identity(len(p)))
	x := one
	for k := degree; k > 0; k-- {
		x = p.Mul(x)
		divisor := precise(math.Ldexp(float64(k), squarings))
		x = one.Combine(1, 1, newPrecise(len(p), len(p), func(i, j int) *big.Float { return precise(0).Quo(x[i][j], divisor) }))
	}
	for range squarings {
		x = x.Mul(x)
	}
	return x
}
