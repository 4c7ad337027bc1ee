//go:build unix

package awake

import (
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestAPauseDoesNotCount(t *testing.T) {
	const wait = 500 * time.Millisecond
	start := time.Now()
	ctx, cancel := WithTimeout(t.Context(), wait)
	defer cancel()
	testkit.PauseProcess(2 * wait)
	if <-ctx.Done(); time.Since(start) < 5*wait/2 {
		t.Errorf("a wait of %v with a pause of %v ended after %v", wait, 2*wait, time.Since(start))
	}
}
