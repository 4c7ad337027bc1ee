package cli

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func buildStubborn(t *testing.T) string {
	program := filepath.Join(t.TempDir(), "stubborn")
	if out, err := exec.Command("go", "build", "-o", program, "./testdata/stubborn").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return program
}

func TestALaterWriteRemovesWhatAKilledProcessLeft(t *testing.T) {
	folder := t.TempDir()
	process := exec.CommandContext(t.Context(), buildStubborn(t), "spin", folder+"/first")
	stdout := bufio.NewReader(testkit.Must(process.StdoutPipe()))
	testkit.Must(0, process.Start())
	testkit.Must(stdout.ReadString('\n'))
	leftAfterWrite := func() int {
		testkit.Must(0, atomicfile.Write(t.Context(), folder+"/second", func(io.Writer) error { return nil }))
		return len(testkit.Must(os.ReadDir(folder))) - 1
	}
	alive := leftAfterWrite()
	testkit.Must(0, process.Process.Kill())
	_ = process.Wait() // it was killed
	if dead := leftAfterWrite(); alive != 1 || dead != 0 {
		t.Errorf("%d temporary files while it ran, and %d after", alive, dead)
	}
}

func TestAProcessEndsCleanlyWhateverItIsDoing(t *testing.T) {
	program := buildStubborn(t)
	for name, c := range map[string]struct {
		ulimit, work string
		signal       os.Signal
		code         int
		says         string
	}{
		"SIGTERM":                        {"", "spin", syscall.SIGTERM, 1, "stubborn: interrupted"},
		"Ctrl-C":                         {"", "spin", os.Interrupt, 1, "stubborn: interrupted"},
		"SIGTERM to a server":            {"", "serve", syscall.SIGTERM, 0, ""},
		"growth past --memory":           {"", "creep --memory 64MiB", nil, 1, "it may use 64 MiB"},
		"growth past ulimit -v":          {"-v 2000000", "creep", nil, 1, "raise ulimit -v"},
		"an array past ulimit -v":        {"-v 2000000", "leap", nil, 1, "raise ulimit -v"},
		"an array past ulimit -d":        {"-d 500000", "leap", nil, 1, "raise ulimit -v or -d"},
		"SIGTERM under ulimit":           {"-v 2000000", "spin", syscall.SIGTERM, 1, "stubborn: interrupted"},
		"an input error under ulimit -v": {"-v 2000000", "refuse", nil, 2, "stubborn: refused"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			script := `exec "$0" ` + c.work + " out.txt"
			if c.ulimit != "" {
				script = "ulimit " + c.ulimit + " && " + script
			}
			var stderr strings.Builder
			process := exec.CommandContext(ctx, "sh", "-c", script, program)
			process.Dir, process.Stderr = t.TempDir(), &stderr
			stdout := bufio.NewReader(testkit.Must(process.StdoutPipe()))
			testkit.Must(0, process.Start())
			if line, _ := stdout.ReadString('\n'); line == "started\n" && c.signal != nil {
				testkit.Must(0, process.Process.Signal(c.signal))
			}
			_ = process.Wait() // its code is checked below
			said, wantLines := stderr.String(), min(len(c.says), 1)
			if code := process.ProcessState.ExitCode(); code != c.code || !strings.Contains(said, c.says) || strings.Count(said, "\n") != wantLines {
				t.Errorf("exit %d with %.300q; want %d and just %q", code, said, c.code, c.says)
			}
			if left := testkit.Must(os.ReadDir(process.Dir)); len(left) > 0 {
				t.Errorf("it left %v", left)
			}
		})
	}
}
