//go:build !linux

package atomicfile

import "os"

// Without locks a leftover cannot be told from a file that is being written, so none is removed.

func machineMark() string                    { return "" }
func lock(*os.File) (unlock func(), ok bool) { return func() {}, true }
func removeUnlocked(string)                  {}
