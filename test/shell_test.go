//go:build unix

package test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

// shell runs scripts in a folder, with variables added to an environment that names no cluster.
type shell struct {
	*testing.T
	folder    string
	variables []string
}

// with returns the shell for a subtest, with more variables.
func (s shell) with(t *testing.T, variables ...string) shell {
	return shell{t, s.folder, slices.Concat(s.variables, variables)}
}

// installed returns a shell in a scratch copy of the checkout, with both programs on its path.
func installed(t *testing.T) shell {
	programs := t.TempDir()
	s := shell{t, copySources(t), []string{"GOBIN=" + programs, "PATH=" + programs + ":" + os.Getenv("PATH")}}
	s.run("go install ./cmd/...")
	return s
}

// run returns a script's standard output. Whatever it leaves in the background is stopped when the test ends.
func (s shell) run(script string) string {
	s.Helper()
	var stdout bytes.Buffer
	log := must(os.Create(filepath.Join(s.TempDir(), "stderr")))
	defer log.Close() //nolint:errcheck // only scratch
	command := exec.CommandContext(s.Context(), "bash", "-euo", "pipefail", "-c", script)
	command.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "TQS_") }), s.variables...)
	command.Dir, command.Stdout, command.Stderr = s.folder, &stdout, log
	command.SysProcAttr, command.WaitDelay = &syscall.SysProcAttr{Setpgid: true}, time.Second
	must(0, command.Start())
	s.Cleanup(func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) })
	if err := command.Wait(); !command.ProcessState.Success() {
		s.Fatalf("%s\n%v\n%s%s", script, err, &stdout, must(os.ReadFile(log.Name())))
	}
	return stdout.String()
}

// copySources returns a scratch copy of the checkout, without its history or what git ignores at its root.
func copySources(t *testing.T) string {
	folder := t.TempDir()
	for _, entry := range must(os.ReadDir("..")) {
		from, to := filepath.Join("..", entry.Name()), filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), ".") || slices.Contains([]string{"bin", "dist", "tqs-coord", "tqs-worker"}, entry.Name()):
		case entry.IsDir():
			must(0, os.CopyFS(to, os.DirFS(from)))
		default:
			must(0, os.WriteFile(to, must(os.ReadFile(from)), 0o600))
		}
	}
	return folder
}
