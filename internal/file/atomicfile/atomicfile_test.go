package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

// wantOnly checks that path holds content and is alone in its folder.
func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != content || len(entries) != 1 {
		t.Errorf("got %.20q among %v, want %q alone", got, entries, content)
	}
}

func TestWriteReplaces(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, content := range []string{"first", "2nd"} {
		must(t, Check("out"))
		must(t, Write(t.Context(), "out", put(content)))
		wantOnly(t, "out", content)
	}
}

func TestFailureKeepsEarlierFile(t *testing.T) {
	errFill := errors.New("fill failed")
	for name, c := range map[string]struct {
		fail func(cancel func()) error
		want error
	}{
		"error":  {func(func()) error { return errFill }, errFill},
		"cancel": {func(cancel func()) error { cancel(); return nil }, context.Canceled},
		"panic":  {func(func()) error { panic(errFill) }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "out")
			must(t, Write(t.Context(), path, put("earlier")))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			defer wantOnly(t, path, "earlier")
			defer func() {
				if panicked := recover() != nil; panicked != (c.want == nil) {
					t.Errorf("panicked = %v", panicked)
				}
			}()
			err := Write(ctx, path, func(w io.Writer) error {
				must(t, put(strings.Repeat("x", 2*bufferSize))(w))
				return c.fail(cancel)
			})
			if !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

func TestUnwritablePlaces(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		"":                              "empty",
		dir:                             "is a directory",
		filepath.Join(dir, "new") + "/": "is a directory",
		filepath.Join(dir, "no", "out"): "does not exist",
	} {
		for _, err := range []error{Check(path), Write(t.Context(), path, put("x"))} {
			if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want an input error with %q", path, err, want)
			}
		}
	}
}
