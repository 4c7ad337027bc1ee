package transport

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"
	"go.uber.org/goleak"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction(testkit.LateProbe)) }

func idle(*Stream) error { return nil }

func serveWith(t *testing.T, config Config, handle func(*Stream) error) *Server {
	config.Listen = cmp.Or(config.Listen, "127.0.0.1:0")
	server := testkit.Must(Listen(config))
	server.Serve(handle)
	t.Cleanup(func() { _ = server.Close() })
	return server
}

func serve(t *testing.T, handle func(*Stream) error, join ...string) *Server {
	return serveWith(t, Config{Join: join}, handle)
}

func newClient(t *testing.T, network Network, secret *Secret) *Client {
	client := NewClient(network, secret)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func open(ctx context.Context, t *testing.T, server *Server) *Stream {
	return testkit.Must(newClient(t, nil, nil).Open(ctx, server.Address()))
}

type sizes struct{ Floats, Ints int }

func TestEnvelopesAndNumbersFarBeyondOneMessage(t *testing.T) {
	s := open(t.Context(), t, serve(t, func(s *Stream) error {
		n, err := Read[sizes](s)
		floats, ints := make([]float64, n.Floats), make([]int, n.Ints)
		return errors.Join(err, s.ReadFloats(floats), s.ReadInts(ints), s.WriteInts(ints), s.WriteFloats(floats), s.Flush())
	}))
	floats, ints := testkit.NewRand(0).Gaussian(1, 1<<20+3).RawMatrix().Data, []int{0, -1, math.MaxInt, math.MinInt, 0x7ff0_0000_0000_0001}
	gotFloats, gotInts := make([]float64, len(floats)), make([]int, len(ints))
	err := errors.Join(Write(s, &sizes{len(floats), len(ints)}), s.WriteFloats(floats), s.WriteInts(ints), s.Flush(),
		s.ReadInts(gotInts), s.ReadFloats(gotFloats), s.Finish())
	if err != nil || !slices.Equal(gotFloats, floats) || !slices.Equal(gotInts, ints) {
		t.Errorf("the numbers came back changed: %v", err)
	}
	if framing := s.Bytes() - int64(16*(len(floats)+len(ints))); framing < 0 || framing > 32 {
		t.Errorf("%d bytes of framing", framing)
	}
}

func TestAWriterWaitsForItsReader(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	s := open(ctx, t, serve(t, func(s *Stream) error {
		<-s.Context().Done()
		return nil
	}))
	block := make([]float64, 1<<15)
	for err := error(nil); err == nil && s.Bytes() < 1<<28; {
		err = s.WriteFloats(block)
	}
	if s.Bytes() > 1<<25 {
		t.Errorf("%d bytes went out though none was read", s.Bytes())
	}
}

func TestAHandlersFailureReachesTheOtherEnd(t *testing.T) {
	var calls atomic.Int32
	server := serve(t, func(*Stream) error {
		if calls.Add(1) == 1 {
			panic("the first")
		}
		return errors.New("the second")
	})
	for _, want := range []string{"the first", "the second"} {
		if err := open(t.Context(), t, server).Finish(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMembersFindEachOtherAndLeave(t *testing.T) {
	first := serve(t, idle)
	second := serve(t, idle, first.Address())
	third := serve(t, idle, second.Address())
	testkit.Eventually(t, "all three know each other", func() bool { return len(first.Members()) == 3 && len(third.Members()) == 3 })
	if err := third.Close(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the third has left", func() bool { return !slices.Contains(first.Members(), third.Address()) })
}

func TestListeningBeyondLoopbackMustBeAskedFor(t *testing.T) {
	for address, mention := range map[string]string{"0.0.0.0:0": "--insecure", ":0": "--insecure", "localhost": "HOST:PORT"} {
		if _, err := Listen(Config{Listen: address}); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("%s: got %v, want it to mention %s", address, err, mention)
		}
	}
}

func TestEnvelopeBounds(t *testing.T) {
	good := testkit.Must(msgpack.Marshal(map[string][]string{"a": {"b", ""}, "c": nil}))
	if err := checkBounds(good); err != nil {
		t.Errorf("a good envelope: %v", err)
	}
	for name, data := range map[string][]byte{
		"huge array":  {0xdd, 0xff, 0xff, 0xff, 0xff},
		"huge map":    {0xdf, 0x7f, 0xff, 0xff, 0xff},
		"huge string": {0xdb, 0x7f, 0xff, 0xff, 0xff},
		"deep":        append(slices.Repeat([]byte{0x91}, 100), 0),
		"cut":         good[:len(good)-1],
	} {
		if checkBounds(data) == nil {
			t.Errorf("%s passed", name)
		}
	}
}
