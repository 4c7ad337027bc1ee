package budget

import (
	"context"
	"runtime/metrics"
	"time"
)

const (
	mappedGauge = "/memory/classes/total:bytes"
	// fillRate, in bytes a second, is more than a process fills with new data, so a watch may sleep for as long as its room lasts at that rate.
	fillRate = 16 << 30
	// The shortest sleep keeps a watch cheap near the limit. The longest bounds the harm of a faster machine.
	shortestSleep, longestSleep = time.Millisecond, 100 * time.Millisecond
	// collectorShare leaves room for what is allocated while a collection runs.
	collectorShare = 0.92
)

// CollectorLimit returns the bytes that Go should stay under, by collecting garbage and giving pages back.
func (l Limit) CollectorLimit() int64 { return int64(collectorShare * float64(l.Bytes()-codeBytes)) }

// Watch returns an [Error] as soon as the process has outgrown the limit, or nil when ctx ends. It catches what
// no check foresaw. An array counts from when it is made, which is mostly before its pages are touched.
func (l Limit) Watch(ctx context.Context, what, cure string) error {
	timer := time.NewTimer(shortestSleep)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-timer.C:
		}
		held := heldBytes()
		room := l.Bytes() - codeBytes - held
		if room < 0 {
			return l.refusal(what, float64(held), cure)
		}
		timer.Reset(min(max(time.Duration(float64(room)/fillRate*float64(time.Second)), shortestSleep), longestSleep))
	}
}

// heldBytes returns what Go has taken from the system and not given back.
func heldBytes() int64 {
	samples := []metrics.Sample{{Name: mappedGauge}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
