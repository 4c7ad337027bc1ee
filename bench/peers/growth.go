package main

import (
	"cmp"
	"context"
	"runtime/debug"
)

// mostGrowth is how many times the time and the memory ten times the nodes may cost, unless a goal says otherwise.
const mostGrowth = 13

// footprint is the bytes that this process held before some work, with its input, and the most that it held during it.
type footprint struct{ before, peak float64 }

// added leaves out the program's own size, which would flatter the growth.
func (f footprint) added() side { return side{fixed: f.peak - f.before, unit: bytesUnit} }

// watched has each of the side's batches record its footprint.
func (s side) watched(f *footprint) side {
	unwatched := s.time
	s.time = func(calls int) (seconds float64, err error) {
		debug.FreeOSMemory()
		if f.before, err = resetPeakMemory(); err == nil {
			seconds, err = unwatched(calls)
		}
		if err == nil {
			f.peak, err = peakMemory()
		}
		return seconds, err
	}
	return s
}

// growth sets some work against the same on a tenth of the nodes: their times, and the memory that they add at their peaks.
func (b *bench) growth(ctx context.Context, g goal, full, tenth side, memory [2]footprint) error {
	name := g.work
	g.work, g.atMost, tenth.name = name+": growth of time", cmp.Or(g.atMost, mostGrowth), "a tenth of the nodes"
	if err := b.race(ctx, g, full, tenth); err != nil {
		return err
	}
	small := memory[1].added()
	if small.name = tenth.name; small.fixed <= 0 || memory[0].added().fixed <= 0 {
		return nil // too little to show in pages
	}
	return b.race(ctx, goal{work: name + ": growth of peak memory", atMost: g.atMost}, memory[0].added(), small)
}
