package gp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// covarianceError words a failure of the factors in terms of the model.
type covarianceError struct {
	words string
	cause error
}

func (e covarianceError) Error() string { return e.words }
func (e covarianceError) Unwrap() error { return e.cause }

// isIndefinite counts a singular covariance too.
func isIndefinite(err error) bool {
	_, indefinite := errors.AsType[*tqs.IndefiniteError](err)
	_, singular := errors.AsType[*tqs.SingularError](err)
	return indefinite || singular
}

func checkVariances(k tqs.Kernel) error {
	if k.Nugget < 0 {
		return fault.Inputf("the nugget is %v; it is the variance of the noise, so give 0 or more", k.Nugget)
	}
	if i := slices.IndexFunc(k.Noise, func(v float64) bool { return v < 0 }); i >= 0 {
		return fault.Inputf("the noise of point %d (counting from 1) is %v; it is a variance, so give 0 or more", i+1, k.Noise[i])
	}
	return nil
}

// checkNoise refuses what no build could cure: a variance below 0, or two exact observations at one point.
func (d *Data) checkNoise(k tqs.Kernel) error {
	// Noise of the wrong length is for the build to refuse.
	if err := checkVariances(k); err != nil || k.Nugget != 0 || len(k.Noise) > 0 && len(k.Noise) != len(d.y) {
		return err
	}
	var exact []int
	for i := range d.y {
		if len(k.Noise) == 0 || k.Noise[i] == 0 {
			exact = append(exact, i)
		}
	}
	compare := func(i, j int) int { return slices.Compare(d.points.RawRowView(i), d.points.RawRowView(j)) }
	slices.SortStableFunc(exact, compare)
	for at := 1; at < len(exact); at++ {
		if i, j := exact[at-1], exact[at]; compare(i, j) == 0 {
			return covarianceError{fmt.Sprintf("the covariance is not positive definite: points %d and %d (counting from 1) are the same, and have no noise; "+
				"give a --nugget above 0, or merge the repeated points", i+1, j+1), &tqs.SingularError{Cond: math.Inf(1)}}
		}
	}
	return nil
}

// explain gives the cure for a covariance that is not positive definite, and passes any other error on.
func explain(err error, k tqs.Kernel) error {
	if _, worded := errors.AsType[covarianceError](err); worded || !isIndefinite(err) {
		return err
	}
	// Refine adds the tolerance that would do to the words of the factors.
	if cause := errors.Unwrap(err); cause != nil && isIndefinite(cause) {
		return covarianceError{"the error of the TQS form leaves the covariance not positive definite; give a larger --nugget, or else" +
			err.Error()[len(cause.Error())+len(";"):], err}
	}
	return covarianceError{fmt.Sprintf("the covariance is not positive definite with a nugget of %g; "+
		"give a larger --nugget, since points that nearly repeat and smooth kernels need one, or check the kernel: %s", k.Nugget, whichAreCovariances), err}
}

const whichAreCovariances = "log, coulomb and cauchy are no covariances, and cos and periodic are such only in one dimension"

// checkDeficit refuses a predicted variance that lies further below 0 than its error explains.
// The noise can hide that a kernel is no covariance from K, but not from f.
func checkDeficit(deficit, varianceError, prior float64) error {
	const margin = 10 // the error is only an estimate
	if deficit <= max(margin*varianceError, digits.Aim*prior) {
		return nil
	}
	return covarianceError{fmt.Sprintf("the covariance of the points and the targets is not positive definite: a variance comes to %.3g; check the kernel: %s",
		-deficit, whichAreCovariances), &tqs.IndefiniteError{}}
}
