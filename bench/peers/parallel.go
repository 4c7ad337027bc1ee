package main

import (
	"context"
	"fmt"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// largeCircle is the workload of the builds on several cores and on workers.
func (b *bench) largeCircle() kernelSystem { return newCircle(b.size(1<<18, 1<<12)) }

// building returns the side that builds the circle, which a product checks.
func (c kernelSystem) building(ctx context.Context, option tqs.Option) side {
	var a *tqs.Matrix
	return timed(func() (err error) {
		if a != nil {
			if err := a.Close(); err != nil {
				return err
			}
		}
		a, err = c.build(ctx, option)
		return err
	}, func() (float64, error) {
		return checked(func() ([]float64, error) { return a.MulVec(ctx, c.vector) }, c.productError)
	})
}

// hasTwoCores reports whether there are two, and otherwise prints a row that says what is left out.
func (b *bench) hasTwoCores(work string) bool {
	if len(b.cores) < 2 {
		absent := figure{missing: "needs two cores"}
		b.table.add(row{goal: goal{work: work}, ours: absent, peer: absent})
	}
	return len(b.cores) >= 2
}

// twoCores measures how much a second core speeds up a build from a kernel. One thread is pinned
// to one core, so that the collector has no other. Each worker has its own core, and the
// coordinator may use both, with one worker or two.
func (b *bench) twoCores(ctx context.Context) error {
	if !b.hasTwoCores("speed-up of a kernel build") {
		return nil
	}
	c, one, two := b.largeCircle(), b.lastCores(1), b.lastCores(2)
	work := fmt.Sprintf("kernel build, N = %d: speed-up on two ", len(c.vector))
	if err := b.race(ctx, goal{work: work + "threads", by: speedUp, atLeast: 1.8, errorLimit: tolerance},
		c.building(ctx, tqs.Threads(2)).on("two threads", two), c.building(ctx, tqs.Threads(1)).on("one thread", one)); err != nil {
		return err
	}
	single, err := b.startWorkers(ctx, one)
	if err != nil {
		return err
	}
	defer single.stop()
	pair, err := b.startWorkers(ctx, two)
	if err != nil {
		return err
	}
	defer pair.stop()
	return b.race(ctx, goal{work: work + "workers", by: speedUp, atLeast: 1.6, errorLimit: tolerance},
		c.building(ctx, pair.Place()).on("two workers", two), c.building(ctx, single.Place()).on("one worker", two))
}

// cluster measures what workers cost beside the same work in this process, on the same cores.
func (b *bench) cluster(ctx context.Context) error {
	if err := b.buildOverhead(ctx); err != nil || !b.hasTwoCores("product on two workers") {
		return err
	}
	pair, err := b.startWorkers(ctx, b.lastCores(2))
	if err != nil {
		return err
	}
	defer pair.stop()
	// The smaller product is nearly all latency; the larger also has its vectors to send.
	for _, n := range []int{1024, b.size(16384, 2048)} {
		if err := b.productOverhead(ctx, newCircle(n), pair); err != nil {
			return err
		}
	}
	return nil
}

// buildOverhead has the worker and the coordinator share one core.
func (b *bench) buildOverhead(ctx context.Context) error {
	c, one := b.largeCircle(), b.lastCores(1)
	single, err := b.startWorkers(ctx, one)
	if err != nil {
		return err
	}
	defer single.stop()
	return b.races(ctx, tolerance, heat{
		fmt.Sprintf("kernel build, N = %d: cost of a worker", len(c.vector)), 1.15,
		c.building(ctx, single.Place()).on("one worker", one), c.building(ctx, tqs.Threads(1)).on("in process", one),
	})
}

func (b *bench) productOverhead(ctx context.Context, c kernelSystem, pair *workers) error {
	remote, err := c.build(ctx, pair.Place())
	if err != nil {
		return err
	}
	local, err := c.build(ctx, tqs.Threads(2))
	if err != nil {
		return err
	}
	work, two := fmt.Sprintf("repeated product, N = %d: cost of two workers", len(c.vector)), b.lastCores(2)
	return b.race(ctx, goal{work: work, by: timeAdded, atMost: 0.3e-3, errorLimit: tolerance},
		multiplying(ctx, remote, c.vector, c.productError).on("two workers", two),
		multiplying(ctx, local, c.vector, c.productError).on("in process", two))
}
