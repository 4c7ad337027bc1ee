package algebra

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// LooseExp is the error that the exponential may have when the user named no tolerance:
// each squaring doubles the rounding, so a stiff matrix cannot keep the default.
const LooseExp = 1e-6

// exponential is e^(t·A) by scaling and squaring.
type exponential struct {
	*sweep.Run
	a         *form.Piece // as if it were exact
	t, norm   float64     // norm estimates ‖t·A‖
	squarings int
	want      compress.Accuracy
	// norms and errors are those of each stage's result, from e^(t·A/2^squarings) on. An error is the stage's own, and relative.
	norms, errors []float64
}

// Exp returns e^(t·A). Each node must own the same rows as columns.
func Exp(r *sweep.Run, a *form.Piece, t float64, want compress.Accuracy) (*form.Piece, error) {
	norm, err := apply.FiniteNorm(r, a, apply.PowerMethod{Vectors: 2, Products: 10, Seed: want.Seed})
	if norm *= math.Abs(t); err == nil && !dense.Finite(norm) {
		err = fault.Overflow("the exponent")
	}
	if err != nil {
		return nil, err
	}
	limit := want.Tol
	if !want.Strict {
		limit = max(limit, LooseExp)
	}
	if least := dense.Eps * norm; least > limit && a.AllNodes > 1 {
		return nil, &fault.ToleranceError{Tol: limit, Reached: min(least, 1)}
	}
	if a, err = form.Restored(r, a, form.Storage{}); err != nil {
		return nil, err
	}
	e := &exponential{Run: r, a: &form.Piece{Ranks: a.Ranks, Data: a.Data}, t: t, norm: norm, want: want}
	e.squarings = int(max(math.Ceil(math.Log2(norm/taylorReach)), 0))
	x, err := e.withError()
	if err == nil && want.MaxRank > 0 {
		x, err = compress.Compress(r, x, compress.Accuracy{Tol: want.Tol / 2, MaxRank: want.MaxRank, Seed: want.Seed})
	}
	if err != nil {
		return nil, err
	}
	if x.Error > limit {
		return nil, &fault.ToleranceError{Tol: limit, Reached: x.Error}
	}
	if _, hump := e.humps(); a.Error > 0 {
		x.Error = min(x.Error+a.Error*max(norm, 1)*hump, 1)
	}
	return x, nil
}

// withError returns the exponential, with an estimate of the error that its own steps made.
func (e *exponential) withError() (*form.Piece, error) {
	x, err := e.run(0)
	if err != nil {
		return nil, err
	}
	switch _, hump := e.humps(); {
	case x.Error <= e.want.Tol/100:
	case x.AllNodes == 1:
		err = e.measure(x)
	// A hump under 4 may be the noise of the norms' estimates, and then a second run would gain nothing.
	case x.Error > e.want.Tol && hump > 4:
		// The steps' tolerances were shared out as for a normal matrix.
		e.want.Tol *= max(e.want.Tol/x.Error/2, dense.Eps)
		return e.run(0)
	}
	return x, err
}

// measure lowers the error of x to what runs with other roundings show. One node is multiplied out entry by entry
// and drops nothing, so its error may be far below any bound in norm.
func (e *exponential) measure(x *form.Piece) error {
	// The worst of four twins, times four, is below the true error too seldom for the tests to meet it.
	const twins, margin = 4, 4
	norm, worst := e.norms[e.squarings], 0.0
	for twin := range uint64(twins) {
		other, err := e.run(twin + 1)
		if err != nil {
			return err
		}
		distance, err := apply.EstimateNorm(e.Run, x.Shape, apply.OperatorOf(e.Run, x).Plus(-1, apply.OperatorOf(e.Run, other)), apply.QuickNorm())
		if err != nil {
			return err
		}
		// One twin may agree by luck, which matters only near a limit.
		if worst = max(worst, margin*compress.Relative(distance, norm)); worst <= max(e.want.Tol, LooseExp)/100 {
			break
		}
	}
	x.Error = min(x.Error, worst+dense.Eps)
	return nil
}

// run takes all the steps, and bounds the result's error. A seed other than 0 moves every entry by a rounding at each.
func (e *exponential) run(seed uint64) (*form.Piece, error) {
	e.norms, e.errors = nil, nil
	x, change, err := e.taylor(math.Ldexp(e.t, -e.squarings), e.step(e.squarings))
	for left := e.squarings; err == nil; left-- {
		if seed != 0 {
			jitter(seed<<32+uint64(left), dense.Packed(onlyBlock(x)), change)
		}
		if err := e.record(x); err != nil || left == 0 {
			x.Error = e.bound()
			return x, err
		}
		x, err = e.square(x, change, e.step(left-1))
	}
	return nil, err
}

// step lets each stage add an equal part of the tolerance, after the squarings that follow have doubled it.
func (e *exponential) step(left int) compress.Accuracy {
	return compress.Accuracy{Tol: math.Ldexp(e.want.Tol/float64(2*e.squarings+8), -left), Seed: e.want.Seed}
}

// onlyBlock returns the entries of a matrix on a tree of one node.
func onlyBlock(x *form.Piece) dense.Mat { return x.NodeAt(0, new(form.Node)).LeafBlock() }

func jitter(seed uint64, lists ...[]float64) {
	random := sweep.NodeRandom(seed, 0)
	for _, list := range lists {
		for i, v := range list {
			list[i] = v + float64(v*(dense.Eps*0x1p-63*float64(int64(random.Next()))))
		}
	}
}

// record notes a stage's norm and error, and clears the error from x.
func (e *exponential) record(x *form.Piece) error {
	norm, err := apply.FiniteNorm(e.Run, x, apply.PowerMethod{Vectors: 4, Products: 6})
	rounding := dense.Eps
	if n := len(e.norms); n > 0 && norm > 0 {
		rounding *= max(e.norms[n-1]/norm*e.norms[n-1], 1)
	}
	e.norms, e.errors, x.Error = append(e.norms, norm), append(e.errors, x.Error+rounding), 0
	return err
}

// humps returns how far each stage's norm, but the last, lies above the steady growth or decay of the last squaring, and the most of those.
// For a normal matrix they are all 1.
func (e *exponential) humps() (each []float64, most float64) {
	last, most := len(e.norms)-1, 1.0
	for stage, norm := range e.norms[:last] {
		hump := 1.0
		if e.norms[last] > 0 {
			growth := math.Log2(e.norms[last]) - math.Log2(e.norms[last-1])
			hump = max(math.Exp2(math.Log2(norm)-math.Ldexp(growth, stage+1-last)), 1)
		}
		each, most = append(each, hump), max(most, hump)
	}
	return each, most
}

// bound carries each stage's error E to the end, where it is Σ Xⁱ·E·X^(m−1−i) over the m factors X of the result.
// Each term passes the hump once, not once for every squaring.
func (e *exponential) bound() float64 {
	humps, most := e.humps()
	total := e.errors[len(humps)]
	for stage, hump := range humps {
		total += math.Ldexp(e.errors[stage]*hump*most, len(humps)-stage)
	}
	return min(total, 1)
}

// square returns X². On a tree of one node, change is the diagonal of X − I, which it brings up to date. A diagonal entry
// near 1 comes from there, since the 1 would round away a rate that is far slower than the fastest.
func (e *exponential) square(x *form.Piece, change []float64, want compress.Accuracy) (*form.Piece, error) {
	if x.AllNodes > 1 {
		norm := e.norms[len(e.norms)-1]
		return product(e.Run, x, x, want, norm*norm, roundingNoise)
	}
	squared, err := exactProduct(e.Run, x, x, 0)
	if err != nil {
		return nil, err
	}
	before, after := onlyBlock(x), onlyBlock(squared)
	for i, c := range change {
		c = float64(c * (2 + c))
		for j, v := range before.Row(i) {
			if j != i {
				c += float64(v * before.At(j, i))
			}
		}
		if change[i] = c; math.Abs(c) < 0.5 {
			after.Set(i, i, 1+c)
		} else {
			change[i] = after.At(i, i) - 1
		}
	}
	return squared, nil
}

// taylor returns e^X for X = t·A of small norm. With no inverse in it, zeros and small entries stay so.
// On a tree of one node it also returns the diagonal of e^X − I.
func (e *exponential) taylor(t float64, want compress.Accuracy) (result *form.Piece, change []float64, err error) {
	x, err := form.Scale(e.Run, e.a, t)
	if err != nil {
		return nil, nil, err
	}
	if x.AllNodes == 1 {
		return blockTaylor(e.Run, x)
	}
	result, err = treeTaylor(e.Run, x, math.Ldexp(e.norm, -e.squarings), want)
	return result, nil, err
}
