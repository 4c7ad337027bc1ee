package budget

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestChecksCountNoGarbageAndCollectOnlyWithLeave(t *testing.T) {
	const numbers = 8 << 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	defer collector.Store(nil)
	runtime.GC()
	limit := Limit(ProcessBytes(float64(LiveHeap()) + 1.5*8*numbers))
	check := func() error { return limit.Check("the array", numbers, "allow more memory") }

	first := Floats(numbers)
	if err := check(); err != nil {
		t.Errorf("what no collection has found in use was counted: %v", err)
	}
	runtime.GC()
	runtime.KeepAlive(first)
	if check() == nil {
		t.Error("two arrays fitted in room for one and a half, or a collection ran with no leave")
	}
	SetCollector(runtime.GC)
	if err := check(); err != nil {
		t.Errorf("garbage was counted: %v", err)
	}
	second := Floats(numbers)
	if check() == nil {
		t.Error("an array made since the last collection was not counted")
	}
	runtime.KeepAlive(second)
}
