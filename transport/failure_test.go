package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func hold(s *Stream) error {
	<-s.Context().Done()
	return nil
}

// writeUntilFailure never reads.
func writeUntilFailure(s *Stream) (err error) {
	for block := make([]float64, 1<<15); err == nil; {
		err = s.WriteFloats(block)
	}
	return err
}

func wantUnreachable(t *testing.T, what string, err error) {
	t.Helper()
	if !errors.Is(err, ErrUnreachable) || strings.Contains(err.Error(), "desc =") {
		t.Errorf("%s: got %v, want a plainly worded ErrUnreachable", what, err)
	}
}

func TestALostServerIsUnreachable(t *testing.T) {
	server := serve(t, hold)
	reader, writer := open(t.Context(), t, server), open(t.Context(), t, server)
	_ = server.Close()
	wantUnreachable(t, "reading", reader.ReadInts(make([]int, 1)))
	wantUnreachable(t, "writing", writeUntilFailure(writer))
	wantUnreachable(t, "connecting", exchange(t, server, nil))
}

func TestOtherFailuresAreNotUnreachable(t *testing.T) {
	for _, failure := range []error{errLost, context.Canceled, fmt.Errorf("%w: too old", ErrRefused)} {
		s := open(t.Context(), t, serve(t, func(s *Stream) error {
			_, _ = s.WriteInts([]int{7}), s.Flush()
			return failure
		}))
		err := writeUntilFailure(s)
		if err.Error() != failure.Error() || errors.Is(err, ErrUnreachable) || errors.Is(err, ErrRefused) != errors.Is(failure, ErrRefused) {
			t.Errorf("the handler's %q came as %q", failure, err)
		}
		if last := make([]int, 1); s.ReadInts(last) != nil || last[0] != 7 {
			t.Error("what the handler wrote before it failed was lost")
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	s := open(ctx, t, serve(t, hold))
	cancel()
	if err := s.Finish(); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled stream gave %v", err)
	}
}

// cuttable is a network that falls silent once cut is closed.
type cuttable struct {
	Network
	cut chan struct{}
}

func (n cuttable) Dial(ctx context.Context, address string) (net.Conn, error) {
	far, err := n.Network.Dial(ctx, address)
	if err != nil {
		return nil, err
	}
	near, relay := net.Pipe()
	go n.carry(relay, far)
	go n.carry(far, relay)
	return near, nil
}

func (n cuttable) carry(to, from net.Conn) {
	for buffer := make([]byte, 1<<16); ; {
		size, err := from.Read(buffer)
		select {
		case <-n.cut:
			return
		default:
		}
		if _, failed := to.Write(buffer[:size]); err != nil || failed != nil {
			_ = to.Close()
			return
		}
	}
}

// onFakeClock opens a stream to a handler that says nothing, and closes ended when the server gives the stream up.
func onFakeClock(t *testing.T, test func(t *testing.T, s *Stream, network cuttable, ended <-chan struct{})) {
	synctest.Test(t, func(t *testing.T) {
		network, ended := cuttable{InMemory(), make(chan struct{})}, make(chan struct{})
		serveWith(t, Config{Listen: "server", Network: network}, func(s *Stream) error {
			defer close(ended)
			return hold(s)
		})
		s := testkit.Must(newClient(t, network, nil).Open(t.Context(), "server"))
		synctest.Wait()
		test(t, s, network, ended)
	})
}

func TestSilenceIsNoticedAtBothEnds(t *testing.T) {
	for name, use := range map[string]func(*Stream) error{"waiting": (*Stream).Finish, "writing": writeUntilFailure} {
		onFakeClock(t, func(t *testing.T, s *Stream, network cuttable, ended <-chan struct{}) {
			close(network.cut)
			start := time.Now()
			wantUnreachable(t, name, use(s))
			if <-ended; time.Since(start) > silenceLimit {
				t.Errorf("%s: noticed after %v", name, time.Since(start))
			}
			start = time.Now()
			_, err := newClient(t, network, nil).Open(t.Context(), "server")
			if wantUnreachable(t, "connecting", err); time.Since(start) > connectTimeout {
				t.Errorf("connecting failed after %v", time.Since(start))
			}
		})
	}
}

func TestABusyHandlerIsNotTakenForDead(t *testing.T) {
	onFakeClock(t, func(t *testing.T, s *Stream, _ cuttable, ended <-chan struct{}) {
		select {
		case <-s.Context().Done():
			t.Error("the client gave up")
		case <-ended:
			t.Error("the server gave up")
		case <-time.After(time.Hour):
		}
	})
}
