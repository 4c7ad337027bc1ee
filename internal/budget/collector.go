package budget

import "sync/atomic"

// collector is one for the process, as the heap is. It is nil unless the program has set it.
var collector atomic.Pointer[func()]

// SetCollector is how a command gives leave to force collections. A library forces none by itself, since they stall the whole program.
func SetCollector(collect func()) { collector.Store(&collect) }

// collect reports whether it had leave to.
func collect() bool {
	c := collector.Load()
	if c != nil {
		(*c)()
	}
	return c != nil
}
