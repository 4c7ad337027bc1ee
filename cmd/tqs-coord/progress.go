package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/tqscluster/tqs-cluster/internal/cli"
)

// redrawInterval also keeps the bar away from work that is over at once.
const redrawInterval = 100 * time.Millisecond

// progressBar shows one stage at a time on a terminal, such as a whole build. A nil bar shows nothing.
type progressBar struct {
	mu    sync.Mutex
	out   io.Writer
	bar   *progressbar.ProgressBar
	stage string
	total int64
	// The bar is left alone for interval after it was drawn.
	drawn    time.Time
	interval time.Duration
}

func newProgressBar(out io.Writer) *progressBar {
	if !cli.IsTerminal(out) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &progressBar{out: out, drawn: time.Now(), interval: redrawInterval}
}

// show takes a negative total for a stage of unknown length.
func (p *progressBar) show(stage string, done, total int64) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if done == total {
		p.erase()
		return
	}
	if total == 0 || (total > 0 && time.Since(p.drawn) < p.interval) {
		return
	}
	if p.bar == nil || stage != p.stage || total != p.total || done < p.bar.State().CurrentNum {
		p.erase()
		p.stage, p.total, p.bar = stage, total, progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetDescription(stage),
			progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionClearOnFinish(),
		)
	}
	p.drawn = time.Now()
	_ = p.bar.Set64(done) // a terminal that cannot be written to is no reason to stop
}

func (p *progressBar) clear() {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.erase()
	}
}

func (p *progressBar) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
