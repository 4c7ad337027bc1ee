package main

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// createSecret writes a random secret to a file that does not exist yet. Of workers that
// start together one wins, and none sees the file half written.
func createSecret(path, octalMode string) error {
	mode, err := strconv.ParseUint(octalMode, 8, 9)
	if err != nil || path == "" {
		return fault.Inputf("--create-secret needs --secret-file, and a mode, if any, in octal, such as --create-secret=0640")
	}
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".secret-*")
	if err == nil {
		defer os.Remove(draft.Name()) //nolint:errcheck // the link is what counts
		_, err = draft.WriteString(rand.Text() + "\n")
		err = errors.Join(err, draft.Chmod(fs.FileMode(mode)), draft.Sync(), draft.Close())
	}
	if err == nil {
		err = os.Link(draft.Name(), path)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return fault.Inputf("cannot create the secret in %s: %w", filepath.Dir(path), err)
	}
	return nil
}
