package transport

import (
	"context"
	"io"
	"runtime"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// recording plays bytes back in chunks of a few.
type recording struct{ bytes []byte }

func (*recording) Context() context.Context { return context.Background() }
func (*recording) SendMsg(any) error        { return nil }

func (r *recording) RecvMsg(m any) error {
	n, c := min(len(r.bytes), 61), m.(*chunk)
	if c.bytes, r.bytes = append(c.bytes, r.bytes[:n]...), r.bytes[n:]; n == 0 {
		return io.EOF
	}
	return nil
}

// everyKind has each kind of field that an envelope may.
type everyKind struct {
	Text    string
	Bytes   []byte
	Numbers []float64
	Pair    [2]int
	Names   map[string][]string
	Next    *everyKind
}

func FuzzRead(f *testing.F) {
	var seed Stream
	for _, envelope := range []everyKind{{}, {"a", []byte{1}, []float64{2}, [2]int{3, -4}, map[string][]string{"b": {"c"}}, &everyKind{Text: "d"}}} {
		testkit.Must(0, Write(&seed, &envelope))
		f.Add(slices.Clone(seed.out))
	}
	f.Add([]byte{5, 0, 0, 0, 0xdd, 0xff, 0xff, 0xff, 0xff})
	f.Add([]byte{0xff, 0xff, 0xff, 0xff})
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s := &Stream{grpc: &recording{data}, explain: fromClient}
		for err := error(nil); err == nil; {
			_, err = Read[everyKind](s)
		}
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20+512*uint64(len(data)) {
			t.Errorf("%d bytes took %d to decode", len(data), used)
		}
	})
}
