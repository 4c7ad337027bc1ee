package build

import (
	"iter"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// nodeShares is how many times the cutoff of one node the tolerance is, before the nodes are counted. Spares may miss by half of that.
	nodeShares = 2 * spareMargin
	// Another try lowers the cutoff so as to pass by a factor of two, but at least leastCut and at most mostCut times.
	leastCut, mostCut = 4, 64
	// seedsPerTry is more than one try draws on, so that the next one's samples are all new.
	seedsPerTry = 16
)

// FromEntries builds a TQS form from a number of entries that is linear in the size. It finds
// skeletons to well within the tolerance, checks them on exact rows and columns, and compresses them if there is cause.
func FromEntries(r *sweep.Run, m *Sampled, want compress.Accuracy) (*form.Piece, error) {
	if want.Exact {
		rows, err := m.denseRows(r)
		if err != nil {
			return nil, err
		}
		return exactFromDense(r, rows, want)
	}
	norm, err := sampledNorm(r, m, want.Seed)
	if err != nil {
		return nil, err
	}
	// The check adds the nodes' errors up in the fourth power.
	share, best := want.Tol/(nodeShares*math.Pow(float64(m.AllNodes), 0.25)), math.Inf(1)
	for effort := range compress.Attempts {
		seed := want.Seed + uint64(seedsPerTry*effort)
		a, missed, err := fromSkeletons(r, m, share*norm, effort, seed)
		if err != nil {
			return nil, err
		}
		if all, err := r.Everywhere(m.Shape, m.Symmetric && want.MaxRank == 0 && keepsEveryEntry(a)); all || err != nil {
			a.Error = min(dense.Eps, want.Tol)
			return a, err
		}
		exact, err := compress.NewTarget(r, a.Shape, apply.OperatorOf(r, a), seed)
		if err != nil {
			return nil, err
		}
		sampled, err := sampledError(r, m, a, exact.Norm, seed)
		if err != nil {
			return nil, err
		}
		// Exact rows seldom meet a lone entry that was small enough to drop.
		if sampled = max(sampled, compress.Relative(missed, exact.Norm)); sampled <= want.Tol/fitShares {
			if done, err := needsNoCompression(r, m, a, exact.Norm, want, sampled); done || err != nil {
				a.Error = sampled
				return a, err
			}
			a, err = compressChecked(r, a, exact, want, sampled)
			return a, AfterCheck(err, want, sampled)
		}
		// Where the entries' own rounding is what is left, more samples cannot help.
		if sampled > best/2 && sampled < compress.NoiseReach*dense.Eps {
			break
		}
		// Along a long path the nodes' errors add up in line, and the share must fall further.
		best, share, norm = min(best, sampled), share/min(max(2*fitShares*sampled/want.Tol, leastCut), mostCut), min(norm, exact.Norm)
	}
	return nil, &fault.ToleranceError{Tol: want.Tol, Reached: max(best, want.Tol), MaxRank: want.MaxRank}
}

// needsNoCompression reports whether the skeletons' matrix can stand. Compressing it takes longer than finding it, and
// saves about as much as a coarser tolerance with the same true error would. It is worth that only to keep a limit on ranks, to
// tame the rounding of large weights, or to halve a matrix that turns out symmetric.
func needsNoCompression(r *sweep.Run, m *Sampled, a *form.Piece, norm float64, want compress.Accuracy, missed float64) (bool, error) {
	if fits, err := keepsRankLimit(r, a, want); !fits || err != nil {
		return false, err
	}
	if m.Shared && !m.Mirrored {
		if asymmetry, err := compress.Asymmetry(r, a); err != nil || asymmetry <= norm*allowedAsymmetry(want, missed) {
			return false, err
		}
	}
	return compress.RoundsWell(r, a, norm)
}

// keepsRankLimit reports whether all pieces are within the user's, if there is one.
func keepsRankLimit(r *sweep.Run, a *form.Piece, want compress.Accuracy) (bool, error) {
	if want.MaxRank == 0 {
		return true, nil
	}
	return r.Everywhere(a.Shape, a.MaxRank() <= want.MaxRank)
}

// fromSkeletons returns the skeletons' matrix, and the most that any node missed.
// The state to the parent stands for x at the
// picked columns, and the one from it for b at the picked rows, so the blocks between inner ports are plain entries.
func fromSkeletons(r *sweep.Run, m *Sampled, cutoff float64, effort int, seed uint64) (a *form.Piece, missed float64, err error) {
	rows, cols, err := bothSkeletons(r, m, cutoff, effort, seed)
	if err != nil {
		return nil, 0, err
	}
	up, down := sweep.PortValues{Shape: m.Shape, Up: cols.picks, Down: rows.picks}.Ranks(func(picks dense.Mat) int { return picks.Rows })
	missed, err = r.Largest(m.Shape, max(slices.Max(rows.missed), slices.Max(cols.missed)))
	if err != nil {
		return nil, 0, err
	}
	a, err = form.Allocate(r, m.Shape, up, down, form.Storage{Interpolative: true, Symmetric: m.Symmetric})
	if err != nil {
		return nil, 0, err
	}
	return a, missed, r.Each(m.Shape, func(w *sweep.Scratch, k int) error {
		n, rowPoints, colPoints := a.Node(w, k), rows.candidates(w, k).points(), cols.candidates(w, k).points()
		for axis, s := range [...]*skeletons{tree.Row: rows, tree.Col: cols} {
			if basis := &n.Bases[axis]; basis.Rank > 0 {
				basis.SetPicks(w, s.orders[k][:basis.Rank])
				basis.SetWeights(s.weights.Get(k))
			}
		}
		rows.weights.Set(k, dense.Mat{})
		cols.weights.Set(k, dense.Mat{})
		if m.Symmetric {
			return fillStrips(m.Entries, a.Strips(k, n), rowPoints)
		}
		return fillInner(w, m.Entries, a.Inner(w, k, n), rowPoints, colPoints)
	})
}

// fillStrips sets those of a symmetric node to the entries at its inner ports' points.
func fillStrips(entries Entries, strips iter.Seq2[int, dense.Mat], points dense.Mat) error {
	for at, strip := range strips {
		if err := fill(entries, strip, points.RowView(at, strip.Rows), points.RowView(0, strip.Cols)); err != nil {
			return err
		}
	}
	return nil
}

// fillInner is fillStrips for any other node.
func fillInner(w *sweep.Scratch, entries Entries, sp *form.Spinner, rows, cols dense.Mat) error {
	for port := range sp.OwnPort() + 1 {
		others := cols
		if port != sp.OwnPort() {
			before, after := sp.InAt[port], cols.Rows-sp.InAt[port+1]
			others = w.Temp(before+after, cols.Cols)
			dense.Copy(others.RowView(0, before), cols.RowView(0, before))
			dense.Copy(others.RowView(before, after), cols.RowView(sp.InAt[port+1], after))
		}
		if err := fill(entries, sp.InnerRow(port), rows.RowView(sp.OutAt[port], sp.OutSize(port)), others); err != nil {
			return err
		}
	}
	return nil
}

// bothSkeletons finds those of the rows and of the columns, and lets go of the cells.
func bothSkeletons(r *sweep.Run, m *Sampled, cutoff float64, effort int, seed uint64) (rows, cols *skeletons, err error) {
	across, err := newCells(r, m, tree.Col, seed)
	if err == nil {
		rows, err = findSkeletons(r, tree.Row, across, cutoff, effort)
	}
	if err != nil || m.Mirrored {
		return rows, rows, err
	}
	if !m.Shared {
		across, err = newCells(r, m, tree.Row, seed)
	}
	if err == nil {
		cols, err = findSkeletons(r, tree.Col, across, cutoff, effort)
	}
	return rows, cols, err
}
