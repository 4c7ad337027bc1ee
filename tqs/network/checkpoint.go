package network

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/checkpoint"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// withCheckpoints logs the rows beside the checkpoint, and delivers them from the log at the end.
func (p *stepper) withCheckpoints(ctx context.Context) (err error) {
	c := p.run.Checkpoint
	if c.Key == [sha256.Size]byte{} {
		if c.Key, err = p.digest(ctx); err != nil {
			return err
		}
	}
	log, steps, state, err := checkpoint.Open(c.Path, c.Key, c.Resume)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, log.Close(err == nil)) }()
	switch report := p.system.a.Report(); {
	case steps > p.run.Steps:
		return fault.Inputf("%s is at step %d already, past --steps %d", c.Path, steps, p.run.Steps)
	case state != nil:
		report.Notes = append(report.Notes, fmt.Sprintf("went on from step %d of %s", steps, c.Path))
		err = p.engine.resume(ctx, steps, state)
	default:
		if c.Resume {
			report.Notes = append(report.Notes, fmt.Sprintf("there is no checkpoint %s, so the run started from the beginning", c.Path))
		}
		err = p.start(ctx, log.Append)
	}
	if err == nil {
		err = p.finish(ctx, log.Append, func() error {
			state, err := p.engine.Snapshot(ctx)
			if err != nil {
				return err
			}
			return log.Save(ctx, p.engine.Steps(), state)
		})
	}
	if err != nil {
		return err
	}
	return p.deliver(ctx, func(emit rowFunc) error { return log.Replay(1+len(p.labels), emit) })
}

// digest covers whatever decides the rows. A matrix enters by its stored bytes, which are the same wherever it lives.
func (p *stepper) digest(ctx context.Context) (sum [sha256.Size]byte, err error) {
	s, hash := p.system, sha256.New()
	fmt.Fprintln(hash, p.run.Step, int(p.run.Method), p.run.Every, p.probes.nodes, p.inputs.nodes)
	add := func(values []float64) { addNumbers(hash, values) }
	if p.initial == nil {
		add(make([]float64, s.size()))
	} else {
		add(p.initial)
	}
	if s.mass == nil && s.isNetwork() {
		add(slices.Repeat([]float64{1}, s.size())) // as in the checkpoints that are on disk
	} else {
		add(s.mass)
	}
	if add(p.inputs.constants); p.inputs.series != nil {
		add(p.inputs.series.Times)
		add(p.inputs.series.Values)
	}
	if len(p.holds.nodes) > 0 { // a run with none keeps the digest that is in released checkpoints
		fmt.Fprintln(hash, "hold", p.holds.nodes)
		add(p.holds.values)
	}
	for _, m := range s.matrices() {
		if err := m.Real().SaveTo(ctx, hash); err != nil {
			return sum, fault.About(m.Name(), err)
		}
	}
	if err := p.engine.addToDigest(ctx, hash); err != nil {
		return sum, fault.About(s.a.Name(), err)
	}
	hash.Sum(sum[:0])
	return sum, nil
}

func addNumbers(hash io.Writer, values []float64) {
	fmt.Fprintln(hash, len(values))
	_, _ = hash.Write(raw.AppendFloats(nil, values)) // a hash takes all
}
