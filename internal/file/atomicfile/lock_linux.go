package atomicfile

import (
	"errors"
	"math"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// machineMark is the same for all processes that share a kernel, and so its locks, in whatever container. It may be empty.
func machineMark() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	mark, _, _ := strings.Cut(string(id), "-")
	return mark
}

// setLock locks a byte beyond any data, since on SMB a lock stops others from writing under it.
// The lock belongs to the open file, so it holds against this process too.
func setLock(fd uintptr, kind int16) error {
	return unix.FcntlFlock(fd, unix.F_OFD_SETLK, &unix.Flock_t{Type: kind, Start: math.MaxInt64 - 1, Len: 1})
}

// lock marks a new file as being written until unlock, even if it is closed before. It fails only if
// another process took the file for a leftover first. Where there are no locks, nobody removes a file either.
func lock(temp *os.File) (unlock func(), ok bool) {
	err := setLock(temp.Fd(), unix.F_WRLCK)
	if _, gone := os.Lstat(temp.Name()); gone != nil || errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return nil, false
	}
	held, err := unix.FcntlInt(temp.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}, true
	}
	return func() { _ = unix.Close(held) }, true
}

// removeUnlocked holds a lock meanwhile, so that a writer who has only just made the file finds out.
func removeUnlocked(path string) {
	file, err := os.OpenFile(path, os.O_RDONLY|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
	if err != nil {
		return
	}
	defer file.Close() //nolint:errcheck // only locked
	if setLock(file.Fd(), unix.F_RDLCK) == nil {
		_ = os.Remove(path) // it may be another user's
	}
}
