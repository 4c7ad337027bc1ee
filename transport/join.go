package transport

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"time"
)

// memberlist never heals a partition itself, so a member keeps trying its seeds and those whom it has lost.
const (
	// firstRetry and lastRetry bound the wait between attempts: short at first, since workers often start together.
	firstRetry = 50 * time.Millisecond
	lastRetry  = 5 * time.Second
	// triesPerRound keeps a large cluster from connecting all to all.
	triesPerRound = 3
	// lostMemory is the longest partition that heals without a seed.
	lostMemory = 24 * time.Hour
)

// keepJoining joins whoever is at a seed's addresses, and logs each new kind of trouble once.
func (g *gossip) keepJoining(ctx context.Context, seed string) {
	names, joined, lastRefusal, warned := map[string]string{}, false, "", false
	for wait := firstRetry; ; wait = min(wait*3/2, lastRetry) {
		err := g.joinSeed(ctx, seed, names)
		joined = joined || slices.ContainsFunc(slices.Collect(maps.Values(names)), g.knows)
		switch {
		case ctx.Err() != nil:
		case errors.Is(err, ErrRefused):
			if err.Error() != lastRefusal {
				g.logger.Error("cannot join; still trying", "address", seed, "reason", err)
			}
			lastRefusal = err.Error()
		case err != nil && !joined && !warned && wait > time.Second:
			g.logger.Warn("no answer from the worker to join; still trying", "address", seed, "reason", err)
			warned = true
		}
		if !pause(ctx, wait) {
			return
		}
	}
}

// joinSeed looks a seed up afresh, and tries some of the addresses at which it knows no member.
// It keeps in names who answered where, since a member may be listed under another of its addresses.
func (g *gossip) joinSeed(ctx context.Context, seed string, names map[string]string) (trouble error) {
	host, port, _ := net.SplitHostPort(seed) // checked by Listen
	hosts, err := net.DefaultResolver.LookupHost(ctx, host)
	if err != nil {
		return dialFailure(err)
	}
	maps.DeleteFunc(names, func(_, name string) bool { return !g.knows(name) })
	var strangers []string
	for _, host := range hosts {
		if address := net.JoinHostPort(host, port); names[address] == "" {
			strangers = append(strangers, address)
		}
	}
	for _, address := range some(strangers) {
		name, err := g.greet(ctx, address)
		if err == nil && !g.knows(name) {
			_, err = g.list.Join([]string{address})
		}
		if err == nil {
			names[address] = name
		} else if !errors.Is(trouble, ErrRefused) {
			trouble = err
		}
	}
	return trouble
}

// keepRejoining looks for lost members. Another process at the same address may be of another cluster, and is left alone.
func (g *gossip) keepRejoining(ctx context.Context) {
	for pause(ctx, lastRetry) {
		for _, lost := range some(g.lostMembers()) {
			switch name, err := g.greet(ctx, lost.address); {
			case err == nil && name == lost.name:
				_, _ = g.list.Join([]string{lost.address}) // it stays lost until this works
			case err == nil || errors.Is(err, ErrRefused):
				g.forget(lost)
			}
		}
	}
}

// some picks a round's worth at random, reordering all.
func some[T any](all []T) []T {
	rand.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all[:min(len(all), triesPerRound)]
}

// pause reports whether ctx outlasted the wait.
func pause(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}
