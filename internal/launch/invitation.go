package launch

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// invitation tells the other ranks how to reach rank 0.
type invitation struct{ Address, Secret string }

// invitationPath is named after the job, so that jobs can share a folder.
func (c Config) invitationPath() string {
	sum := sha256.Sum256([]byte(c.Rank.job))
	return filepath.Join(c.Folder, fmt.Sprintf(".tqs-mpi-%x", sum[:12]))
}

// post writes the file whole, in place of any that an earlier job left.
func (i invitation) post(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+"-*")
	if err == nil {
		defer os.Remove(file.Name()) //nolint:errcheck // gone once renamed
		err = errors.Join(checkPrivate(file), file.Close())
	}
	if err == nil {
		text, _ := json.Marshal(i) // two strings
		err = os.WriteFile(file.Name(), text, 0o600)
	}
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return fault.Inputf("the ranks cannot meet in %s: %w; give --mpi-dir a folder that they share and can write", filepath.Dir(path), err)
	}
	return nil
}

func readInvitation(path string) (i invitation, err error) {
	// Opening the folder makes NFS forget that the file was missing.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Close()
	}
	file, err := os.Open(path)
	if err != nil {
		return i, err
	}
	defer file.Close() //nolint:errcheck // only read
	if err := checkPrivate(file); err != nil {
		return i, err
	}
	return i, json.NewDecoder(file).Decode(&i)
}

// checkPrivate also shows that a file which could be opened is the user's own, and not planted by another.
func checkPrivate(file fs.File) error {
	info, err := file.Stat()
	if err == nil && info.Mode().Perm()&0o077 != 0 {
		return fmt.Errorf("%s is open to other users", info.Name())
	}
	return err
}
