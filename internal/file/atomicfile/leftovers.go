package atomicfile

import (
	"crypto/rand"
	"errors"
	"os"
	"regexp"
	"time"
)

// A process that is killed cannot remove its temporary file, so a later write to the folder does.
// A writer holds a lock on its file, which the system drops when the process ends.

const (
	// foreignAge is how long another machine's file must have lain untouched, since not every shared file system shares its locks.
	foreignAge = 24 * time.Hour
	// mostNames keeps a write to a huge folder from taking as long as listing it.
	mostNames = 10_000
	// mostTries is far more races than a writer loses in a row.
	mostTries = 100
)

// tempPattern matches the names of tempName, and captures the machine's mark.
var tempPattern = regexp.MustCompile(`^\.tqs-(?:([0-9a-f]+)-)?[A-Z2-7]{26,}\.tmp$`)

func tempName() string {
	if mark := machineMark(); mark != "" {
		return ".tqs-" + mark + "-" + rand.Text() + ".tmp"
	}
	return ".tqs-" + rand.Text() + ".tmp"
}

// createLocked tries again if another write removes the file in the moment before it is locked.
func createLocked(dest destination) (temp *os.File, unlock func(), err error) {
	for range mostTries {
		if temp, err = dest.createTemp(); err != nil {
			return nil, nil, err
		}
		if unlock, ok := lock(temp); ok {
			return temp, unlock, nil
		}
		discard(temp)
	}
	return nil, nil, unwritable(dest.name, errors.New("its temporary files keep vanishing"))
}

// removeStale removes the temporary files that nobody is writing. folder is empty or ends in a separator.
func removeStale(folder string) {
	listing, err := os.Open(folder + ".")
	if err != nil {
		return
	}
	names, _ := listing.Readdirnames(mostNames) // those that came will do
	_ = listing.Close()
	for _, name := range names {
		match := tempPattern.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		local := match[1] != "" && match[1] == machineMark()
		if info, err := os.Lstat(folder + name); err == nil && info.Mode().IsRegular() && (local || time.Since(info.ModTime()) > foreignAge) {
			removeUnlocked(folder + name)
		}
	}
}
