//go:build unix

package transport

import (
	"net"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestOwnPauseIsNotThePeersSilence(t *testing.T) {
	const limit = 500 * time.Millisecond
	near, far := net.Pipe()
	var silence error
	conn, read := watchedConn{near, limit, func(err error) { silence = err }}, make(chan error)
	go func() {
		for range 2 {
			_, err := conn.Read(make([]byte, 1))
			read <- err
		}
	}()
	testkit.PauseProcess(2 * limit)
	time.Sleep(limit / 10) // the peer wakes a little later
	_, _ = far.Write([]byte{1})
	if err := <-read; err != nil {
		t.Errorf("after a pause: %v", err)
	}
	if <-read == nil {
		t.Fatal("a true silence went unnoticed")
	}
	wantUnreachable(t, "a true silence", silence)
}
