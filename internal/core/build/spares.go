package build

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A skeleton is tried on spares: outside points that it was not fitted to. A kernel that dies out within some reach
// can change from one point to the next however far both are from the subtree, so there the spares are all the points,
// or so many that the kernel is smooth between them.
const (
	// spareMargin is how much worse than the samples the spares may be fitted.
	spareMargin = 10
	// negligible is the part of the cutoff under which an entry lies beyond the reach.
	negligible = 1.0 / 16
	// A cell within reach is split until it is finest of the reach: about the length of exp, and a third of that of gauss.
	// Past sparesPerSample times the most samples, as in many dimensions, coarsest has to do.
	finest, coarsest, sparesPerSample = 1.0 / 24, 1.0 / 3, 16
)

// trial is how a skeleton fitted its spares.
type trial struct {
	passed   bool
	worstRow float64   // the most that one candidate misses
	misfits  []float64 // by spare, squared, in units of the cutoff
}

// try draws spares for the sampler's cells, and holds a skeleton against them.
func (s *skeletons) try(w *sweep.Scratch, fit skeleton) (trial, error) {
	dropped := fit.len() - len(fit.picked)
	if dropped == 0 {
		return trial{passed: true}, nil
	}
	sampler := samplerOf(w)
	reach, err := s.reach(w, fit)
	if err != nil {
		return trial{}, err
	}
	sampler.reach = reach
	if sampler.drawSpares(); len(sampler.lacks) > 0 {
		return trial{}, nil
	}
	// A panel of a usual node stays in the second-level cache.
	const panelWidth = 512
	spares := sampler.spare
	width, unit := min(panelWidth, spares.len()), 1/max(fit.cutoff, 0x1p-1000)
	t, rows := trial{misfits: w.Numbers(spares.len())}, w.Numbers(fit.len())
	clear(t.misfits)
	clear(rows)
	room, pickedRoom := w.Numbers(fit.len()*width), w.Numbers(len(fit.picked)*width)
	for _, panel := range (tree.Span{Hi: spares.len()}).Chunks(panelWidth) {
		m, picked := dense.Wrap(fit.len(), panel.Len(), room), dense.Wrap(len(fit.picked), panel.Len(), pickedRoom)
		if err := cmp.Or(s.Ctx.Err(), s.weighted(w, m, fit.draw, spares.part(panel.Lo, panel.Len()))); err != nil {
			return trial{}, err
		}
		for i, p := range fit.picked {
			copy(picked.Row(i), m.Row(p))
		}
		w.Gemm(dense.Trans, dense.NoTrans, -1, fit.basis, picked, 1, m)
		for i := range rows {
			sum, misfits := 0.0, t.misfits[panel.Lo:panel.Hi]
			for j, v := range m.Row(i) {
				v *= unit
				sum, misfits[j] = sum+v*v, misfits[j]+v*v
			}
			rows[i] += sum
		}
	}
	total := 0.0
	for _, sum := range rows {
		total += sum
	}
	// Each dropped candidate may miss the cutoff even at the samples.
	t.passed, t.worstRow = total <= spareMargin*spareMargin+float64(4*dropped), math.Sqrt(slices.Max(rows))/unit
	return t, nil
}

// worst returns at most count of the spares, those fitted worst, and casts doubt on their cells.
func (t trial) worst(s *sampler, count int) (worst draw) {
	order := slices.DeleteFunc(tree.Counting(len(t.misfits)), func(j int) bool { return t.misfits[j] <= 1/float64(len(t.misfits)) })
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.misfits[j], t.misfits[i]) })
	for _, j := range order[:min(count, len(order))] {
		worst.join(s.spare.part(j, 1))
		s.doubted[s.spareCells[j]] = true
	}
	return worst
}

// reach returns the least distance from which on a few candidates have only negligible entries at the samples, or +Inf.
func (s *skeletons) reach(w *sweep.Scratch, fit skeleton) (float64, error) {
	ends, samples := [2]int{0, fit.len() - 1}, samplerOf(w).sample
	if last := len(fit.picked) - 1; last >= 0 {
		ends = [2]int{fit.picked[0], fit.picked[last]}
	}
	some, heaviest := newDraw(w, len(ends), s.width()), slices.Max(fit.weights)
	for _, i := range ends {
		some.add(fit.points().Row(i), heaviest)
	}
	entries := w.Temp(some.len(), samples.len())
	if err := s.weighted(w, entries, some, samples); err != nil {
		return 0, err
	}
	small := func(v float64) bool { return math.Abs(v) <= negligible*fit.cutoff }
	reach := math.Inf(1)
	if !slices.ContainsFunc(dense.Packed(entries), small) {
		return reach, nil
	}
	distances, felt, others := w.Numbers(some.len() * samples.len())[:0], 0.0, samples.points()
	for i := range some.len() {
		own := Coordinates(some.points()).Row(i)
		for j, v := range entries.Row(i) {
			other := others.Row(j)
			if d := boxGap(own, own, other, other); small(v) {
				distances = append(distances, d)
			} else {
				felt = max(felt, d)
			}
		}
	}
	for _, d := range distances {
		if d > felt {
			reach = min(reach, d)
		}
	}
	return reach, nil
}

// boxGap is the Euclidean distance between two boxes. It squares only ratios, which cannot leave the range.
func boxGap(lo, hi, otherLo, otherHi []float64) float64 {
	most, sum := 0.0, 0.0
	for d := range lo {
		switch gap := max(otherLo[d]-hi[d], lo[d]-otherHi[d]); {
		case gap > most:
			most, sum = gap, 1+sum*(most/gap)*(most/gap)
		case gap > 0 && dense.Finite(most):
			sum += (gap / most) * (gap / most)
		}
	}
	return most * math.Sqrt(sum)
}

// drawSpares splits the cells that were sampled further, level by level, and takes a second point from each. A spare that has
// become a sample proves nothing, so a doubted cell gives all its marks: a tight cluster can be fitted along one direction and not the others.
func (s *sampler) drawSpares() {
	s.spare.clear()
	s.spareCells = s.spareCells[:0]
	for ; len(s.heap) > 0 && len(s.lacks) == 0; s.heap, s.finer = s.finer, s.heap {
		s.finer = s.finer[:0]
		generous := len(s.heap)+s.spare.len() < sparesPerSample*s.most
		searching := s.spikes.reach > 0 && len(s.heap)+s.spare.len() < s.spikes.spares+s.want
		for _, c := range s.heap {
			width, distance := s.measure(c.id)
			lo, hi := s.box(c.id)
			near := !dense.Finite(s.reach) || boxGap(s.lo, s.hi, lo, hi) < s.reach
			coarse := width > coarsest*s.reach || (generous && (width > finest*s.reach || width > widest*distance))
			if searching && boxGap(s.lo, s.hi, lo, hi) < s.spikes.reach {
				near, coarse = true, true
			}
			switch cell := &s.all[c.id]; {
			case (!near || !coarse) && len(s.doubted) > 0 && s.doubted[c.id]:
				for _, row := range s.marks(c.id) {
					s.spare.add(s.points.Row(row), math.Sqrt(float64(cell.count)/2))
				}
			case !near || !coarse:
				if front := s.front(c, width); front >= 0 {
					s.spare.add(s.points.Row(front), math.Sqrt(float64(cell.count)))
				}
			case !cell.open:
				s.lacks = append(s.lacks, c.id)
			case cell.isSmall():
				s.addAll(&s.spare, c.id)
			default:
				s.finer = append(s.finer, seen{id: cell.parts[0], taken: c.taken}, seen{id: cell.parts[1], taken: c.taken})
			}
			for len(s.spareCells) < s.spare.len() {
				s.spareCells = append(s.spareCells, c.id)
			}
		}
	}
}
