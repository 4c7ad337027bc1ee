// Package version says which release a program was built from.
package version

import "runtime/debug"

const module = "github.com/tqscluster/tqs-cluster"

// stamp is set by the linker, in a release.
var stamp string

// String returns the release's version, or this module's as the Go tool recorded it, or "devel".
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
