// Package fault marks the errors that a user's input causes, so that callers
// and exit codes can tell them from everything else.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
)

// ErrInput matches, through errors.Is, every error made by Inputf.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Inputf formats an error that names what is wrong with the input, where, and the cure.
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

type missingError struct{ error }

func (missingError) Is(target error) bool { return target == fs.ErrNotExist }
func (e missingError) Unwrap() error      { return e.error }

// Missing makes an error match [fs.ErrNotExist] too.
func Missing(err error) error { return missingError{err} }
