// Package version says which release a program was built from, and what else decides whether two programs compute alike.
package version

import "runtime/debug"

const module = "github.com/tqscluster/tqs-cluster"

// unknown is the version of a build that has none.
const unknown = "devel"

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
	return unknown
}
