package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// retryRoom is how far below the first cutoff singular values are kept, in case it proves too coarse.
const retryRoom = 32

// Compress returns a with minimal ranks, to a checked tolerance.
func (r *Run) Compress(a *Piece, want Accuracy) (*Piece, error) {
	exact, err := r.newTarget(a.Shape, r.operator(a), want.Seed)
	if err != nil {
		return nil, err
	}
	normal, err := r.normalised(a)
	if err != nil {
		return nil, err
	}
	return r.compressNormal(normal, exact, want, a.Error)
}

// compressTo truncates a, which is the target in a form with too large ranks, and adds an inherited error to the result's.
// It overwrites a.
func (r *Run) compressTo(a *Piece, exact target, want Accuracy, inherited float64) (*Piece, error) {
	if err := r.normalise(a, a); err != nil {
		return nil, err
	}
	return r.compressNormal(a, exact, want, inherited)
}

// compressNormal is compressTo for an input-normal matrix.
func (r *Run) compressNormal(a *Piece, exact target, want Accuracy, inherited float64) (*Piece, error) {
	spectra, err := r.hankelSpectra(a, max(edgeShare*want.Tol*exact.norm, exact.noise)/retryRoom)
	if err != nil {
		return nil, err
	}
	c, err := r.approximate(exact, want, func(t truncation) (*Piece, error) { return r.truncated(spectra, t) })
	if err != nil {
		return nil, err
	}
	c.Error = min(c.Error+inherited, 1)
	return c, nil
}

// spectra is an input-normal matrix with the SVD of each of its Hankel blocks.
type spectra struct {
	*Piece
	// The message against each state: its singular values σ as the first row, over the vectors V that
	// order the state by them. Both ends of a cut edge read the same V, so they truncate alike.
	svd portValues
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
func (r *Run) hankelSpectra(a *Piece, floor float64) (spectra, error) {
	svd := newPortValues(a.Shape)
	return spectra{a, svd}, r.exchange("compress", svd, func(w *scratch, k, to int) (dense.Mat, error) {
		sp := a.spinnerIn(w, k)
		m := w.weightedRow(sp, dense.Trans, to, func(port int) dense.Mat {
			message := svd.arriving(k, port)
			return singularVectors(message, message.Cols)
		})
		parts := strips{m}
		for port := range sp.parentPort() + 1 {
			if port == sp.ownPort() {
				parts.cols(a.Size(Row, k))
			} else if port != to {
				sigma := singularValues(svd.arriving(k, port))
				scaleColumns(parts.cols(len(sigma)), sigma)
			}
		}
		sigma, vectors, err := w.leftSingular(m, floor)
		message := w.lasting(1+m.Rows, len(sigma))
		copy(message.Row(0), sigma)
		dense.Copy(singularVectors(message, len(sigma)), vectors)
		return message, err
	})
}

// truncated projects each state on its leading singular vectors: S[a,b] becomes V_aᵀ·S[a,b]·V_b.
func (r *Run) truncated(s spectra, t truncation) (*Piece, error) {
	down, up := s.svd.ranks(func(message dense.Mat) int { return t.rank(singularValues(message)) })
	return r.assemble(s.Shape, up, down, func(w *scratch, k int, sp *spinner) error {
		old, own := s.operandIn(w, k, 0), sp.ownPort()
		for a, b := range sp.blocks {
			w.reset()
			block, dst := old.block(a, b), sp.block(a, b)
			if dst.Empty() {
				continue
			}
			if b != own {
				block = w.product(dense.NoTrans, block, singularVectors(s.svd.leaving(k, b), dst.Cols))
			}
			if a != own {
				block = w.product(dense.Trans, singularVectors(s.svd.arriving(k, a), dst.Rows), block)
			}
			dense.Copy(dst, block)
		}
		return nil
	})
}
