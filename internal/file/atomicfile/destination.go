package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// maxLinks is the longest chain of symbolic links that Linux follows.
const maxLinks = 40

type destination struct {
	name     string      // as the user gave it
	path     string      // with a final symbolic link followed
	existing fs.FileInfo // nil for a new file
}

func locate(name string) (destination, error) {
	if name == "" {
		return destination{}, fault.Inputf("the output's name is empty; give a file name")
	}
	info, err := os.Stat(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return destination{}, unwritable(name, err)
	}
	if os.IsPathSeparator(name[len(name)-1]) || info != nil && info.IsDir() {
		return destination{}, fault.Inputf("cannot write %s: it is a directory; give a file name", name)
	}
	return destination{name: name, path: followLinks(name), existing: info}, nil
}

// followLinks, unlike filepath.EvalSymlinks, accepts a target that does not exist yet.
func followLinks(path string) string {
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = folderOf(path) + target
		}
		path = target
	}
	return path
}

// folderOf keeps the final separator and does not clean the path, since
// "link/.." need not be the folder that holds the link.
func folderOf(path string) string {
	folder, _ := filepath.Split(path)
	return folder
}

func (d destination) special() bool {
	return d.existing != nil && !d.existing.Mode().IsRegular()
}

func (d destination) createTemp() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if d.existing != nil {
		mode = d.existing.Mode().Perm()
	}
	folder := folderOf(d.path)
	temp, err := os.OpenFile(folder+tempName(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Missing(fault.Inputf("cannot write %s: the folder %s does not exist; create it first", d.name, filepath.Clean(folder)))
	}
	if err != nil {
		return nil, unwritable(d.name, err)
	}
	if d.existing != nil {
		// This undoes the umask. Some file systems have no modes, and refuse.
		_ = temp.Chmod(mode)
	}
	return temp, nil
}

// syncFolder makes the rename outlast a power cut, on systems that can.
func (d destination) syncFolder() {
	if folder, err := os.Open(folderOf(d.path) + "."); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

func unwritable(name string, err error) error {
	return fault.Inputf("cannot write %s: %w; choose another place", name, cause(err))
}
