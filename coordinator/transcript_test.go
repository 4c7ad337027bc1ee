package coordinator

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// transcript holds everything that a scenario computed, in forms that keep every bit. It takes no errors.
type transcript struct {
	t     *testing.T
	place tqs.Option
	// reference marks the run that is held to dense algebra. The others need only have its bits.
	reference bool
	// subject names the matrix at hand.
	subject string
	lines   []string
}

func (s *transcript) add(what string, values ...float64) {
	s.lines = append(s.lines, fmt.Sprint(s.subject, ", ", what, ": ", values))
}

// oracle gives the right answer by dense algebra. Only the reference run pays for it.
type oracle func() mat.Matrix

func known(m mat.Matrix) oracle { return func() mat.Matrix { return m } }

func product(a, b mat.Matrix) oracle { return func() mat.Matrix { return testkit.Product(a, b) } }

// hold compares in the Frobenius norm.
func (s *transcript) hold(what string, got, want oracle, tol float64) {
	if s.reference {
		want := want()
		if distance, size := mat.Norm(testkit.Difference(got(), want), 2), mat.Norm(want, 2); !(distance <= tol*size) {
			s.t.Errorf("%s, %s: relative error %.1e, want at most %.1e", s.subject, what, distance/size, tol)
		}
	}
}

func (s *transcript) dense(what string, got *mat.Dense, want oracle, tol float64) {
	s.add(what, got.RawMatrix().Data...)
	s.hold(what, known(got), want, tol)
}

func (s *transcript) vector(what string, got []float64, want oracle, tol float64) {
	s.dense(what, mat.NewDense(len(got), 1, got), want, tol)
}

// number takes an absolute tolerance.
func (s *transcript) number(what string, got float64, want func() float64, tol float64) {
	if s.add(what, got); s.reference && !(math.Abs(got-want()) <= tol) {
		s.t.Errorf("%s, %s: got %v, want %v to within %.1e", s.subject, what, got, want(), tol)
	}
}

// matrix compares the products with random vectors, which cost less than the entries.
func (s *transcript) matrix(what string, a *tqs.Matrix, times func(x *mat.Dense) mat.Matrix, tol float64) {
	var file bytes.Buffer
	must(0, a.SaveTo(s.t.Context(), &file))
	s.lines = append(s.lines, fmt.Sprint(s.subject, ", ", what, ": ", &file))
	_, cols := a.Dims()
	x := testkit.NewRand(1).Gaussian(cols, 4)
	s.hold(what, func() mat.Matrix { return must(a.Mul(s.t.Context(), x)) }, func() mat.Matrix { return times(x) }, tol)
}

// times multiplies by each of the factors, the last first.
func times(factors ...mat.Matrix) func(x *mat.Dense) mat.Matrix {
	return func(x *mat.Dense) mat.Matrix {
		for i := range factors {
			x = testkit.Product(factors[len(factors)-1-i], x)
		}
		return x
	}
}

// solveDensely returns A⁻¹·B, log|det A| and its sign. Small matrices may be scaled too badly for double precision.
func solveDensely(a, b mat.Matrix) (x *mat.Dense, logDet, sign float64) {
	if n, _ := a.Dims(); n < 100 {
		precise, logDet, sign := testkit.NewPrecise(a).Solve(testkit.NewPrecise(b))
		return precise.Dense(), logDet, sign
	}
	var lu mat.LU
	lu.Factorize(a)
	x = new(mat.Dense)
	must(0, lu.SolveTo(x, false, b))
	logDet, sign = lu.LogDet()
	return x, logDet, sign
}

func solution(a, b mat.Matrix) oracle {
	return func() mat.Matrix {
		x, _, _ := solveDensely(a, b)
		return x
	}
}

// combination returns alpha·A + beta·I.
func combination(alpha float64, a mat.Matrix, beta float64) *mat.Dense {
	var c mat.Dense
	c.Scale(alpha, a)
	for i := range min(c.Dims()) {
		c.Set(i, i, c.At(i, i)+beta)
	}
	return &c
}

func timesExp(t float64, a mat.Matrix) func(x *mat.Dense) mat.Matrix {
	return func(x *mat.Dense) mat.Matrix {
		var exp mat.Dense
		exp.Exp(combination(t, a, 0))
		return testkit.Product(&exp, x)
	}
}

func diagonalOf(a *mat.Dense) *mat.VecDense {
	diagonal := mat.NewVecDense(min(a.Dims()), nil)
	for i := range diagonal.Len() {
		diagonal.SetVec(i, a.At(i, i))
	}
	return diagonal
}

func entriesOf(a *tqs.Triplets) *mat.Dense {
	m := mat.NewDense(a.Rows, a.Cols, nil)
	a.DoNonZero(func(i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) })
	return m
}

// preciseSum adds repeated entries up with no rounding, which would lose a stiff network's leak.
func preciseSum(a *tqs.Triplets) testkit.Precise {
	sum := testkit.NewPrecise(mat.NewDense(a.Rows, a.Cols, nil))
	a.DoNonZero(func(i, j int, v float64) { sum[i][j].Add(sum[i][j], big.NewFloat(v)) })
	return sum
}
