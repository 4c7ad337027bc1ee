// Package version says which release a program was built from.
package version

import "runtime/debug"

const module = "github.com/tqscluster/tqs-cluster"

// String returns this module's version as the Go tool recorded it, or "devel".
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
