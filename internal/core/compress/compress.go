package compress

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
)

// retryRoom is how far below the first cutoff singular values are kept, in case it proves too coarse.
const retryRoom = 32

// Compress returns a with minimal ranks, to a checked tolerance.
func Compress(r *sweep.Run, a *form.Piece, want Accuracy) (*form.Piece, error) {
	exact, err := NewTarget(r, a.Shape, apply.OperatorOf(r, a), want.Seed)
	if err != nil {
		return nil, err
	}
	return Beside(r, a, exact, want, a.Error)
}

// Beside is InPlace that leaves a as it is, so that the target may be a itself.
func Beside(r *sweep.Run, a *form.Piece, exact Target, want Accuracy, inherited float64) (*form.Piece, error) {
	normalised := Normalised
	if a.Symmetric {
		normalised = Symmetrised
	}
	normal, err := normalised(r, a)
	if err != nil {
		return nil, err
	}
	return fromNormal(r, normal, exact, want, inherited)
}

// InPlace truncates a, which is the target in a form with too large ranks, and adds an inherited error to the result's.
// It may overwrite a.
func InPlace(r *sweep.Run, a *form.Piece, exact Target, want Accuracy, inherited float64) (_ *form.Piece, err error) {
	asymmetry := math.Inf(1)
	if exact.Asymmetry > 0 {
		asymmetry, err = Asymmetry(r, a)
	}
	switch {
	case err != nil:
	case a.Symmetric && !a.Interpolative:
		err = symmetrise(r, a, a)
	case a.Symmetric || asymmetry <= exact.Asymmetry:
		a, err = Symmetrised(r, a)
	case a.Interpolative:
		a, err = Normalised(r, a)
	default:
		err = Normalise(r, a, a)
	}
	if err != nil {
		return nil, err
	}
	return fromNormal(r, a, exact, want, inherited)
}

// fromNormal is InPlace for an input-normal matrix, or a symmetric one with orthonormal bases.
func fromNormal(r *sweep.Run, a *form.Piece, exact Target, want Accuracy, inherited float64) (*form.Piece, error) {
	spectra, err := hankelSpectra(r, a, max(EdgeShare*want.Tol*exact.Norm, exact.Noise)/retryRoom)
	if err != nil {
		return nil, err
	}
	c, err := Approximate(r, exact, want, func(t Truncation) (*form.Piece, error) { return spectra.truncated(r, t) })
	if err != nil {
		return nil, err
	}
	c.Error = min(c.Error+inherited, 1)
	return c, nil
}
