package testkit

import "time"

// Fataler is the part of a test that can give up.
type Fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Eventually polls until a condition holds, with patience enough for a busy machine.
func Eventually(t Fataler, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
