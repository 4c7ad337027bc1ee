package core

import "math"

const (
	// padeReach is the estimated norm up to which the [7/7] Padé approximant is exact to rounding.
	// Its true reach is 0.95, which leaves room for an estimate that is low.
	padeReach = 0.6
	// looseExp is the error that the exponential may have when the user named no tolerance:
	// each squaring doubles the rounding, so a stiff matrix cannot keep the default.
	looseExp = 1e-6
)

// Exp returns e^(t·A) by scaling and squaring. Each node must own the same rows as columns.
func (r *Run) Exp(a *Piece, t float64, want Accuracy) (*Piece, error) {
	norm, err := r.finiteNorm(a, powerMethod{vectors: 2, products: 10, seed: want.Seed})
	if norm *= math.Abs(t); err == nil && !finite(norm) {
		err = Overflow("the exponent")
	}
	if err != nil {
		return nil, err
	}
	squarings := int(max(math.Ceil(math.Log2(norm/padeReach)), 0))
	// Each step may add an equal part of the tolerance, after the squarings that follow have doubled it.
	step := func(left int) Accuracy {
		return Accuracy{Tol: math.Ldexp(want.Tol/float64(2*squarings+8), -left), Seed: want.Seed}
	}
	limit := want.Tol
	if !want.Strict {
		limit = max(limit, looseExp)
	}
	if least := eps * norm; least > limit {
		return nil, &ToleranceError{Tol: limit, Reached: min(least, 1)}
	}
	x, err := r.padeExp(a, math.Ldexp(t, -squarings), step(squarings))
	for left := squarings - 1; left >= 0 && err == nil; left-- {
		x, err = r.square(x, step(left))
	}
	if err == nil && want.MaxRank > 0 {
		x, err = r.Compress(x, Accuracy{Tol: want.Tol / 2, MaxRank: want.MaxRank, Seed: want.Seed})
	}
	if err != nil {
		return nil, err
	}
	if x.Error > limit {
		return nil, &ToleranceError{Tol: limit, Reached: x.Error}
	}
	x.Error = min(x.Error+a.Error*max(norm, 1), 1)
	return x, nil
}

// square lets the error grow by 2‖X‖²/‖X²‖, which exceeds 2 where the matrix is far from normal.
func (r *Run) square(x *Piece, want Accuracy) (*Piece, error) {
	method := powerMethod{vectors: 2, products: 6}
	before, err := r.finiteNorm(x, method)
	if err != nil {
		return nil, err
	}
	squared, err := r.product(x, x, want, roundingNoise)
	if err != nil {
		return nil, err
	}
	after, err := r.finiteNorm(squared, method)
	if after > 0 {
		squared.Error = min(squared.Error+2*x.Error*max(before/after*before-1, 0), 1)
	}
	return squared, err
}

// padeExp returns e^X for X = t·A of small norm, as I + 2·(V − U)⁻¹·U, where
// V + U is the approximant's numerator, split into its even and odd powers.
func (r *Run) padeExp(a *Piece, t float64, want Accuracy) (*Piece, error) {
	c := [...]float64{17297280, 8648640, 1995840, 277200, 25200, 1512, 56, 1}
	var err error
	// Each of these does nothing after a failure.
	sum := func(terms ...Term) (p *Piece) {
		if err == nil {
			p, err = r.Sum(terms, want)
		}
		return p
	}
	product := func(a, b *Piece) (p *Piece) {
		if err == nil {
			p, err = r.product(a, b, want, roundingNoise)
		}
		return p
	}
	none := make([]int, a.Len())
	one, err := r.assemble(a.Shape, none, none, func(_ *scratch, _ int, sp *spinner) error {
		setIdentity(sp.block(sp.ownPort(), sp.ownPort()))
		return nil
	})
	x := sum(Term{t, &Piece{Profile: a.Profile, Data: a.Data}})
	x2 := product(x, x)
	x4 := product(x2, x2)
	x6 := product(x4, x2)
	u := product(x, sum(Term{c[1], one}, Term{c[3], x2}, Term{c[5], x4}, Term{c[7], x6}))
	denominator := sum(Term{c[0], one}, Term{c[2], x2}, Term{c[4], x4}, Term{c[6], x6}, Term{-1, u})
	if err == nil {
		denominator, err = r.Inverse(denominator)
	}
	result := sum(Term{1, one}, Term{2, product(denominator, u)})
	return result, err
}
