package compress

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// retryRoom is how far below the first cutoff singular values are kept, in case it proves too coarse.
const retryRoom = 32

// Compress returns a with minimal ranks, to a checked tolerance.
func Compress(r *sweep.Run, a *form.Piece, want Accuracy) (*form.Piece, error) {
	exact, err := NewTarget(r, a.Shape, apply.OperatorOf(r, a), want.Seed)
	if err != nil {
		return nil, err
	}
	normalised := Normalised
	if a.Symmetric {
		normalised = Symmetrised
	}
	normal, err := normalised(r, a)
	if err != nil {
		return nil, err
	}
	return fromNormal(r, normal, exact, want, a.Error)
}

// InPlace truncates a, which is the target in a form with too large ranks, and adds an inherited error to the result's.
// It may overwrite a.
func InPlace(r *sweep.Run, a *form.Piece, exact Target, want Accuracy, inherited float64) (_ *form.Piece, err error) {
	asymmetry := math.Inf(1)
	if exact.Asymmetry > 0 {
		asymmetry, err = Asymmetry(r, a)
	}
	switch {
	case err != nil:
	case a.Symmetric && !a.Interpolative:
		err = symmetrise(r, a, a)
	case a.Symmetric || asymmetry <= exact.Asymmetry:
		a, err = Symmetrised(r, a)
	case a.Interpolative:
		a, err = Normalised(r, a)
	default:
		err = Normalise(r, a, a)
	}
	if err != nil {
		return nil, err
	}
	return fromNormal(r, a, exact, want, inherited)
}

// fromNormal is InPlace for an input-normal matrix, or a symmetric one with orthonormal bases.
func fromNormal(r *sweep.Run, a *form.Piece, exact Target, want Accuracy, inherited float64) (*form.Piece, error) {
	spectra, err := hankelSpectra(r, a, max(EdgeShare*want.Tol*exact.Norm, exact.Noise)/retryRoom)
	if err != nil {
		return nil, err
	}
	c, err := Approximate(r, exact, want, func(t Truncation) (*form.Piece, error) { return truncated(r, spectra, t) })
	if err != nil {
		return nil, err
	}
	c.Error = min(c.Error+inherited, 1)
	return c, nil
}

// spectra is an input-normal matrix with the SVD of each of its Hankel blocks.
type spectra struct {
	*form.Piece
	// The message against each state: its singular values σ as the first row, over the vectors V that
	// order the state by them. Both ends of a cut edge read the same V, so they truncate alike.
	svd sweep.PortValues
}

func singularValues(message dense.Mat) []float64 {
	if message.Rows == 0 {
		return nil
	}
	return message.Row(0)
}

func singularVectors(message dense.Mat, rank int) dense.Mat {
	return message.View(1, 0, max(message.Rows-1, 0), rank)
}

// hankelSpectra sweeps the transpose for V·Σ, a square root of each state's output Gramian.
// With the inputs orthonormal, Σ holds the singular values of the Hankel block.
func hankelSpectra(r *sweep.Run, a *form.Piece, floor float64) (spectra, error) {
	svd := sweep.NewPortValues(a.Shape)
	message := func(w *sweep.Scratch, m dense.Mat) (dense.Mat, error) {
		sigma, vectors, err := w.LeadingSingular(m, floor)
		message := w.Lasting(1+m.Rows, len(sigma))
		copy(message.Row(0), sigma)
		dense.Copy(singularVectors(message, len(sigma)), vectors)
		return message, err
	}
	// weight returns the V·Σ that arrives by a port.
	weight := func(w *sweep.Scratch, k, port int) dense.Mat {
		arriving := svd.Arriving(k, port)
		vectors := singularVectors(arriving, arriving.Cols)
		scaled := w.Temp(vectors.Rows, vectors.Cols)
		dense.Copy(scaled, vectors)
		dense.ScaleColumns(scaled, singularValues(arriving))
		return scaled
	}
	if !a.Symmetric {
		return spectra{a, svd}, r.Exchange("compress", svd, func(w *sweep.Scratch, k, to int) (dense.Mat, error) {
			return message(w, weightedRow(w, a.Spinner(w, k), dense.Trans, to, func(port int) dense.Mat { return weight(w, k, port) }))
		})
	}
	// A symmetric form's outputs within a subtree are orthonormal too, so only the way down is needed, and serves both states of an edge.
	svd.Up = svd.Down
	return spectra{a, svd}, r.Down(a.Shape, "compress", svd.Down, func(w *sweep.Scratch, k int) (err error) {
		kids := a.Children(k)
		if len(kids) == 0 {
			return nil
		}
		sp := a.Spinner(w, k)
		above := weight(w, k, sp.ParentPort())
		for port := 0; port < len(kids) && err == nil; port++ {
			row := sp.InnerRow(port)
			m := w.Temp(row.Rows, row.Cols+above.Cols)
			dense.Copy(m.ColView(0, row.Cols), row)
			w.Mul(dense.NoTrans, sp.Block(port, sp.ParentPort()), above, m.ColView(row.Cols, above.Cols))
			m, err = message(w, m)
			svd.Down.Set(kids[port], m)
		}
		return err
	})
}

// truncated projects each state on its leading singular vectors: S[a,b] becomes V_aᵀ·S[a,b]·V_b.
func truncated(r *sweep.Run, s spectra, t Truncation) (*form.Piece, error) {
	down, up := s.svd.Ranks(func(message dense.Mat) int { return t.Rank(singularValues(message)) })
	return form.AssembleAs(r, s.Shape, up, down, s.Storage, func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		old, own := s.Operand(w, k, 0), sp.OwnPort()
		for a, b := range sp.Blocks {
			w.Reset()
			block, dst := old.Block(a, b), sp.Block(a, b)
			if dst.Empty() {
				continue
			}
			if b != own {
				block = w.Product(dense.NoTrans, block, singularVectors(s.svd.Leaving(k, b), dst.Cols))
			}
			if a != own {
				block = w.Product(dense.Trans, singularVectors(s.svd.Arriving(k, a), dst.Rows), block)
			}
			dense.Copy(dst, block)
		}
		return nil
	})
}
