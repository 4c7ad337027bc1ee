package bridge

import (
	"errors"
	"io/fs"
	"syscall"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// failure is an error on its way to Python, which picks the exception by its kind.
type failure struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

func failureOf(err error) *failure {
	_, tooLarge := errors.AsType[*tqs.MemoryError](err)
	kind := "other"
	switch {
	case tooLarge || errors.Is(err, syscall.ENOMEM):
		kind = "memory"
	case errors.Is(err, fs.ErrNotExist):
		kind = "missing"
	case errors.Is(err, tqs.ErrInput):
		kind = "input"
	case cli.IsNumerical(err):
		kind = "numerical"
	}
	return &failure{kind, err.Error()}
}
