package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// unit is what a figure counts.
type unit int

const (
	secondsUnit unit = iota
	bytesPerSecond
	flopsPerSecond
	numbersUnit
	bytesUnit
	ratioUnit
)

func (u unit) format(value float64) string {
	switch size := math.Abs(value); {
	case u == ratioUnit:
		return threeDigits(value)
	case u == bytesPerSecond:
		return threeDigits(value/1e9) + " GB/s"
	case u == flopsPerSecond:
		return threeDigits(value/1e9) + " GFLOP/s"
	case u == numbersUnit:
		return threeDigits(value/1e6) + "M"
	case u == bytesUnit:
		return threeDigits(value/(1<<20)) + " MiB"
	case size < 1e-6:
		return threeDigits(value*1e9) + " ns"
	case size < 1e-4:
		return threeDigits(value*1e6) + " µs"
	case size < 1:
		return threeDigits(value*1e3) + " ms"
	default:
		return threeDigits(value) + " s"
	}
}

func threeDigits(value float64) string {
	if math.Abs(value) >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}

// figure is what one side achieved.
type figure struct {
	name, missing             string
	values                    []float64 // by round, or one for all rounds
	first                     float64   // of the first call; 0 if the call is not repeated
	unit                      unit
	checked                   bool
	relativeError, errorLimit float64
}

func (f figure) String() string {
	shown := f.missing
	if shown == "" {
		shown = f.unit.format(percentile(f.values, 50))
	}
	if f.first != 0 {
		shown += " (" + f.unit.format(f.first) + ")"
	}
	if f.name == "" {
		return shown
	}
	return f.name + ": " + shown
}

func (f figure) errorCell() string {
	if !f.checked {
		return ""
	}
	return fmt.Sprintf("%.1e", f.relativeError)
}

func percentile(values []float64, percent float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[int(math.Round(percent/100*float64(len(sorted)-1)))]
}

// comparison is how a row sets our figure against the peer's.
type comparison int

const (
	oursOverPeers comparison = iota
	speedUp                  // the peer's time over ours
	timeAdded                // our time minus the peer's
)

// goal is a row's work and what it should achieve.
type goal struct {
	work string
	// atMost or atLeast bounds the comparison. A row with neither is for information.
	atMost, atLeast float64
	by              comparison
	// errorLimit bounds the errors of both sides.
	errorLimit float64
}

type row struct {
	goal
	ours, peer figure
}

// comparisons returns the ratio or the difference in each round, and its unit.
func (r row) comparisons() (values []float64, u unit) {
	for i, ours := range r.ours.values {
		switch peer := r.peer.values[i%len(r.peer.values)]; r.by {
		case oursOverPeers:
			values, u = append(values, ours/peer), ratioUnit
		case speedUp:
			values, u = append(values, peer/ours), ratioUnit
		case timeAdded:
			values, u = append(values, ours-peer), secondsUnit
		}
	}
	return values, u
}

// judge returns the cells for the ratio, the target and the verdict.
func (r row) judge() (ratio, target, verdict string) {
	if r.ours.missing != "" || r.peer.missing != "" {
		return "", "", "not measured"
	}
	values, u := r.comparisons()
	median := percentile(values, 50)
	if ratio = u.format(median); r.by == timeAdded {
		ratio = "adds " + ratio
	}
	if len(values) > 1 {
		ratio += fmt.Sprintf(" (%s to %s)", u.format(percentile(values, 10)), u.format(percentile(values, 90)))
	}
	var met bool
	switch {
	case r.atMost > 0:
		target, met = "≤ "+u.format(r.atMost), median <= r.atMost
	case r.atLeast > 0:
		target, met = "≥ "+u.format(r.atLeast), median >= r.atLeast
	default:
		return ratio, "", ""
	}
	if met {
		return ratio, target, "met"
	}
	return ratio, target, "**missed**"
}

// table prints rows as they come.
type table struct {
	out io.Writer
	// targets adds the columns that are for the project's developers.
	targets bool
	// inaccurate names the rows whose errors are over their limits.
	inaccurate error
}

func (t *table) start(cores int, small bool) {
	fmt.Fprintf(t.out, "%s, %d cores, %s kernels.", runtime.Version(), cores, new(dense.Work).Kernels())
	if small && t.targets {
		fmt.Fprint(t.out, " The sizes are small, so the targets do not apply.")
	}
	fmt.Fprint(t.out, "\n\n")
	header := []string{"work", "ours (first call)", "peer (first call)", "ratio (10% to 90%)", "our error", "peer's error", "target", "verdict"}
	t.print(header...)
	t.print(slices.Repeat([]string{"---"}, len(header))...)
}

func (t *table) add(r row) {
	ratio, target, verdict := r.judge()
	for _, f := range []figure{r.ours, r.peer} {
		if f.checked && !(f.relativeError <= f.errorLimit) {
			verdict = "**inaccurate**"
			t.inaccurate = errors.Join(t.inaccurate,
				fmt.Errorf("%s: %s has an error of %.1e, over %.1e", r.work, cmp.Or(f.name, "ours"), f.relativeError, f.errorLimit))
		}
	}
	if !t.targets && (r.peer.name == "limit" || r.peer.name == "floor") { // no peer, but a target
		r.peer, ratio = figure{missing: " "}, ""
	}
	t.print(r.work, r.ours.String(), r.peer.String(), ratio, r.ours.errorCell(), r.peer.errorCell(), target, verdict)
}

func (t *table) print(cells ...string) {
	if !t.targets {
		cells = cells[:len(cells)-2]
	}
	fmt.Fprintf(t.out, "| %s |\n", strings.Join(cells, " | "))
}
