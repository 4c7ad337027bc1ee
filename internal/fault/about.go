package fault

import (
	"strings"
)

type aboutError struct {
	name  string
	cause error
}

func (e *aboutError) Error() string { return e.name + ": " + e.cause.Error() }
func (e *aboutError) Unwrap() error { return e.cause }

// About puts a file's name before an error that concerns its contents, unless it starts so already.
func About(name string, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), name) {
		return err
	}
	return &aboutError{name, err}
}
