package testkit

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Sylvester solves A·X + X·B + C = 0 by Smith's doubling. The result is NaN unless A and B are stable.
func Sylvester(a, b, c mat.Matrix) *mat.Dense {
	// With U = (A − p)⁻¹·(A + p), and V likewise from B, X = U·X·V + 2p·(A − p)⁻¹·C·(B − p)⁻¹.
	p := math.Sqrt(mat.Norm(a, 1)) * math.Sqrt(mat.Norm(b, 1)) / 8
	u, left := cayley(a, p)
	v, right := cayley(b, p)
	x := Product(Product(left, c), right)
	x.Scale(2/p, x)
	for range 64 {
		if mat.Norm(u, 1) < 1e-9 && mat.Norm(v, 1) < 1e-9 {
			return x
		}
		x.Add(x, Product(Product(u, x), v))
		u, v = Product(u, u), Product(v, v)
	}
	x.Scale(math.NaN(), x)
	return x
}

// cayley returns (A − p)⁻¹·(A + p), and p·(A − p)⁻¹.
func cayley(a mat.Matrix, p float64) (transform, resolvent *mat.Dense) {
	n, _ := a.Dims()
	transform, resolvent = new(mat.Dense), new(mat.Dense)
	transform.Scale(1/p, a)
	_ = resolvent.Inverse(Difference(transform, Identity(n))) // only an unstable A is singular here, and its iteration fails
	transform.Scale(2, resolvent)
	transform.Add(transform, Identity(n))
	return transform, resolvent
}

// Riccati solves Aᵀ·X + X·A − X·G·X + Q = 0 by Newton and Kleinman's iteration. The result is NaN unless A − G·start is stable.
func Riccati(a, g, q, start mat.Matrix) *mat.Dense {
	x := mat.DenseCopyOf(start)
	for range 30 {
		closed := Difference(a, Product(g, x))
		residual := Product(a.T(), x)
		residual.Add(residual, Product(x, closed))
		residual.Add(residual, q)
		step := Sylvester(closed.T(), closed, residual)
		if x.Add(x, step); !(mat.Norm(step, 1) > 1e-9*mat.Norm(x, 1)) {
			break
		}
	}
	return x
}
