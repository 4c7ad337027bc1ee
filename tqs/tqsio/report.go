package tqsio

import (
	"fmt"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Report gathers what the command would say of some work. Calls that share one must not run at the same time.
type Report struct {
	// Notes tell what was left out, assumed or built again.
	Notes []string
	// Warnings tell of answers with fewer than six correct digits.
	Warnings []string
	// Load, Build and Factor are the time spent reading files, building forms and factoring them.
	Load, Build, Factor time.Duration
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Report) noteFile(path string, notes []string) {
	for _, note := range notes {
		r.note("%s: %s", text.SourceName(path), note)
	}
}

func (r *Report) noteDropped(path string, rows int) {
	if rows > 0 {
		r.note("%d rows of %s lack a value and were left out", rows, path)
	}
}

// stopwatch adds to total the time until the function that it returns is called.
func stopwatch(total *time.Duration) (stop func()) {
	start := time.Now()
	return func() { *total += time.Since(start) }
}
