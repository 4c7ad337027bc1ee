package filetest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Save writes content to a temporary file of the given name, and returns its path.
func Save(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Real returns the path of a file in the folder TQS_DATA, and skips the test if that is not set.
func Real(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("TQS_DATA")
	if folder == "" {
		t.Skip("TQS_DATA is not set")
	}
	return filepath.Join(folder, name)
}

// WantRefusal checks that reading content gave an input error with each of the parts of want between "…".
func WantRefusal(t testing.TB, content string, err error, want string) {
	t.Helper()
	for part := range strings.SplitSeq(want, "…") {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), part) {
			t.Errorf("%.200q:\ngot %v\nwant an input error with %q", content, err, part)
			return
		}
	}
}

// WantNotes checks that the notes on content have each of the parts of want between "…", or that there are none if want is empty.
func WantNotes(t testing.TB, content string, notes []string, want string) {
	t.Helper()
	all := strings.Join(notes, "\n")
	if want == "" && all != "" || slices.ContainsFunc(strings.Split(want, "…"), func(part string) bool { return !strings.Contains(all, part) }) {
		t.Errorf("%.200q:\ngot the notes %q\nwant %q", content, notes, want)
	}
}
