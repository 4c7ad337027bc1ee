package tqsio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	// finestTol is a tolerance that most forms reach.
	finestTol = 1e-15
	// exactly stands, among tolerances, for a build that keeps every entry.
	exactly = 0
	// An exact form is as large as the dense matrix, and takes cubic time to factor. So it is the first resort below
	// digits.FineTol only if the shorter side is at most quickExact, and the last up to largestExact.
	quickExact, largestExact = 512, 2048
	// singularShrink is how far a form's error must shrink when it makes the matrix look singular: from no digits to the aim, and one more.
	singularShrink = 10 / digits.Aim
)

// recipe is how an approximation was built, so that it can be built again.
type recipe struct {
	build  builder
	tol    float64
	failed []float64 // the tolerances that proved out of reach
	// coarse says that the data has low precision. Below that there is only its rounding, so no tolerance is worth trying.
	coarse bool
}

// Refine aims at six correct digits in an answer of your own, as the methods of [Matrix] do in theirs. answer computes it from the
// operands' present forms, and returns its relative error. While that is above 1e-6, or the error is a [tqs.SingularError], or
// a [tqs.IndefiniteError] that a form's error may have caused, Refine builds the operands again more finely and calls answer again.
// It notes what it has built, and stops when no finer form can be had.
//
// Operands that were given [tqs.Tol] keep their forms. If those look singular or indefinite, the error names a tolerance that would do.
func Refine(ctx context.Context, operands []*Matrix, answer func() (relativeError float64, err error)) error {
	fixedTol := slices.ContainsFunc(operands, func(a *Matrix) bool { return a.config.chosen.Strict })
	firstError, firstFailure := answer()
	spoilt := isSpoilt(ctx, firstFailure, operands)
	if fixedTol && !spoilt {
		return firstFailure
	}
	if fixedTol {
		defer lendForms(operands)()
	}
	var rebuilt []*Matrix
	relativeError, failure := firstError, firstFailure
	for {
		shrink := relativeError / digits.Aim
		if spoilt {
			shrink = singularShrink
		} else if failure != nil || relativeError <= digits.Aim || fixedTol {
			break
		}
		finer, err := rebuildAll(ctx, operands, shrink, fixedTol)
		if err != nil {
			return err
		}
		if len(finer) == 0 {
			break
		}
		rebuilt = distinct(append(rebuilt, finer...))
		relativeError, failure = answer()
		spoilt = isSpoilt(ctx, failure, operands)
	}
	switch {
	case failure != nil || len(rebuilt) == 0:
		return failure
	case !fixedTol:
		noteRebuilt(rebuilt, firstFailure, firstError)
		return nil
	case rebuilt[0].recipe.tol == exactly:
		return fmt.Errorf("%w; leaving out --tol would do, since it is then built exactly", firstFailure)
	default:
		return fmt.Errorf("%w; --tol %.0e would do", firstFailure, rebuilt[0].recipe.tol)
	}
}

// lendForms lets the operands be rebuilt on trial, and returns the function that puts them back as they were.
func lendForms(operands []*Matrix) (restore func()) {
	operands = distinct(operands)
	originals := make([]Matrix, len(operands))
	for k, a := range operands {
		if originals[k] = *a; a.recipe != nil {
			a.recipe, a.lent = new(*a.recipe), a.form
		}
	}
	return func() {
		for k, a := range operands {
			if a.form != originals[k].form {
				discard(a.form)
			}
			*a = originals[k]
		}
	}
}

func distinct(operands []*Matrix) (once []*Matrix) {
	for _, a := range operands {
		if !slices.Contains(once, a) {
			once = append(once, a)
		}
	}
	return once
}

func noteRebuilt(rebuilt []*Matrix, firstFailure error, firstError float64) {
	why := fmt.Sprintf("left the answer about %d correct digits", digits.Correct(firstError))
	if _, indefinite := errors.AsType[*tqs.IndefiniteError](firstFailure); indefinite {
		why = "made it look indefinite"
	} else if firstFailure != nil {
		why = "made it look singular"
	}
	for _, a := range rebuilt {
		how := fmt.Sprintf("at tolerance %.0e", a.recipe.tol)
		if a.recipe.tol == exactly {
			how = "exactly"
		}
		a.Report().note("%s was built again, %s, since the error of its first form %s", a.name, how, why)
	}
}

// rebuildAll returns those operands whose forms it could make more accurate.
func rebuildAll(ctx context.Context, operands []*Matrix, shrink float64, preferTolerance bool) (rebuilt []*Matrix, err error) {
	byCholesky := slices.ContainsFunc(operands, func(a *Matrix) bool { return a.byCholesky })
	for _, a := range distinct(operands) {
		if a.recipe == nil {
			continue
		}
		tols := a.finerTols(shrink, preferTolerance || byCholesky)
		// The rounding of Cholesky factors leaves an exact form little to gain, and that of a covariance with many targets would be dense.
		if byCholesky && !a.recipe.coarse {
			tols = slices.DeleteFunc(tols, func(tol float64) bool { return tol == exactly })
		}
		done, err := a.rebuild(ctx, tols)
		if err != nil {
			return nil, err
		}
		if done {
			rebuilt = append(rebuilt, a)
		}
	}
	return rebuilt, nil
}

// finerTols returns the tolerances to try, in turn, for an error that is to shrink by a factor.
func (a *Matrix) finerTols(shrink float64, preferTolerance bool) (tols []float64) {
	const (
		// A tolerance this far above the error that was reached would give the same form again.
		sameForm   = 3
		mostMargin = 5
		// An error at rounding is worth removing only where it is magnified so much that it may be all that is left of some rows.
		graded = 1e3
	)
	reached, side := a.RelativeError(), min(a.Dims())
	// A build that came far below its tolerance will again. Half of that margin is counted on, since a finer one costs much.
	margin := min(max(a.recipe.tol/reached/2, 1), mostMargin)
	wanted := math.Pow(10, math.Floor(math.Log10(margin*reached/shrink)))
	if !a.recipe.coarse && (wanted >= digits.FineTol || side > quickExact || preferTolerance) {
		tols = slices.DeleteFunc([]float64{max(wanted, digits.FineTol), 10 * digits.FineTol, finestTol}, func(tol float64) bool {
			return tol < wanted || tol >= min(a.recipe.tol, max(sameForm, margin)*reached)
		})
	}
	if side <= largestExact && reached > 0 && (reached > 2*dense.Eps || shrink > graded) {
		tols = append(tols, exactly)
	}
	return tols
}

// rebuild replaces the form with one at the first of the tolerances that is within reach.
func (a *Matrix) rebuild(ctx context.Context, tols []float64) (done bool, err error) {
	r := a.recipe
	for _, tol := range tols {
		if slices.ContainsFunc(r.failed, func(failed float64) bool { return failed >= tol && (tol != exactly || failed == exactly) }) {
			continue
		}
		option := tqs.Tol(tol)
		if tol == exactly {
			option = tqs.Exact()
		}
		finer, err := a.config.buildForm(ctx, r.build, option)
		_, outOfReach := errors.AsType[*tqs.ToleranceError](err)
		_, tooLarge := errors.AsType[*tqs.MemoryError](err)
		if outOfReach || tooLarge || errors.Is(err, tqs.ErrInput) {
			r.failed = append(r.failed, tol)
			continue
		}
		if err != nil {
			return false, err
		}
		if a.form != a.lent {
			discard(a.form)
		}
		if a.form, r.tol = finer, tol; tol == exactly {
			r.failed = append(r.failed, exactly) // nothing is finer, even if a caller's build has ignored the option
		}
		return true, nil
	}
	return false, nil
}
