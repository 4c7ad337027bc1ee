//go:build docker

package test

import (
	"bufio"
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// longJob runs for some seconds after the workers have their first pieces.
const longJob = "expm full.npy --time 0.1 --leaf 64 --workers 3 --json -o "

// injection is a way to lose a worker, as docker commands that lack only the container.
type injection struct {
	name, harm, heal string
	noticedWithin    time.Duration
}

func injectFaults(p project) {
	p.write("full.npy", testkit.NewRand(0).Gaussian(500, 500))
	start := time.Now()
	p.output(p.coordCommand(longJob + "undisturbed.tqs"))
	p.Logf("undisturbed, the job takes %.1f s", time.Since(start).Seconds())
	for _, fault := range []injection{
		{"kill", "kill", "start", 3 * time.Second},
		{"pause", "pause", "unpause", 20 * time.Second},
		{"disconnect", "network disconnect " + p.network(), "network connect --alias worker " + p.network(), 20 * time.Second},
	} {
		p.Run(fault.name, func(t *testing.T) { fault.inject(p.in(t)) })
	}
}

func (fault injection) inject(p project) {
	workers := p.workers()
	victim, witness := workers[0], workers[1]
	working := func() bool {
		members := p.statusFrom(witness).Members
		return len(members) > 0 && members[0].Pieces > 0
	}
	testkit.Eventually(p, "the last job's pieces are gone", func() bool { return !working() })

	var out, said bytes.Buffer
	job, noticed, ended := p.coordCommand(longJob+fault.name+".tqs"), time.Time{}, make(chan error, 1)
	job.Stdout = &out
	lines := bufio.NewScanner(must(job.StderrPipe()))
	must(0, job.Start())
	go func() {
		for lines.Scan() {
			if said.WriteString(lines.Text() + "\n"); noticed.IsZero() && strings.Contains(lines.Text(), "lost the worker at") {
				noticed = time.Now()
			}
		}
		ended <- job.Wait()
	}()
	testkit.Eventually(p, "the job is under way", working)
	harmed := time.Now()
	p.docker(fault.harm + " " + victim)
	defer func() {
		p.docker(fault.heal + " " + victim)
		healed := time.Now()
		p.awaitWorkers(3)
		p.Logf("healthy and back in the cluster after %.1f s", time.Since(healed).Seconds())
	}()

	var err error
	select {
	case err = <-ended:
	case <-time.After(3 * time.Minute):
		p.Fatal("the job hangs")
	}
	delay := noticed.Sub(harmed)
	p.Logf("noticed after %.1f s", delay.Seconds())
	if delay < 0 || delay > fault.noticedWithin {
		p.Errorf("the loss was not noticed within %v: %s", fault.noticedWithin, &said)
	}
	if err != nil {
		p.Fatalf("the job did not survive: %v: %s", err, &said)
	}
	if r := parseReport(out.String()); r.Lost < 1 || !bytes.Equal(p.bytes(fault.name+".tqs"), p.bytes("undisturbed.tqs")) {
		p.Errorf("the output differs, or %+v counts no loss", r)
	}
}
