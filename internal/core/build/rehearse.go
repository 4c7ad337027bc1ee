package build

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A node samples the same points wherever it runs. On a cluster it may need a cell that its piece has not opened. Then it waits for
// the next round, with its ancestors. Between rounds the piece rehearses the draws, with no entries, and opens the cells that they lack.

const (
	// mostRehearsed bounds the draws of each kind in a rehearsal. Neighbours lack the same cells.
	mostRehearsed = 32
	// pilots is about how many leaves go first, to show how far the kernel reaches before the others spend work.
	pilots = 8
)

// query is all that decides which cells a draw and its spares open.
type query struct {
	lo, hi     []float64 // the box round the subtree
	inside     tree.Span // the subtree's own places
	want, most int
	reach      float64
}

// runRounds visits every node once its children are done.
func (s *skeletons) runRounds() error {
	if s.m.IsWhole() {
		return s.round(nil)
	}
	regions, err := s.regions()
	if err == nil {
		err = s.rehearse(regions)
	}
	for only, done := s.pilotNodes(), false; err == nil && !done; only = nil {
		if err = s.round(only); err == nil {
			done, err = s.Everywhere(s.m.Shape, s.isDone(s.m.Top()))
		}
		if err == nil && !done {
			err = s.rehearse(s.widened(regions))
		}
	}
	return err
}

func (s *skeletons) isDone(k int) bool { return s.picks.Get(k).Cols > 0 }

// round is an upsweep over the nodes that are ready: all, or if only is not nil, those among them.
func (s *skeletons) round(only []int) error {
	s.lacking = s.lacking[:0]
	return s.Up(s.m.Shape, sweep.Quiet, pickBox{s}, func(w *sweep.Scratch, k int) error {
		if s.isDone(k) || slices.ContainsFunc(s.m.Children(k), func(c int) bool { return !s.isDone(c) }) || (only != nil && !slices.Contains(only, k)) {
			return nil
		}
		err := s.visit(w, k)
		if s.isDone(k) {
			s.report()
		}
		return err
	})
}

// report counts a node as passed. A round cannot, since it passes some that are not ready.
func (s *skeletons) report() {
	const steps = 200
	step, own := int64(1+s.m.AllNodes/steps), int64(s.m.Len()-len(s.m.Ghosts))
	if passed := s.passed.Add(1); s.Progress != nil && (passed%step == 0 || passed == own) {
		s.Progress("sample "+s.axis.String(), int((passed-1)%step+1))
	}
}

// pickBox carries a subtree's picks over its cut edge once. In other rounds the message is empty.
type pickBox struct{ *skeletons }

func (b pickBox) Get(edge int) dense.Mat {
	if b.sent {
		return dense.Mat{}
	}
	b.sent = b.isDone(edge)
	return b.picks.Get(edge)
}

func (b pickBox) Put(edge int, message dense.Mat) error {
	if message.Cols > 0 {
		b.picks.Set(edge, message)
		b.m.Received.Add(int64(message.Rows))
	}
	return nil
}

func (s *skeletons) pilotNodes() []int {
	leaves := []int{}
	for k := range s.m.Len() {
		if !s.m.IsGhost[k] && len(s.m.Children(k)) == 0 {
			leaves = append(leaves, k)
		}
	}
	return thinned(leaves, pilots)
}

// thinned returns at most count of a list's items, evenly spaced from its first to its last.
func thinned[Item int | query](list []Item, count int) []Item {
	if len(list) <= count {
		return list
	}
	some := make([]Item, count)
	for i := range some {
		some[i] = list[i*(len(list)-1)/(count-1)]
	}
	return some
}

// regions guesses what the piece will need, as the draws of its largest whole subtrees and of the nodes above cut edges.
func (s *skeletons) regions() (regions []query, err error) {
	m, dims := s.m, s.across.dims()
	boxes, aboveCut := make(sweep.Parcels, m.Len()), slices.Clone(m.IsGhost)
	err = s.Up(m.Shape, sweep.Quiet, boxes, func(w *sweep.Scratch, k int) error {
		box, own := w.Lasting(2, dims), Coordinates(m.ownPoints(s.axis, k))
		tree.BoundingBox(box.Row(0), box.Row(1), own, nil)
		for i := range own.Rows {
			tree.Enclose(box.Row(0), box.Row(1), own.Row(i))
		}
		for _, c := range m.Children(k) {
			if aboveCut[k] = aboveCut[k] || aboveCut[c]; m.Subtree[s.axis][c].Len() > 0 {
				tree.Enclose(box.Row(0), box.Row(1), boxes.Get(c).Row(0))
				tree.Enclose(box.Row(0), box.Row(1), boxes.Get(c).Row(1))
			}
		}
		boxes.Set(k, box)
		return nil
	})
	for k := 0; err == nil && k < m.Len(); k++ {
		if !m.IsGhost[k] && m.Subtree[s.axis][k].Len() > 0 && (k == m.Top() || aboveCut[m.Parent(k)]) {
			want, most := s.sampleCounts(k, ownCandidates)
			regions = append(regions, query{boxes.Get(k).Row(0), boxes.Get(k).Row(1), m.Subtree[s.axis.Other()][k], want, most, math.Inf(1)})
		}
	}
	return thinned(regions, mostRehearsed), err
}

// widened returns the draws that lacked cells, and the regions' with the same reach, since the nodes that follow will want that too.
func (s *skeletons) widened(regions []query) []query {
	// They came in the order in which threads finished.
	slices.SortFunc(s.lacking, func(a, b lack) int { return a.node - b.node })
	queries := make([]query, len(s.lacking))
	for i, l := range s.lacking {
		queries[i] = l.query
	}
	queries = thinned(queries, mostRehearsed)
	if i := slices.IndexFunc(queries, func(q query) bool { return dense.Finite(q.reach) }); i >= 0 {
		for _, region := range regions {
			region.reach = queries[i].reach
			queries = append(queries, region)
		}
	}
	return queries
}

// rehearse opens cells, a level at a time, until no piece's draws lack any.
func (s *skeletons) rehearse(queries []query) error {
	var trial sampler
	for queries = slices.Clone(queries); ; {
		var wanted []int
		queries = slices.DeleteFunc(queries, func(q query) bool {
			trial.aim(s.across, q)
			if trial.draw(); len(trial.lacks) == 0 {
				trial.drawSpares()
			}
			wanted = append(wanted, trial.lacks...)
			return len(trial.lacks) == 0
		})
		if done, err := s.Everywhere(s.m.Shape, len(wanted) == 0); done || err != nil {
			return err
		}
		if err := s.across.open(s.Run, wanted); err != nil {
			return err
		}
	}
}
