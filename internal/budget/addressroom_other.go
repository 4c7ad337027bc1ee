//go:build !linux

package budget

// readAddressRoom finds no limit: Windows has no ulimit, and macOS does not enforce this one.
func readAddressRoom() int64 { return unlimited }
