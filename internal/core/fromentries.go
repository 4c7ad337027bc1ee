package core

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FromEntries builds a TQS form from a number of entries that is linear in the size. It finds
// skeletons to well within the tolerance, checks them on exact rows and columns, and compresses.
func (r *Run) FromEntries(m *Sampled, want Accuracy) (*Piece, error) {
	if want.Exact {
		return r.exactFromDense(m.denseRows(), want)
	}
	norm, err := r.sampledNorm(m, want.Seed)
	if err != nil {
		return nil, err
	}
	// The check adds the nodes' errors up in the fourth power.
	share, best := want.Tol/(40*math.Pow(float64(m.allNodes), 0.25)), math.Inf(1)
	for effort := range attempts {
		seed := want.Seed + uint64(16*effort)
		a, missed, err := r.interpolated(m, share*norm, effort, seed)
		if err != nil {
			return nil, err
		}
		exact, err := r.newTarget(a.Shape, r.operator(a), seed)
		if err != nil {
			return nil, err
		}
		sampled, err := r.sampledError(m, a, exact.norm, seed)
		if err != nil {
			return nil, err
		}
		// Exact rows seldom meet a lone entry that was small enough to drop.
		if sampled = max(sampled, relative(missed, exact.norm)); sampled <= want.Tol/3 {
			return r.compressSampled(a, exact, want, sampled)
		}
		// Where the entries' own rounding is what is left, more samples cannot help.
		if sampled > best/2 && sampled < noiseReach*eps {
			break
		}
		// Along a long path the nodes' errors add up in line, and the share must fall further.
		best, share, norm = min(best, sampled), share/min(max(6*sampled/want.Tol, 4), 64), min(norm, exact.norm)
	}
	return nil, &ToleranceError{Tol: want.Tol, Reached: max(best, want.Tol), MaxRank: want.MaxRank}
}

// compressSampled leaves room for twice the estimated error of the samples.
func (r *Run) compressSampled(a *Piece, exact target, want Accuracy, sampled float64) (*Piece, error) {
	rest := want
	rest.Tol -= 2 * sampled
	c, err := r.compressNormal(a, exact, rest, sampled)
	if failure, ok := errors.AsType[*ToleranceError](err); ok {
		failure.Tol, failure.Reached = want.Tol, failure.Reached+2*sampled
	}
	return c, err
}

// interpolated returns the input-normal form of the skeletons' matrix, and the most that any node missed.
// The state to the parent stands for x at the
// picked columns, and the one from it for b at the picked rows, so the blocks between inner ports are plain entries.
func (r *Run) interpolated(m *Sampled, cutoff float64, effort int, seed uint64) (a *Piece, missed float64, err error) {
	rows, err := r.skeletons(m, Row, cutoff, effort, seed)
	cols := rows
	if err == nil && !m.Mirrored {
		cols, err = r.skeletons(m, Col, cutoff, effort, seed)
	}
	if err != nil {
		return nil, 0, err
	}
	up, down := portValues{m.Shape, cols.picks, rows.picks}.ranks(func(picks dense.Mat) int { return picks.Cols })
	missed, err = r.largest(m.Shape, max(slices.Max(rows.missed), slices.Max(cols.missed)))
	if err != nil {
		return nil, 0, err
	}
	a, err = r.assemble(m.Shape, up, down, func(w *scratch, k int, sp *spinner) error {
		rowPlaces, _ := rows.candidates(w, k)
		colPlaces, _ := cols.candidates(w, k)
		if !sp.up.Empty() {
			dense.Copy(sp.up, cols.bases.get(k))
		}
		if !sp.down.Empty() {
			dense.CopyT(sp.down, rows.bases.get(k))
		}
		rows.bases.set(k, dense.Mat{})
		cols.bases.set(k, dense.Mat{})
		for port := range sp.ownPort() + 1 {
			others := colPlaces
			if port != sp.ownPort() {
				others = append(append(w.zeroInts(len(colPlaces))[:0], colPlaces[:sp.inAt[port]]...), colPlaces[sp.inAt[port+1]:]...)
			}
			if err := m.lines(w, sp.innerRow(port), Row, rowPlaces[sp.outAt[port]:sp.outAt[port+1]], others); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	return a, missed, r.normalise(a, a)
}
