package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

// folder is a user's working folder. In a command line, @ stands for it.
type folder struct {
	t    *testing.T
	path string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir() + string(filepath.Separator)} }

func (f folder) text(name, content string) {
	if err := os.WriteFile(f.path+name, []byte(content), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) array(name string, m mat.Matrix) {
	a := &array.Array{Dense: mat.DenseCopyOf(m).RawMatrix().Data}
	a.Rows, a.Cols = m.Dims()
	_, a.Vector = m.(mat.Vector)
	if err := arrayfile.Write(f.t.Context(), f.path+name, a); err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) bytes(name string) []byte { return must(os.ReadFile(f.path + name)) }

func (f folder) read(name string) *mat.Dense { return readDense(f.t, f.path+name) }

func readDense(t *testing.T, path string) *mat.Dense {
	a := must(arrayfile.Read(t.Context(), path, text.Options{}))
	if err := a.Densify(0); err != nil {
		t.Fatal(err)
	}
	return mat.NewDense(a.Rows, a.Cols, a.Dense)
}

// try runs a command line in this process.
func (f folder) try(line string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	root, args := newRoot(), strings.Fields(line)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "@", f.path)
	}
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&errs)
	code = cli.Run(f.t.Context(), root)
	return code, out.String(), strings.ReplaceAll(errs.String(), f.path, "")
}

func (f folder) succeed(line string) (stdout, stderr string) {
	f.t.Helper()
	code, stdout, stderr := f.try(line)
	if code != 0 {
		f.t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout, stderr
}

func (f folder) run(line string) string {
	f.t.Helper()
	stdout, _ := f.succeed(line)
	return stdout
}

// remarks returns a command's notes and warnings.
func (f folder) remarks(line string) string {
	f.t.Helper()
	_, stderr := f.succeed(line)
	return stderr
}

// report returns the numbers of the --json report.
func (f folder) report(line string) map[string]float64 {
	f.t.Helper()
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(f.run(line+" --json")), &fields); err != nil {
		f.t.Fatal(err)
	}
	numbers := map[string]float64{}
	for key, text := range fields {
		var number float64
		if json.Unmarshal(text, &number) == nil {
			numbers[key] = number
		}
	}
	return numbers
}

func (f folder) wantClose(name string, want mat.Matrix, tol float64) {
	f.t.Helper()
	if e := mat.Norm(testkit.Difference(f.read(name), want), 2) / mat.Norm(want, 2); !(e <= tol) {
		f.t.Errorf("%s: relative error %.2e, want at most %.2e", name, e, tol)
	}
}

// wantFailure also requires that the folder is left as it was.
func (f folder) wantFailure(code int, line string, mentions ...string) {
	f.t.Helper()
	before := len(must(os.ReadDir(f.path)))
	got, stdout, stderr := f.try(line)
	if got != code || stdout != "" || len(must(os.ReadDir(f.path))) != before {
		f.t.Errorf("%s: exit %d with output %q and %q; want exit %d and nothing written", line, got, stdout, stderr, code)
	}
	for _, text := range mentions {
		if !strings.Contains(stderr, text) {
			f.t.Errorf("%s: %q does not mention %q", line, stderr, text)
		}
	}
}
