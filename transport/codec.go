package transport

import (
	"sync/atomic"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
)

// chunk is one gRPC message: the next bytes of a stream.
type chunk struct {
	bytes []byte
	home  *spareBuffer // takes the bytes back once they are sent
}

// spareBuffer is a mem.BufferPool of one buffer. Unlike gRPC's own, it does not clear what will be overwritten.
type spareBuffer struct{ idle atomic.Pointer[[]byte] }

func (s *spareBuffer) Get(length int) *[]byte {
	if buffer := s.idle.Swap(nil); buffer != nil && cap(*buffer) >= length {
		return new((*buffer)[:length])
	}
	return new(make([]byte, length))
}

func (s *spareBuffer) Put(buffer *[]byte) { s.idle.Store(buffer) }

// chunkCodec passes bytes through, so that streams need no protobuf. It leaves the health service's messages to protobuf.
type chunkCodec struct{}

func (chunkCodec) Name() string { return "tqs" }

// Marshal hands the bytes to gRPC, which writes them later and then pools them; the sender must not touch them again.
func (chunkCodec) Marshal(v any) (mem.BufferSlice, error) {
	c, ok := v.(*chunk)
	if !ok {
		return encoding.GetCodecV2(proto.Name).Marshal(v)
	}
	return mem.BufferSlice{mem.NewBuffer(&c.bytes, c.home)}, nil
}

// Unmarshal copies into the chunk's own storage, since gRPC takes data back on return.
func (chunkCodec) Unmarshal(data mem.BufferSlice, v any) error {
	c, ok := v.(*chunk)
	if !ok {
		return encoding.GetCodecV2(proto.Name).Unmarshal(data, v)
	}
	for _, buffer := range data {
		c.bytes = append(c.bytes, buffer.ReadOnlyData()...)
	}
	return nil
}
