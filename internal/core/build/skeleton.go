package build

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// A subtree with c candidates first takes leastSamples + samplesEach·c samples.
	leastSamples, samplesEach = 64, 2
	// ownCandidates bounds what a node's own rows count for there, since a large node seldom has as large a rank.
	ownCandidates = 64
	// redraws is how often a node tries again with more samples. They may double each time.
	redraws = 6
	// nearPlaces is how many nearest neighbours along the tree are sampled when there are no coordinates.
	nearPlaces = 12
)

// skeletons is one upsweep that picks, for each subtree, a few of its rows that stand for all of
// them towards the outside; or with axis Col, columns. A node's candidates are its children's
// picks and its own. The message holds the picked places, over the weight of what each stands for, over their Gramian.
type skeletons struct {
	*sweep.Run
	m      *Sampled
	axis   tree.Axis
	across *cells // the points of the other axis
	near   sweep.PortValues
	cutoff float64
	effort int // doubles the samples this often
	seed   uint64

	picks, bases sweep.Parcels
	// missed is, for each node, what it knowingly left out, or could not fit of its spares.
	missed []float64
}

func findSkeletons(r *sweep.Run, m *Sampled, axis tree.Axis, cutoff float64, effort int, seed uint64) (*skeletons, error) {
	other := axis.Other()
	s := &skeletons{
		Run: r, m: m, axis: axis, across: newCells(m.Points[other], m.Order[other]), cutoff: cutoff, effort: effort, seed: seed,
		picks: make(sweep.Parcels, m.Len()), bases: make(sweep.Parcels, m.Len()), missed: make([]float64, m.Len()),
	}
	if m.Invented {
		s.near = sweep.NewPortValues(m.Shape)
		if err := r.Exchange(sweep.Quiet, s.near, s.nearest); err != nil {
			return nil, err
		}
	}
	return s, r.Up(m.Shape, "sample "+axis.String(), s.picks, s.visit)
}

// nearest sends the places across that are fewest steps from the edge, over their steps.
func (s *skeletons) nearest(w *sweep.Scratch, k, to int) (dense.Mat, error) {
	count, own := nearPlaces<<s.effort, s.m.ownPlaces(s.axis.Other(), k)
	found := samplerOf(w).near[:0]
	for i := range min(own.Len(), count) {
		found = append(found, [2]float64{float64(own.Lo + i*own.Len()/min(own.Len(), count)), 0})
	}
	for port, kids := 0, len(s.m.Children(k)); port < kids+2; port++ {
		if port != to && port != kids {
			for j, message := 0, s.near.Arriving(k, port); j < message.Cols; j++ {
				found = append(found, [2]float64{message.At(0, j), message.At(1, j) + 1})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) })
	message := w.Lasting(2, min(count, len(found)))
	for j := range message.Cols {
		message.Set(0, j, found[j][0])
		message.Set(1, j, found[j][1])
	}
	samplerOf(w).near = found
	return message, nil
}

// candidates returns node k's, in the order of its inner ports.
func (s *skeletons) candidates(w *sweep.Scratch, k int) (places []int, weights []float64) {
	own, count := s.m.ownPlaces(s.axis, k), s.m.Size(s.axis, k)
	for _, c := range s.m.Children(k) {
		count += s.picks.Get(c).Cols
	}
	places, weights = w.ZeroInts(count)[:0], w.Temp(1, count).Data[:0]
	for _, c := range s.m.Children(k) {
		for j, picks := 0, s.picks.Get(c); j < picks.Cols; j++ {
			places, weights = append(places, int(picks.At(0, j))), append(weights, picks.At(1, j))
		}
	}
	for place := own.Lo; place < own.Hi; place++ {
		places, weights = append(places, place), append(weights, 1)
	}
	return places, weights
}

// weighted sets m to the candidates' entries at some samples, times the weights of both.
func (s *skeletons) weighted(w *sweep.Scratch, m dense.Mat, places []int, weights []float64, samples draw) error {
	err := s.m.lines(w, m, s.axis, places, samples.places)
	w.ScaleRowsAndColumns(m, weights, samples.weights)
	return err
}

// sampleCounts returns how many samples to take, and how many at most to reach all of the subtree's surface.
func (s *skeletons) sampleCounts(k, candidates int) (want, most int) {
	// A subtree of n points in d dimensions has about n^(1−1/d) on its surface, each with some dozens of close neighbours.
	// More than three dimensions count as three, or all points would be samples.
	const perSurfacePoint, solid = 64, 3
	want = (leastSamples + samplesEach*(candidates-max(s.m.Size(s.axis, k)-ownCandidates, 0))) << s.effort
	surface := math.Pow(float64(s.m.Subtree[s.axis][k].Len()), 1-1/float64(min(s.across.points.Cols, solid)))
	return want, max(4*want, int(perSurfacePoint*surface)<<s.effort)
}

func (s *skeletons) visit(w *sweep.Scratch, k int) error {
	places, weights := s.candidates(w, k)
	if len(places) == 0 {
		s.picks.Set(k, dense.Mat{Rows: 2})
		return nil
	}
	sampler := samplerOf(w)
	sampler.aim(s.across, s.m.Subtree[s.axis.Other()][k], s.m.Points[s.axis], places)
	sampler.source = sweep.NodeRandom(s.seed+uint64(s.axis), s.m.Position(k))
	want, most := s.sampleCounts(k, len(places))
	var failed draw // the spares that an earlier try did not fit
	for redraw := 0; ; redraw++ {
		sampler.draw(want, most)
		drawn := len(sampler.sample.places)
		sampler.sample.join(failed)
		for j := 0; s.m.Invented && j < s.near.Down.Get(k).Cols; j++ {
			sampler.sample.add(int(s.near.Down.Get(k).At(0, j)), 1)
		}
		fit, err := s.fit(w, places, weights, sampler.sample)
		if err != nil {
			return err
		}
		trial, err := s.try(w, fit, most)
		if err != nil {
			return err
		}
		if trial.passed || redraw == redraws {
			s.missed[k] = max(fit.dropped, trial.worstRow)
			s.keep(w, k, places, weights, fit.picked, fit.basis)
			return s.Foresee(len(fit.picked), s.m.Subtree[s.axis][k].Len(), s.m.Count(s.axis))
		}
		failed.join(trial.worst(sampler.spare, max(want, len(failed.places))))
		// Once a good part of the spares are samples, the rest no longer speak for the points between them.
		if 4*len(failed.places) > len(sampler.spare.places) || len(sampler.spare.places) < drawn {
			want = 2 * max(want, drawn)
			most = max(2*most, want)
		}
	}
}

// skeleton is some of a node's candidates, and the basis for which all of them ≈ basisᵀ·those at the samples.
type skeleton struct {
	places, picked  []int
	weights         []float64
	basis           dense.Mat
	cutoff, dropped float64
}

func (s *skeletons) fit(w *sweep.Scratch, places []int, weights []float64, samples draw) (skeleton, error) {
	block := w.Temp(len(places), len(samples.places))
	if err := s.weighted(w, block, places, weights, samples); err != nil {
		return skeleton{}, err
	}
	size := w.Norm(dense.Packed(block))
	if !dense.Finite(size) {
		return skeleton{}, fault.Overflow("the matrix's norm")
	}
	// Below the rounding of the entries themselves, everything has full rank.
	fit := skeleton{places: places, weights: weights, cutoff: max(s.cutoff, dense.Eps*size/2)}
	fit.picked, fit.basis, fit.dropped = interpolation(w, block, fit.cutoff)
	return fit, nil
}

// keep takes the weights out of the basis. A pick now weighs as much as all that it stands for: the norm of its row in the
// whole subtree's basis. That needs the children's Gramians, or the weights would grow without bound along a path.
func (s *skeletons) keep(w *sweep.Scratch, k int, places []int, weights []float64, picked []int, basis dense.Mat) {
	picks, plain := w.Lasting(2+len(picked), len(picked)), w.Lasting(basis.Rows, basis.Cols)
	for i, p := range picked {
		picks.Set(0, i, float64(places[p]))
		row := plain.Row(i)
		for j, v := range basis.Row(i) {
			row[j] = v * weights[p] / weights[j]
		}
	}
	weighted, gram := basis, picks.RowView(2, len(picked))
	from, to := dense.Strips{Rest: plain}, dense.Strips{Rest: weighted}
	for _, c := range s.m.Children(k) {
		child := s.picks.Get(c)
		w.Mul(dense.NoTrans, from.Cols(child.Cols), child.RowView(2, child.Cols), to.Cols(child.Cols))
	}
	dense.Copy(to.Rest, from.Rest)
	w.Gemm(dense.NoTrans, dense.Trans, 1, weighted, plain, 0, gram)
	for i := range picked {
		picks.Set(1, i, math.Sqrt(max(gram.At(i, i), 1)))
	}
	s.picks.Set(k, picks)
	s.bases.Set(k, plain)
}

// interpolation picks rows of m, which it overwrites, and returns their numbers and the
// basis for which m ≈ basisᵀ·m[picked], to within dropped ≤ cutoff in each row.
func interpolation(w *sweep.Scratch, m dense.Mat, cutoff float64) (picked []int, basis dense.Mat, dropped float64) {
	order := w.ZeroInts(m.Rows)
	rank, dropped := w.PivotedLQ(m, cutoff, order)
	rest := w.Temp(rank, m.Rows-rank)
	dense.CopyT(rest, m.View(rank, 0, rest.Cols, rank))
	w.SolveLower(dense.Trans, m.View(0, 0, rank, rank), rest)
	basis = w.Temp(rank, m.Rows)
	basis.Zero()
	for i := range rank {
		row := basis.Row(i)
		row[order[i]] = 1
		for j, v := range rest.Row(i) {
			row[order[rank+j]] = v
		}
	}
	return order[:rank], basis, dropped
}
