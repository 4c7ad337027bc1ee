package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// report is what a command says of its work. Scripts depend on the keys.
type report struct {
	Rows     int      `json:"rows"`
	Cols     int      `json:"cols"`
	Nodes    int      `json:"nodes"`
	MaxRank  int      `json:"max_rank"`
	Stored   int      `json:"stored"`
	Error    float64  `json:"error"`
	Residual *float64 `json:"residual,omitempty"`
	*clusterReport
	Seconds seconds         `json:"seconds"`
	Output  string          `json:"output,omitempty"`
	Notes   []string        `json:"notes,omitempty"`
	Ranks   []edgeRank      `json:"ranks,omitzero"`
	Result  json.RawMessage `json:"result,omitempty"`

	// data prints what belongs on standard output in place of the report.
	data func(io.Writer) error
}

type clusterReport struct {
	Workers  int   `json:"workers"`
	CutEdges int   `json:"cut_edges"`
	CutBytes int64 `json:"cut_bytes"`
}

type seconds struct {
	Load   float64 `json:"load"`
	Build  float64 `json:"build"`
	Factor float64 `json:"factor"`
	Apply  float64 `json:"apply"`
	Total  float64 `json:"total"`
}

// stopwatch adds to total the time until the function that it returns is called.
func stopwatch(total *float64) (stop func()) {
	start := time.Now()
	return func() { *total += time.Since(start).Seconds() }
}

func (p *report) describeMatrix(a *tqs.Matrix) {
	p.Rows, p.Cols = a.Dims()
	p.Nodes, p.MaxRank, p.Stored, p.Error = a.Tree().Len(), a.MaxRank(), a.Stored(), a.RelativeError()
}

func (p *report) describeCluster(c *coordinator.Cluster) {
	if c == nil {
		return
	}
	links := c.Links()
	p.clusterReport = &clusterReport{Workers: len(c.Workers()), CutEdges: len(links)}
	for _, link := range links {
		p.CutBytes += link.Bytes
	}
}

func (p *report) note(text string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(text, args...))
}

// setResult puts an array in the report: a list of numbers, or a list of rows.
func (p *report) setResult(a *format.Array) (err error) {
	if a.Vector {
		p.Result, err = json.Marshal(append([]float64{}, a.Dense...))
		return err
	}
	rows := make([][]float64, a.Rows)
	for i := range rows {
		rows[i] = append([]float64{}, a.Dense[i*a.Cols:(i+1)*a.Cols]...)
	}
	p.Result, err = json.Marshal(rows)
	return err
}

func (p *report) printTable(out io.Writer) {
	line := func(label, text string, args ...any) {
		fmt.Fprintf(out, "%-9s %s\n", label, fmt.Sprintf(text, args...))
	}
	count := func(n int) string { return humanize.Comma(int64(n)) }
	line("matrix", "%s × %s on a tree of %s nodes", count(p.Rows), count(p.Cols), count(p.Nodes))
	line("stored", "%s numbers, %.3g%% of dense; largest rank %d",
		count(p.Stored), 100*float64(p.Stored)/max(float64(p.Rows)*float64(p.Cols), 1), p.MaxRank)
	if p.Error == 0 {
		line("error", "0")
	} else {
		line("error", "%.1e (relative, estimated)", p.Error)
	}
	if p.Residual != nil {
		line("residual", "%.1e (‖Ax−b‖/‖b‖)", *p.Residual)
	}
	if p.clusterReport != nil {
		line("workers", "%d, with %s over %d cut edges", p.Workers, humanize.Bytes(uint64(p.CutBytes)), p.CutEdges)
	}
	var parts []string
	for i, part := range []float64{p.Seconds.Load, p.Seconds.Build, p.Seconds.Factor, p.Seconds.Apply} {
		if part > 0 {
			parts = append(parts, [...]string{"load", "build", "factor", "apply"}[i]+" "+duration(part))
		}
	}
	line("time", "%s (%s)", duration(p.Seconds.Total), strings.Join(parts, ", "))
	if p.Output != "" {
		line("wrote", "%s", p.Output)
	}
}

func (p *report) printNotes(out io.Writer) {
	for _, note := range p.Notes {
		fmt.Fprintln(out, "note:", note)
	}
}

func duration(seconds float64) string {
	if seconds < 0.1 {
		return fmt.Sprintf("%.1f ms", 1000*seconds)
	}
	return fmt.Sprintf("%.2f s", seconds)
}
