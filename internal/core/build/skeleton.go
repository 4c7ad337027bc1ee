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
// picks and its own. The message has a row for each pick: its point, the weight of what it stands for, and its row of their Gramian.
type skeletons struct {
	*sweep.Run
	m      *Sampled
	axis   tree.Axis
	across *cells // the points of the other axis
	near   sweep.PortValues
	cutoff float64
	effort int // doubles the samples this often

	picks, bases sweep.Parcels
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
	s := &skeletons{
		Run: r, m: m, axis: axis, across: across, cutoff: cutoff, effort: effort,
		picks: make(sweep.Parcels, m.Len()), bases: make(sweep.Parcels, m.Len()), missed: make([]float64, m.Len()),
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
	q := query{lo: w.Numbers(dims), hi: w.Numbers(dims), inside: s.m.Subtree[s.axis.Other()][k], reach: math.Inf(1)}
	tree.BoundingBox(q.lo, q.hi, dense.Mat{}, nil)
	for i, points := 0, Coordinates(candidates.points()); i < points.Rows; i++ {
		tree.Enclose(q.lo, q.hi, points.Row(i))
	}
	q.want, q.most = s.sampleCounts(k, candidates.len()-max(s.m.Size(s.axis, k)-ownCandidates, 0))
	sampler := samplerOf(w)
	sampler.aim(s.across, q)
	var failed draw // the spares that an earlier try did not fit
	for redraw := 0; ; redraw++ {
		if sampler.draw(); s.waits(k, sampler) {
			return nil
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
		trial, err := s.try(w, fit)
		if err != nil || s.waits(k, sampler) {
			return err
		}
		if trial.passed || redraw == redraws {
			s.missed[k] = max(fit.dropped, trial.worstRow)
			s.keep(w, k, fit)
			return s.Foresee(len(fit.picked), s.m.Subtree[s.axis][k].Len(), s.m.Count(s.axis))
		}
		failed.join(trial.worst(sampler.spare, max(sampler.want, failed.len())))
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

// skeleton is a node's candidates, some that are picked, and the basis for which all of them ≈ basisᵀ·those at the samples.
type skeleton struct {
	draw
	picked          []int
	basis           dense.Mat
	cutoff, dropped float64
}

func (s *skeletons) fit(w *sweep.Scratch, candidates, samples draw) (skeleton, error) {
	block := w.Temp(candidates.len(), samples.len())
	if err := s.weighted(w, block, candidates, samples); err != nil {
		return skeleton{}, err
	}
	size := w.Norm(dense.Packed(block))
	if !dense.Finite(size) {
		return skeleton{}, fault.Overflow("the matrix's norm")
	}
	// Below the rounding of the entries themselves, everything has full rank.
	fit := skeleton{draw: candidates, cutoff: max(s.cutoff, dense.Eps*size/2)}
	fit.picked, fit.basis, fit.dropped = interpolation(w, block, fit.cutoff)
	return fit, nil
}

// keep takes the weights out of the basis. A pick now weighs as much as all that it stands for: the norm of its row in the
// whole subtree's basis. That needs the children's Gramians, or the weights would grow without bound along a path.
func (s *skeletons) keep(w *sweep.Scratch, k int, fit skeleton) {
	picked, weights, basis, width := fit.picked, fit.weights, fit.basis, s.width()
	picks, plain := w.Lasting(len(picked), width+1+len(picked)), w.Lasting(basis.Rows, basis.Cols)
	for i, p := range picked {
		copy(picks.Row(i), fit.points().Row(p))
		row := plain.Row(i)
		for j, v := range basis.Row(i) {
			row[j] = v * weights[p] / weights[j]
		}
	}
	weighted, gram := basis, picks.ColView(width+1, len(picked))
	from, to := dense.Strips{Rest: plain}, dense.Strips{Rest: weighted}
	for _, c := range s.m.Children(k) {
		child := s.picks.Get(c)
		w.Mul(dense.NoTrans, from.Cols(child.Rows), child.ColView(width+1, child.Rows), to.Cols(child.Rows))
	}
	dense.Copy(to.Rest, from.Rest)
	w.Gemm(dense.NoTrans, dense.Trans, 1, weighted, plain, 0, gram)
	for i := range picked {
		picks.Set(i, width, math.Sqrt(max(gram.At(i, i), 1)))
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
