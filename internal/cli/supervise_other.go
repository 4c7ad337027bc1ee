//go:build !linux

package cli

// supervise has nothing to do where no limit on the address space is enforced.
func (*process) supervise() {}
