package solve

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// drift follows how a system magnifies the errors of its steps. One that is far from normal can do so by any factor, however
// well conditioned each step is. The drift takes the same steps as the state, driven by an error like that of each solve.
type drift struct {
	f        Factors
	mass     *form.Piece
	diagonal []float64
	// vector is nil for a system that is symmetric.
	vector []float64
	// push is the error in the equations, for a solution of length 1 in balanced units. Polished solves of an
	// exact system leave only each entry's own rounding: then byEntry is set, and push is random weights.
	push    []float64
	byEntry bool
	worst   float64
}

func newDrift(r *sweep.Run, f Factors, mass *form.Piece, from *State) (drift, error) {
	d, s := drift{f: f, mass: mass, diagonal: from.Mass}, f.factored()
	x := sweep.Probes(s.a.Shape, tree.Col, 1, 0)
	skew, err := apply.OperatorOf(r, s.a).Plus(-1, apply.OperatorOf(r, s.a).Transposed())(dense.NoTrans, x)
	if err != nil {
		return d, err
	}
	const nearlySymmetric = 100 // times the form's error
	level := max(s.a.Error, s.rounding, dense.Eps)
	if ratio, err := r.LargestRatio(s.a.Shape, skew, x); err != nil || (ratio <= nearlySymmetric*level*s.norm && s.scale.IsNone()) {
		return d, err
	}
	if d.byEntry = s.a.Error == 0 && !s.scale.IsNone(); !d.byEntry {
		x.Scale(level * s.balancedNorm * math.Sqrt(3/float64(s.a.Total[tree.Row])))
		dense.UnscaleRows(x, s.scale[tree.Row])
	}
	d.push, d.vector = x.Data, make([]float64, len(from.X))
	copy(d.vector, from.Drift)
	return d, nil
}

// step follows one whose solve gave z.
func (d *drift) step(r *sweep.Run, z []float64, crankNicolson bool) error {
	const state, balanced, drifted = 0, 1, 2
	all := r.NewMat(len(z), 3)
	for i, v := range z {
		copy(all.Row(i), []float64{state: v, balanced: v, drifted: d.vector[i]})
	}
	dense.UnscaleRows(all.ColView(balanced, 1), d.f.factored().scale[tree.Col])
	norms, err := r.ColumnNorms(d.f.factored().a.Shape, all)
	if err != nil {
		return err
	}
	// A state that has decayed to the end of the range has no digits to keep.
	if norms[state] > nearUnderflow {
		if d.worst = max(d.worst, min(norms[drifted]/norms[state], 1)); !(norms[drifted] <= norms[state]) {
			clear(d.vector) // all is lost, and it must not overflow
		}
	}
	b := slices.Clone(z)
	if err := timesMass(r, d.mass, d.diagonal, b, d.vector); err != nil {
		return err
	}
	if err := d.addPush(r, b, z, norms[balanced]); err != nil {
		return err
	}
	next, err := d.f.substitute(r, dense.NoTrans, dense.Wrap(len(b), 1, b))
	for i := 0; err == nil && i < len(b); i++ {
		if v := next.At(i, 0); crankNicolson {
			d.vector[i] = 2*v - d.vector[i]
		} else {
			d.vector[i] = v
		}
	}
	return err
}

// addPush adds to b the error in the equations of a solve that gave z, whose length in balanced units is known.
func (d *drift) addPush(r *sweep.Run, b, z []float64, length float64) error {
	if !d.byEntry {
		for i, v := range d.push {
			b[i] += float64(length * v)
		}
		return nil
	}
	// Entry (i, j) is off by 3·eps·wᵢ·wⱼ of itself, which is about one rounding.
	weighted := dense.New(len(z), 1)
	for i, v := range d.push {
		weighted.Data[i] = v * z[i]
	}
	terms, err := apply.Mul(r, d.f.factored().a, dense.NoTrans, weighted)
	for i := 0; err == nil && i < len(b); i++ {
		b[i] += float64(3 * dense.Eps * d.push[i] * terms.Data[i])
	}
	return err
}
