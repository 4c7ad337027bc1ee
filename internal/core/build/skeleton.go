package build

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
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
// picks and its own. The message has a row for each pick: its point, the weight of what it stands for, and its row of their Gramian.
type skeletons struct {
	*sweep.Run
	m      *Sampled
	axis   tree.Axis
	across *cells // the points of the other axis
	near   sweep.PortValues
	cutoff float64
	effort int // doubles the samples this often

	// A basis is kept as its Order, which starts with the picks, and the weights of the others.
	picks, weights sweep.Parcels
	orders         [][]int32
	// missed is, for each node, what it knowingly left out, or could not fit of its spares.
	missed []float64

	// These are the state of the rounds.
	mu      sync.Mutex
	lacking []lack
	passed  atomic.Int64
	sent    bool
}

// lack is a node's draw that needed a cell which was not open.
type lack struct {
	node int
	query
}

func findSkeletons(r *sweep.Run, axis tree.Axis, across *cells, cutoff float64, effort int) (*skeletons, error) {
	m := across.m
	across.spikes = m.spikes(cutoff, effort)
	s := &skeletons{
		Run: r, m: m, axis: axis, across: across, cutoff: cutoff, effort: effort,
		picks: make(sweep.Parcels, m.Len()), weights: make(sweep.Parcels, m.Len()), orders: make([][]int32, m.Len()),
		missed: make([]float64, m.Len()),
	}
	if m.Invented {
		s.near = sweep.NewPortValues(m.Shape)
		if err := r.Exchange(sweep.Quiet, s.near, s.nearest); err != nil {
			return nil, err
		}
	}
	err := s.runRounds()
	s.across, s.near = nil, sweep.PortValues{}
	return s, err
}

// width returns how many numbers a point has.
func (s *skeletons) width() int { return s.m.Points[s.axis].Cols }

// nearest sends the points across that are fewest steps from the edge, each followed by its steps.
func (s *skeletons) nearest(w *sweep.Scratch, k, to int) (dense.Mat, error) {
	own, width := s.m.ownPoints(s.axis.Other(), k), s.width()
	most, kids := nearPlaces<<s.effort, len(s.m.Children(k))
	found, count := w.Temp(most*(kids+2), width+1), 0
	add := func(point []float64, steps float64) {
		copy(found.Row(count), point)
		found.Set(count, width, steps)
		count++
	}
	for i := range min(own.Rows, most) {
		add(own.Row(i*own.Rows/min(own.Rows, most)), 0)
	}
	for port := range kids + 2 {
		if port != to && port != kids {
			for i, message := 0, s.near.Arriving(k, port); i < message.Rows; i++ {
				add(message.Row(i), message.At(i, width)+1)
			}
		}
	}
	order := w.ZeroInts(count)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(found.At(i, width), found.At(j, width)) })
	message := w.Lasting(min(most, count), width+1)
	for i := range message.Rows {
		copy(message.Row(i), found.Row(order[i]))
	}
	return message, nil
}

// candidates returns node k's, in the order of its inner ports.
func (s *skeletons) candidates(w *sweep.Scratch, k int) draw {
	own, width := s.m.ownPoints(s.axis, k), s.width()
	count := own.Rows
	for _, c := range s.m.Children(k) {
		count += s.picks.Get(c).Rows
	}
	all := newDraw(w, count, width)
	for _, c := range s.m.Children(k) {
		for i, picks := 0, s.picks.Get(c); i < picks.Rows; i++ {
			all.add(picks.Row(i)[:width], picks.At(i, width))
		}
	}
	for i := range own.Rows {
		all.add(own.Row(i), 1)
	}
	return all
}

// weighted sets m to the candidates' entries at some samples, times the weights of both.
func (s *skeletons) weighted(w *sweep.Scratch, m dense.Mat, candidates, samples draw) error {
	err := s.m.lines(w, m, s.axis, candidates.points(), samples.points())
	w.ScaleRowsAndColumns(m, candidates.weights, samples.weights)
	return err
}

// sampleCounts returns how many samples to take for a count of candidates, and how many at most to reach all of the subtree's surface.
func (s *skeletons) sampleCounts(k, counted int) (want, most int) {
	// A subtree of n points in d dimensions has about n^(1−1/d) on its surface, each with some dozens of close neighbours.
	// More than three dimensions count as three, or all points would be samples.
	const perSurfacePoint, solid = 64, 3
	want = (leastSamples + samplesEach*counted) << s.effort
	surface := math.Pow(float64(s.m.Subtree[s.axis][k].Len()), 1-1/float64(min(s.width()-Tags, solid)))
	return want, max(4*want, int(perSurfacePoint*surface)<<s.effort)
}

// visit leaves node k undone if it lacks a cell.
func (s *skeletons) visit(w *sweep.Scratch, k int) error {
	candidates, dims := s.candidates(w, k), s.width()-Tags
	if candidates.len() == 0 {
		s.picks.Set(k, dense.Mat{Cols: 1})
		return nil
	}
	if s.isHopeless(k, candidates) {
		return s.keepAll(w, k, candidates)
	}
	q := query{lo: w.Numbers(dims), hi: w.Numbers(dims), inside: s.m.Subtree[s.axis.Other()][k], reach: math.Inf(1)}
	tree.BoundingBox(q.lo, q.hi, dense.Mat{}, nil)
	for i, points := 0, Coordinates(candidates.points()); i < points.Rows; i++ {
		tree.Enclose(q.lo, q.hi, points.Row(i))
	}
	q.want, q.most = s.sampleCounts(k, candidates.len()-max(s.m.Size(s.axis, k)-ownCandidates, 0))
	sampler := samplerOf(w)
	sampler.aim(s.across, q)
	var failed draw // the spares that an earlier try did not fit
	for redraw, mark := 0, w.Mark(); ; redraw++ {
		w.Release(mark)
		if sampler.draw(); s.waits(k, sampler) {
			return nil
		}
		if redraw == 0 {
			if fails, err := s.failsQuickTry(w, k, candidates, sampler.sample); fails || err != nil {
				return cmp.Or(err, s.keepAll(w, k, candidates))
			}
			w.Release(mark)
		}
		drawn := sampler.sample.len()
		sampler.sample.join(failed)
		for i := 0; s.m.Invented && i < s.near.Down.Get(k).Rows; i++ {
			sampler.sample.add(s.near.Down.Get(k).Row(i)[:dims+Tags], 1)
		}
		fit, err := s.fit(w, candidates, sampler.sample)
		if err != nil {
			return err
		}
		if needsNearlyAll(len(fit.picked), candidates.len()) {
			return s.keepAll(w, k, candidates)
		}
		trial, err := s.try(w, fit)
		if err != nil || s.waits(k, sampler) {
			return err
		}
		if trial.passed || redraw == redraws {
			s.missed[k] = max(fit.dropped, trial.worstRow)
			return s.keep(w, k, fit)
		}
		failed.join(trial.worst(sampler, max(sampler.want, failed.len())))
		// Once a good part of the spares are samples, the rest no longer speak for the points between them.
		if 4*failed.len() > sampler.spare.len() || sampler.spare.len() < drawn {
			sampler.want = 2 * max(sampler.want, drawn)
			sampler.most = max(2*sampler.most, sampler.want)
		}
	}
}

// waits reports whether node k's draw has lacked a cell, and notes it for the next rehearsal.
func (s *skeletons) waits(k int, sampler *sampler) bool {
	if len(sampler.lacks) == 0 {
		return false
	}
	q := sampler.query
	q.lo, q.hi = slices.Clone(q.lo), slices.Clone(q.hi)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lacking = append(s.lacking, lack{k, q})
	return true
}
