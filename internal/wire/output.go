package wire

import (
	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/transport"
)

type outputHeader struct {
	Figures  job.Figures
	Ranks    bool
	Stored   int
	Points   int64
	Wrote    bool
	Outcome  *evolve.Outcome
	Scales   *eigen.Scales
	Spectrum *eigen.Outcome
}

// Send writes an envelope and flushes it.
func Send[Envelope any](s *transport.Stream, envelope Envelope) error {
	w := &writer{Stream: s}
	put(w, envelope)
	return w.flush()
}

// SendResult ends a call that succeeded.
func SendResult(s *transport.Stream, reply Reply, out job.Output) error {
	w := &writer{Stream: s}
	put(w, reply)
	put(w, outputHeader{out.Figures, out.Ranks != nil, out.Stored, out.Points, out.Wrote, out.Outcome, out.Scales, out.Spectrum})
	if out.Ranks != nil {
		job.SendRanks(w, out.Ranks)
	}
	w.Mat(out.Vectors)
	return w.flush()
}

// ReceiveOutput reads what follows the last Reply of a call on a piece that succeeded.
func ReceiveOutput(s *transport.Stream, piece *tree.Shape) (job.Output, error) {
	r := &reader{Stream: s}
	header := get[outputHeader](r)
	out := job.Output{Figures: header.Figures, Stored: header.Stored, Points: header.Points, Wrote: header.Wrote, Outcome: header.Outcome}
	out.Scales, out.Spectrum = header.Scales, header.Spectrum
	if header.Ranks {
		out.Ranks = job.ReceiveRanks(r, piece)
	}
	out.Vectors = r.Mat()
	return out, r.err
}
