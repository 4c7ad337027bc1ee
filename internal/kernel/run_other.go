//go:build !amd64 || noasm

package kernel

func (*block) run(_, _ string) { panic("kernel: this build has no vector code") }
