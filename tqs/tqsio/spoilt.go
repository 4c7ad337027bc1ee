package tqsio

import (
	"context"
	"errors"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// isSpoilt reports whether a failure may be the fault of the operands' forms, and so worth a finer build.
func isSpoilt(ctx context.Context, failure error, operands []*Matrix) bool {
	if _, singular := errors.AsType[*tqs.SingularError](failure); singular {
		return true
	}
	indefinite, is := errors.AsType[*tqs.IndefiniteError](failure)
	return is && indefinite.FormError > 0 && !slices.ContainsFunc(operands, func(a *Matrix) bool { return a.isPlainlyIndefinite(ctx) })
}

// isPlainlyIndefinite reports whether an eigenvalue lies further below 0 than the form's error could have moved it.
// A second factorisation costs far less than the builds that it may save.
func (a *Matrix) isPlainlyIndefinite(ctx context.Context) bool {
	const margin = 10 // the error is only an estimate
	if a.Real() == nil || !a.Real().IsSymmetric() {
		return false
	}
	defer stopwatch(&a.Report().Factor)()
	formError, err := a.Real().AbsoluteError(ctx)
	if err != nil || a.RelativeError() <= digits.FineTol { // rounding would decide
		return false
	}
	raised, err := a.Real().Shift(ctx, margin*formError)
	if err != nil {
		return false
	}
	defer discard(raised)
	f, err := raised.Cholesky(ctx)
	if err == nil {
		discard(f)
	}
	_, indefinite := errors.AsType[*tqs.IndefiniteError](err)
	return indefinite
}
