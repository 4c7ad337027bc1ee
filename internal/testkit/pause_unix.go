//go:build unix

package testkit

import (
	"fmt"
	"os/exec"
	"time"
)

// PauseProcess stops this whole process for a time, as Ctrl-Z would. Only a test that is not parallel may call it.
func PauseProcess(d time.Duration) {
	Must(0, exec.Command("sh", "-c", fmt.Sprintf("kill -STOP $PPID; sleep %g; kill -CONT $PPID", d.Seconds())).Run())
}
