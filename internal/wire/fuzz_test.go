package wire

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/internal/raw"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/transport"
)

// streamsTo serves a handler in memory, and returns the function that opens a stream to it.
func streamsTo(f *testing.F, handle func(*transport.Stream) error) func(context.Context) *transport.Stream {
	network := transport.InMemory()
	server, client := testkit.Must(transport.Listen(transport.Config{Listen: "worker", Network: network})), transport.NewClient(network, nil)
	server.Serve(handle)
	f.Cleanup(func() { _, _ = client.Close(), server.Close() })
	return func(ctx context.Context) *transport.Stream { return testkit.Must(client.Open(ctx, "worker")) }
}

// sampleInputs returns one input of each kind, on a tree of two nodes.
func sampleInputs() []job.Input {
	shape := testkit.Must(tree.NewShape(tree.Outline{Parent: []int{1, -1}, Rows: []int{1, 1}, Cols: []int{1, 1}}))
	ranks := testkit.Must(form.NewRanks(shape, []int{1, 0}, []int{1, 0}, form.Storage{}))
	square, order, spans := dense.Wrap(2, 2, []float64{1, 2, 3, 4}), []int{0, 1}, []tree.Span{{Hi: 1}, {Hi: 2}}
	t := testkit.Must(tree.New(tree.Spec{Parent: []int{1, -1}, Size: [2][]int{{1, 1}, {1, 1}}}))
	formula := job.Formula{IsKernel: true, Kernel: kernel.Spec{Name: "exp", Length: 1, Scale: 1}, Points: [2]tree.Table{tree.InMemory(square), tree.InMemory(square)}}
	return []job.Input{
		nil,
		job.Vectors(square),
		job.Leaks{Sums: square.Row(0)},
		job.Drive{Inputs: order, Values: square},
		job.Dense{DenseRows: &build.DenseRows{Shape: shape, Row: order, Column: order, Subtree: spans, Source: build.InMemory(square)}},
		job.Sparse{SparseRows: &tree.SparseRows{Shape: shape, RowAt: []int{0, 1, 1}, Entries: []tree.Entry{{Col: 1, Value: 2}}}},
		testkit.Must(formula.On(t)(t.Whole())),
		&job.Numbers{Ranks: ranks},
		&job.Rows{Shape: shape, Users: job.Users{order}, Table: tree.InMemory(square)},
		&job.MatrixFile{Stretch: job.Stretch{Runs: spans}},
		&job.VectorFile{Stripes: spans},
	}
}

// A stream takes only whole numbers as raw bytes, so calls are padded to a multiple of their size.
func FuzzReceiveCall(f *testing.F) {
	record := streamsTo(f, func(s *transport.Stream) error {
		var call []byte
		for word := make([]float64, 1); s.ReadFloats(word) == nil; {
			call = raw.AppendFloats(call, word)
		}
		f.Add(call)
		return nil
	})
	for _, in := range sampleInputs() {
		s := record(f.Context())
		testkit.Must(0, errors.Join(SendCall(s, Call{}, in), s.WriteInts([]int{0}), s.Finish()))
	}
	receive := streamsTo(f, func(s *transport.Stream) error {
		host := job.Host{Memory: 256 << 20}
		defer host.Close()
		_, _, err := ReceiveCall(s, &host)
		return err
	})
	f.Fuzz(func(t *testing.T, call []byte) {
		words := make([]float64, len(call)/raw.Size+1)
		raw.Floats(words, slices.Concat(call, make([]byte, raw.Size)))
		s := receive(t.Context())
		if err := errors.Join(s.WriteFloats(words), s.Finish()); err != nil && strings.Contains(err.Error(), "internal fault") {
			t.Error(err)
		}
	})
}
