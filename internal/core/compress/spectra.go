package compress

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// spectra is an input-normal matrix with the SVD of each of its Hankel blocks.
type spectra struct {
	*form.Piece
	// The message against each state: its singular values σ as the first row, over the vectors V that
	// order the state by them. Both ends of a cut edge read the same V, so they truncate alike.
	svd   sweep.PortValues
	floor float64
}

// hankelSpectra sweeps the transpose for V·Σ, a square root of each state's output Gramian.
// With the inputs orthonormal, Σ holds the singular values of the Hankel block.
func hankelSpectra(r *sweep.Run, a *form.Piece, floor float64) (*spectra, error) {
	s := &spectra{a, sweep.NewPortValues(a.Shape), floor}
	// A symmetric form's outputs within a subtree are orthonormal too, so only the way down is needed, and serves both states of an edge.
	if a.Symmetric {
		s.svd.Up = s.svd.Down
	} else if err := r.Up(a.Shape, sweep.Quiet, s.svd.Up, s.rise); err != nil {
		return nil, err
	}
	return s, r.Down(a.Shape, "compress", s.svd.Down, s.fall)
}

func (s *spectra) rise(w *sweep.Scratch, k int) error {
	return s.send(w, s.svd.Up, k, s.Down[k], weightedBasis(w, s.Piece, k, tree.Row, s.weights(w, k)))
}

func (s *spectra) fall(w *sweep.Scratch, k int) error {
	kids := s.Children(k)
	if len(kids) == 0 {
		return nil
	}
	var f form.Flat
	s.Flatten(w, k, &f)
	weighted, at := s.weights(w, k).Right(w, dense.Trans, f.InAt[len(kids)], f.Corner, f.OutAt, form.Unread{At: f.InAt})
	for port, c := range kids {
		if err := s.send(w, s.svd.Down, c, s.Up[c], form.Without(w, weighted, f.InAt, at, port)); err != nil {
			return err
		}
	}
	return nil
}

// weights returns the V·Σ that arrive at node k.
func (s *spectra) weights(w *sweep.Scratch, k int) form.Weights {
	weights := form.Arriving(w, &s.svd, k)
	for port := range weights {
		switch weight := &weights[port]; {
		case s.Symmetric && port < len(weights)-1:
			weight.Cols = form.Unchanged
		case weight.Cols > 0:
			sigma, vectors := weight.Data[:weight.Cols], weight.Data[weight.Cols:]
			scaled := w.Numbers(len(vectors))
			for at := 0; at < len(vectors); at += len(sigma) {
				for j, v := range sigma {
					scaled[at+j] = vectors[at+j] * v
				}
			}
			weight.Data = scaled
		}
	}
	return weights
}

// send overwrites some rows of m, and leaves their SVD at an edge.
func (s *spectra) send(w *sweep.Scratch, messages sweep.Parcels, edge, rows int, m dense.Corner) error {
	// A state of one number, or one that only one number sees, is common at the leaves of a network.
	if count := rows * m.Stride; min(rows, m.Stride) == 1 {
		if sigma := w.Norm(m.Data[:count]); sigma > max(s.floor, 0x1p-1000) && dense.Finite(sigma) {
			message := w.LastingNumbers(1 + rows)
			message[0], message[1] = sigma, 1
			for i := 0; rows > 1 && i < rows; i++ {
				message[1+i] = m.Data[i] / sigma
			}
			messages.SetNumbers(edge, message, 1+rows, 1)
			return nil
		}
	}
	sigma, vectors, err := w.LeadingSingular(m.Mat(rows, m.Stride), s.floor)
	message := dense.Corner{Data: w.LastingNumbers((1 + rows) * len(sigma)), Stride: len(sigma)}
	copy(message.Data, sigma)
	message.From(1, 0).Set(rows, len(sigma), dense.NoTrans, dense.Corner{Data: vectors.Data, Stride: vectors.Stride})
	messages.SetNumbers(edge, message.Data, 1+rows, len(sigma))
	return err
}

// truncated projects each state on its leading singular vectors: S[a,b] becomes V_aᵀ·S[a,b]·V_b.
func (s *spectra) truncated(r *sweep.Run, t Truncation) (*form.Piece, error) {
	down, up := s.svd.Ranks(func(message dense.Mat) int { return t.Rank(message.Data[:message.Cols]) })
	b, err := form.Allocate(r, s.Shape, up, down, s.Storage)
	if err != nil {
		return nil, err
	}
	leaving := sweep.PortValues{Shape: s.Shape, Up: s.svd.Down, Down: s.svd.Up}
	return b, r.Each(s.Shape, func(w *sweep.Scratch, k int) error {
		var f form.Flat
		s.Flatten(w, k, &f)
		inAt, outAt := b.PortsAt(w, k)
		f.Corner, f.OutAt = leading(form.Arriving(w, &s.svd, k), outAt).Left(w, f.Corner, f.OutAt, form.Unread{At: f.InAt, Upper: s.Symmetric})
		f.Corner, f.InAt = leading(form.Arriving(w, &leaving, k), inAt).Right(w, dense.NoTrans, f.Rows(), f.Corner, f.InAt, form.Unread{At: f.OutAt, Upper: s.Symmetric})
		return b.Unflatten(k, &f)
	})
}

// leading narrows a node's messages to the singular vectors that are kept, given where the new ports start.
func leading(messages form.Weights, at []int) form.Weights {
	for port := range messages {
		if m := &messages[port]; m.Cols != form.Unchanged {
			m.Data, m.Cols = m.Data[m.Stride:], at[port+1]-at[port]
		}
	}
	return messages
}
