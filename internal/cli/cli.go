// Package cli holds what the commands share: signals, memory limits, the environment, help, completion and exit codes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Exit codes, on which scripts depend.
const (
	exitOther     = 1
	exitBadInput  = 2
	exitNumerical = 3
)

const interrupted = "interrupted"

// Run runs a command, prints its error, and returns the exit code.
func Run(ctx context.Context, root *cobra.Command) int {
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.SetUsageFunc(printUsage)
	if out := root.OutOrStdout(); IsTerminal(out) {
		root.SetOut(Printable(out))
	}
	understood := false
	noteStart(root, &understood)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		fail(ctx, root, interrupted)
		return exitOther
	}
	fail(ctx, root, strings.TrimSpace(err.Error()))
	switch {
	case !understood:
		fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", command.CommandPath())
		return exitBadInput
	case errors.Is(err, fault.ErrInput):
		return exitBadInput
	case IsNumerical(err):
		return exitNumerical
	default:
		return exitOther
	}
}

// IsNumerical reports whether an error is a numerical failure.
func IsNumerical(err error) bool {
	_, singular := errors.AsType[*tqs.SingularError](err)
	_, inaccurate := errors.AsType[*tqs.ToleranceError](err)
	_, indefinite := errors.AsType[*tqs.IndefiniteError](err)
	_, stuck := errors.AsType[*tqs.ConvergenceError](err)
	_, stopped := errors.AsType[*tqs.StepError](err)
	_, unstable := errors.AsType[*tqs.SpectrumError](err)
	return singular || indefinite || inaccurate || stuck || stopped || unstable
}

// noteStart tells cobra's errors, which are all about usage, from those of a command that began to run.
func noteStart(command *cobra.Command, started *bool) {
	if run := command.RunE; run != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return run(c, args)
		}
	}
	for _, sub := range command.Commands() {
		noteStart(sub, started)
	}
}

// FromEnvironment sets each of the named flags that was not given from its variable: --join from TQS_JOIN.
func FromEnvironment(command *cobra.Command, names ...string) error {
	for _, name := range names {
		variable := "TQS_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
		if value := os.Getenv(variable); value != "" && !command.Flags().Changed(name) {
			if err := command.Flags().Set(name, value); err != nil {
				return fmt.Errorf("%s: %w", variable, err)
			}
		}
	}
	return nil
}
