// Package digits says when an answer has too few correct digits, and words the warning.
package digits

import (
	"fmt"
	"math"
)

const (
	// Aim is the relative error above which an answer is found again from a finer form, or comes with a warning.
	Aim = 1e-6
	// FineTol is a tolerance that any form reaches. An error below it is put down to rounding.
	FineTol = 1e-14
)

// Correct returns how many digits a relative error leaves.
func Correct(relativeError float64) int { return int(max(-math.Log10(relativeError), 0)) }

// Warn adds to warnings if an answer's error is above [Aim]. because says what magnified the rounding or the form's error.
func Warn(warnings *[]string, answerError, formError float64, because string) {
	if answerError <= Aim {
		return
	}
	cause := "rounding"
	if formError > FineTol {
		cause = "the TQS form's error, which a smaller --tol lowers,"
	}
	*warnings = append(*warnings, fmt.Sprintf("%s, so %s may leave only %d correct digits", because, cause, Correct(answerError)))
}
