package bridge

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// client plays the Python side.
type client struct {
	*testing.T
	requests io.Writer
	replies  frameReader
}

// serve starts a server, which must end with its input at the end of the test.
func serve(t *testing.T, config Config) client {
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	ended := make(chan error)
	go func() { ended <- Serve(context.Background(), in, out, config) }()
	t.Cleanup(func() {
		if err := errors.Join(requests.Close(), replies.Close(), <-ended); err != nil {
			t.Error(err)
		}
	})
	return client{t, requests, newFrameReader(replies, Config{})}
}

func (c client) send(id handle, op, body string, uses []handle, arrays ...*tqsio.Array) {
	c.Helper()
	if err := writeFrame(c.requests, header{ID: id, Op: op, Body: json.RawMessage(body), Uses: uses}, arrays); err != nil {
		c.Fatal(err)
	}
}

// expect reads a frame, which must be of a call and have a kind of failure, or none.
func (c client) expect(id handle, kind string) frame {
	c.Helper()
	f, err := c.replies.read()
	if got := cmp.Or(f.Failure, new(failure)); err != nil || f.ID != id || got.Kind != kind {
		c.Fatalf("got call %d with %+v and %v; want call %d with %q", f.ID, got, err, id, kind)
	}
	return f
}

func (c client) build(id handle, entries ...float64) {
	c.send(id, "from_dense", `{"entries":1}`, nil, &tqsio.Array{Rows: 2, Cols: 2, Real: entries})
	c.expect(id, "")
}

func TestFactorsOutliveTheHandleOfTheirMatrix(t *testing.T) {
	c := serve(t, Config{})
	c.build(1, 2, 0, 0, 4)
	c.send(2, "factor", `{}`, []handle{1})
	c.send(1, "release", `{}`, nil)
	c.expect(2, "")
	c.send(3, "factors.solve", `{"x":1}`, []handle{2}, tqsio.NewComplexVector([]complex128{2, 8i}))
	if x := c.expect(3, "").arrays[0].Complex(); cmplx.Abs(x[0]-1)+cmplx.Abs(x[1]-2i) > 1e-14 {
		t.Errorf("x is %v", x)
	}
	c.send(4, "trace", `{}`, []handle{1})
	c.expect(4, "input")
}

func TestAFailureEndsOneCall(t *testing.T) {
	c := serve(t, Config{Memory: 64 << 20})
	c.build(1, 1, 1, 1, 1)
	for _, test := range []struct {
		op, body, kind, words string
		numbers               int
	}{
		{"hello", `{"protocol":0}`, "other", "one release", 0},
		{"factor", `{}`, "numerical", "singular", 0},
		{"multiply", `{"x":1}`, "input", "3 rows", 3},
		{"multiply", `{"x":2}`, "other", "a bug", 2},
		{"multiply", `{"x":1}`, "memory", "an array from Python", 9 << 20},
		{"open", `{"path":"missing.csv"}`, "missing", "missing.csv", 0},
	} {
		c.send(2, test.op, test.body, []handle{1}, tqsio.NewVector(make([]float64, test.numbers)))
		if message := c.expect(2, test.kind).Failure.Message; !strings.Contains(message, test.words) {
			t.Errorf("%s %s: %s", test.op, test.body, message)
		}
	}
}

func TestRunningAndWaitingCallsCanBeCancelled(t *testing.T) {
	const endless = `{"a":1,"step":1e-9,"steps":1000000000,"every":1000000000}`
	c := serve(t, Config{})
	c.build(1, -1, 0, 0, -1)
	for id := range handle(3) {
		c.send(2+id, "simulate", endless, []handle{1})
	}
	for _, id := range []handle{4, 2} {
		c.send(id, "release", `{}`, nil)
		c.expect(id, "other")
	}
}

func TestOtherCallsRunDuringACallback(t *testing.T) {
	c := serve(t, Config{})
	c.send(1, "from_products", `{"rows":2,"cols":2}`, nil)
	for id, f := handle(2), c.expect(1, ""); f.Op == "callback"; id, f = id+1, c.expect(1, "") {
		c.build(id, 1, 2, 3, 4)
		c.send(1, "answer", `{}`, nil, f.arrays[0])
	}
	c.send(100, "dense", `{}`, []handle{1})
	if got := c.expect(100, "").arrays[0].Real; !slices.Equal(got, []float64{1, 0, 0, 1}) {
		t.Errorf("the identity is %v", got)
	}
}

func TestPythonSpeaksTheSameProtocol(t *testing.T) {
	source, err := os.ReadFile("../../python/tqs/_child.py")
	if err != nil || !strings.Contains(string(source), fmt.Sprintf("PROTOCOL = %d\n", protocol)) {
		t.Errorf("it does not have protocol %d: %v", protocol, err)
	}
}
