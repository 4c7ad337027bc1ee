package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// buildCommand compiles one of the module's commands, and leaves this process on all its cores.
func (b *bench) buildCommand(ctx context.Context, name string) (program string, err error) {
	if err := pin(b.cores); err != nil {
		return "", err
	}
	program = filepath.Join(b.scratch, name)
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/tqscluster/tqs-cluster/cmd/"+name).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", name, err, output)
	}
	return program, nil
}

// commandEnvironment leaves out the user's settings for a real cluster.
func commandEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "TQS_") })
}

// commandReport is what the rows take from the report of tqs-coord.
type commandReport struct {
	LogDet  float64
	Seconds struct{ Load, Apply, Total float64 }
}

// runCommand runs tqs-coord on one thread.
func runCommand(ctx context.Context, program string, args ...string) (report commandReport, err error) {
	command := exec.CommandContext(ctx, program, append(args, "--threads", "1", "--json")...)
	command.Env, command.Stderr = commandEnvironment(), os.Stderr
	output, err := command.Output()
	return report, errors.Join(err, json.Unmarshal(output, &report))
}

// commandTime is a side's time for a command: the sum of the "apply" that it reports.
func commandTime(ctx context.Context, program string, args ...string) func(calls int) (float64, error) {
	return func(calls int) (seconds float64, err error) {
		for range calls {
			report, err := runCommand(ctx, program, args...)
			if err != nil {
				return 0, err
			}
			seconds += report.Seconds.Apply
		}
		return seconds, nil
	}
}

// commandSolving returns the side whose time is the "apply" that tqs-coord solve reports. Each call is a new process, so nothing is warm.
func (b *bench) commandSolving(ctx context.Context, s *system) (side, error) {
	matrix, vector, solution := filepath.Join(b.scratch, "A.mtx"), filepath.Join(b.scratch, "b.npy"), filepath.Join(b.scratch, "x.npy")
	program, err := b.buildCommand(ctx, "tqs-coord")
	err = errors.Join(err, pin(b.lastCores(1)), os.WriteFile(matrix, matrixMarket(s.entries), 0o600), tqsio.WriteArray(ctx, vector, tqsio.NewVector(s.vector)))
	return side{
		time: commandTime(ctx, program, "solve", matrix, vector, "-o", solution),
		check: func() (float64, error) {
			x, err := tqsio.ReadArray(ctx, solution, tqsio.Options{})
			if err != nil {
				return 0, err
			}
			return s.residual(x.Real), nil
		},
	}, err
}
