package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	// fewDigits is the relative error above which an answer is found again from a finer form, or comes with a warning.
	fewDigits = 1e-6
	// Any form reaches fineTol, and most reach finestTol.
	fineTol, finestTol = 1e-14, 1e-15
	// exactly stands for a build that keeps every entry, among tolerances. It is the first resort
	// below fineTol for a matrix whose shorter side is at most quickExact, and the last up to largestExact.
	exactly, quickExact, largestExact = 0, 512, 2048
	// epsilon is the spacing of float64 numbers at 1.
	epsilon = 0x1p-52
)

// recipe is how an approximation was built on the way, so that it can be built again.
type recipe struct {
	path   string
	built  matrix
	tol    float64
	failed []float64 // the tolerances that proved out of reach
	// coarse says that the data has low precision. Below that there is only its rounding, so no tolerance is worth trying.
	coarse bool
	build  func([]tqs.Option) (matrix, error)
}

// finer returns the tolerances to try, in turn, for an error that is to shrink by a factor.
func (c *recipe) finer(factor float64, toleranceOnly bool) (tols []float64) {
	reached, side := c.built.RelativeError(), min(c.built.Dims())
	wanted := math.Pow(10, math.Floor(math.Log10(reached/factor)))
	if !c.coarse && (wanted >= fineTol || side > quickExact || toleranceOnly) {
		tols = slices.DeleteFunc([]float64{max(wanted, fineTol), 10 * fineTol, finestTol}, func(tol float64) bool {
			return tol < wanted || tol >= min(c.tol, 3*reached)
		})
	}
	// An error at rounding is worth removing only where it may be all that is left of some rows.
	if side <= largestExact && reached > 0 && (reached > 2*epsilon || factor > 1e3) {
		tols = append(tols, exactly)
	}
	return tols
}

// aim finds an answer from some operands, and builds them again, in place, while their forms' errors spoil it. answer returns its
// relative error, and may be called several times. Under --tol it only looks for a tolerance that would cure a refusal.
func (r *run) aim(operands []matrix, answer func() (loss float64, err error)) error {
	loss, first := answer()
	err, before := first, loss
	var rebuilt []*recipe
	for {
		factor := loss / fewDigits
		if _, singular := errors.AsType[*tqs.SingularError](err); singular {
			factor = 10 / fewDigits
		} else if err != nil || loss <= fewDigits || r.given("tol") {
			break
		}
		more, failure := r.rebuild(operands, factor)
		if failure != nil {
			return failure
		}
		if len(more) == 0 {
			break
		}
		for _, c := range more {
			if !slices.Contains(rebuilt, c) {
				rebuilt = append(rebuilt, c)
			}
		}
		r.report.describeMatrix(operands[0])
		loss, err = answer()
	}
	if r.recipes = nil; err != nil || len(rebuilt) == 0 {
		return err
	}
	if r.given("tol") {
		if tol := rebuilt[0].tol; tol != exactly {
			return fmt.Errorf("%w; --tol %.0e would do", first, tol)
		}
		return fmt.Errorf("%w; leaving out --tol would do, since it is then built exactly", first)
	}
	r.noteRebuilt(rebuilt, first != nil, before)
	return nil
}

func (r *run) noteRebuilt(rebuilt []*recipe, wasSingular bool, before float64) {
	why := fmt.Sprintf("left the answer about %d correct digits", digits(before))
	if wasSingular {
		why = "made it look singular"
	}
	for _, c := range rebuilt {
		how := fmt.Sprintf("at tolerance %.0e", c.tol)
		if c.tol == exactly {
			how = "exactly"
		}
		r.report.note("%s was built again, %s, since the error of its first form %s", c.path, how, why)
	}
}

// rebuild replaces those operands that can be made more accurate, and returns their recipes.
func (r *run) rebuild(operands []matrix, factor float64) (rebuilt []*recipe, err error) {
	for _, c := range r.recipes {
		at := slices.Index(operands, c.built)
		if at < 0 {
			continue
		}
		for _, tol := range c.finer(factor, r.given("tol")) {
			if slices.ContainsFunc(c.failed, func(failed float64) bool { return failed >= tol && (tol != exactly || failed == exactly) }) {
				continue
			}
			option := tqs.Tol(tol)
			if tol == exactly {
				option = tqs.Exact()
			}
			a, err := r.buildWith(c.build, option)
			_, outOfReach := errors.AsType[*tqs.ToleranceError](err)
			_, tooLarge := errors.AsType[*tqs.MemoryError](err)
			if outOfReach || tooLarge || errors.Is(err, tqs.ErrInput) {
				c.failed = append(c.failed, tol)
				continue // if none is left, the answer at hand stands
			}
			if err != nil {
				return nil, err
			}
			_ = c.built.Close() // a cluster that cannot be told has lost it already
			c.built, c.tol, operands[at], rebuilt = a, tol, a, append(rebuilt, c)
			break
		}
	}
	return rebuilt, nil
}

// digits returns how many digits a relative error leaves.
func digits(loss float64) int { return int(max(-math.Log10(loss), 0)) }

// warnOfLoss warns if a relative error leaves fewer than six digits, and names its cause after some words on what magnified it.
func (p *report) warnOfLoss(loss float64, because string, args ...any) {
	if loss <= fewDigits {
		return
	}
	cause := "rounding"
	if p.Error > fineTol {
		cause = "the TQS form's error, which a smaller --tol lowers,"
	}
	p.warn("%s, so %s may leave only %d correct digits", fmt.Sprintf(because, args...), cause, digits(loss))
}
