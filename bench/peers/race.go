package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/pprof"
	"time"
)

const (
	leastRounds = 5
	// mostCalls bounds a batch of calls that take no measurable time.
	mostCalls = 1e6
)

// side is one of the two ways to do a row's work.
type side struct {
	name string
	// missing, if not empty, says why the side cannot run.
	missing string
	// time returns the seconds that so many calls take.
	time func(calls int) (float64, error)
	// check returns the error of the last call's result.
	check func() (float64, error)
	// errorLimit, if not 0, replaces the row's.
	errorLimit float64
	// fixed, if not 0, is the side's figure, and nothing is timed.
	fixed float64
	// first, if not 0, is the seconds of a call that was made before the race.
	first float64
	// scale turns the seconds of a call into the figure to show. If it is nil, they are the figure.
	scale func(seconds float64) float64
	unit  unit
}

// timed returns the side that makes calls in this process.
func timed(call func() error, check func() (float64, error)) side {
	return side{check: check, time: func(calls int) (float64, error) {
		defer runtime.GC()
		start := time.Now()
		for range calls {
			if err := call(); err != nil {
				return 0, err
			}
		}
		return time.Since(start).Seconds(), nil
	}}
}

// returning is timed for a call whose result is all that the check needs.
func returning[Result any](call func() (Result, error), check func(Result) float64) side {
	var result Result
	return timed(
		func() (err error) { result, err = call(); return err },
		func() (float64, error) { return check(result), nil })
}

// rate shows the side's speed, given how many bytes or operations a call gets through.
func (s side) rate(amount float64, u unit) side {
	s.scale, s.unit = func(seconds float64) float64 { return amount / seconds }, u
	return s
}

// per shows the side's time for one of so many parts of a call.
func (s side) per(parts float64) side {
	s.scale = func(seconds float64) float64 { return seconds / parts }
	return s
}

// on names the side, and moves this process to some cores for each of its batches.
func (s side) on(name string, cores []int) side {
	unpinned := s.time
	s.name, s.time = name, func(calls int) (float64, error) {
		if err := pin(cores); err != nil {
			return 0, err
		}
		return unpinned(calls)
	}
	return s
}

// once times and checks one call, for work too long to repeat. The side that it returns holds only the figures.
func (s side) once(ctx context.Context, work string) (done side, err error) {
	if done = (side{name: s.name, missing: s.missing}); s.missing != "" {
		return done, nil
	}
	pprof.Do(ctx, pprof.Labels("work", work), func(context.Context) { done.fixed, err = s.time(1) })
	if err != nil {
		return done, fmt.Errorf("%s: %w", work, err)
	}
	relativeError, err := s.check()
	done.check = func() (float64, error) { return relativeError, nil }
	return done, err
}

// calibrate warms the side up, notes its first call, and finds how many calls last about as long as a batch should.
func (r *runner) calibrate(batch time.Duration) error {
	r.calls = 1
	for range 2 { // The first call is cold.
		seconds, err := r.time(r.calls)
		r.first = cmp.Or(r.first, seconds)
		if r.figure.first = r.shown(r.first); err != nil || seconds > 4*batch.Seconds() {
			return err
		}
		r.calls = int(min(math.Ceil(float64(r.calls)*batch.Seconds()/seconds), mostCalls))
	}
	return nil
}

// shown turns the seconds of a call into the figure.
func (s side) shown(seconds float64) float64 {
	if s.scale == nil {
		return seconds
	}
	return s.scale(seconds)
}

// runner is a side in the course of a race.
type runner struct {
	side
	calls  int
	figure *figure
}

func (r runner) lap() error {
	seconds, err := r.time(r.calls)
	r.figure.values = append(r.figure.values, r.shown(seconds/float64(r.calls)))
	return err
}

// race measures two sides in turn, checks their results, and prints their row.
func (b *bench) race(ctx context.Context, g goal, ours, peer side) (err error) {
	r := row{goal: g}
	var runners []runner
	both := []runner{{side: ours, figure: &r.ours}, {side: peer, figure: &r.peer}}
	for _, each := range both {
		*each.figure = figure{name: each.name, missing: each.missing, unit: each.unit, errorLimit: cmp.Or(each.errorLimit, g.errorLimit)}
		if each.fixed != 0 {
			each.figure.values = []float64{each.fixed}
		} else if each.missing == "" {
			runners = append(runners, each)
		}
	}
	pprof.Do(ctx, pprof.Labels("work", g.work), func(ctx context.Context) { err = b.runRounds(ctx, runners) })
	for _, each := range both {
		if err == nil && each.check != nil && each.missing == "" {
			each.figure.checked = true
			each.figure.relativeError, err = each.check()
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", g.work, err)
	}
	b.table.add(r)
	return nil
}

func (b *bench) runRounds(ctx context.Context, runners []runner) (err error) {
	batch, patience := 50*time.Millisecond, 2*time.Second
	if b.quick {
		batch, patience = 2*time.Millisecond, 0
	}
	for i := range runners {
		if err = runners[i].calibrate(batch); err != nil {
			return err
		}
	}
	for round, start := 0, time.Now(); len(runners) > 0 && (round < leastRounds || time.Since(start) < patience); round++ {
		for i := range runners {
			if err := cmp.Or(ctx.Err(), runners[(round+i)%len(runners)].lap()); err != nil {
				return err
			}
		}
	}
	return nil
}

// heat is a race in which our time should be at most some multiple of the peer's.
type heat struct {
	work       string
	atMost     float64
	ours, peer side
}

// races runs heats in order, so that each may use what those before it made.
func (b *bench) races(ctx context.Context, errorLimit float64, heats ...heat) error {
	for _, h := range heats {
		if err := b.race(ctx, goal{work: h.work, atMost: h.atMost, errorLimit: errorLimit}, h.ours, h.peer); err != nil {
			return err
		}
	}
	return nil
}
