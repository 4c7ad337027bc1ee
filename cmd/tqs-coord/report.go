package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// report is what a command says of its work. Scripts depend on the keys.
type report struct {
	Rows          int              `json:"rows"`
	Cols          int              `json:"cols"`
	Nodes         int              `json:"nodes"`
	MaxRank       int              `json:"max_rank"`
	Stored        int              `json:"stored"`
	Error         float64          `json:"error"`
	ExactResidual *float64         `json:"exact_residual,omitempty"`
	Residual      *float64         `json:"residual,omitempty"`
	AnswerError   *float64         `json:"answer_error,omitempty"`
	Cond          *float64         `json:"cond,omitempty"`
	Method        tqs.FactorMethod `json:"method,omitempty"`
	Iterations    *int             `json:"iterations,omitempty"`
	Stepping      string           `json:"stepping,omitempty"`
	Steps         *int             `json:"steps,omitempty"`
	RejectedSteps *int             `json:"rejected_steps,omitempty"`
	Eigenvalues   []float64        `json:"eigenvalues,omitempty"`
	Solves        int              `json:"solves,omitempty"`
	LogDet        *number          `json:"logdet,omitempty"`
	LogDetError   *float64         `json:"logdet_error,omitempty"`
	Sign          *number          `json:"sign,omitempty"`
	Trace         *number          `json:"trace,omitempty"`
	Frobenius     *number          `json:"frobenius,omitempty"`
	Norm2         *float64         `json:"norm2,omitempty"`
	Complex       bool             `json:"complex,omitempty"`
	gpReport
	*clusterReport
	Seconds  seconds         `json:"seconds"`
	Output   string          `json:"output,omitempty"`
	Notes    []string        `json:"notes,omitempty"`
	Warnings []string        `json:"warnings,omitempty"`
	Ranks    []edgeRank      `json:"ranks,omitzero"`
	Names    []string        `json:"names,omitempty"`
	Result   json.RawMessage `json:"result,omitempty"`

	// residualOfEquation says that the residual is that of a matrix equation.
	residualOfEquation bool
	// data prints what belongs on standard output in place of the report.
	data func(io.Writer) error
}

type clusterReport struct {
	Workers     int   `json:"workers"`
	CutEdges    int   `json:"cut_edges"`
	CutBytes    int64 `json:"cut_bytes"`
	LostWorkers int   `json:"lost_workers"`
}

type seconds struct {
	Load   float64 `json:"load"`
	Build  float64 `json:"build"`
	Factor float64 `json:"factor"`
	Apply  float64 `json:"apply"`
	Total  float64 `json:"total"`
}

func (p *report) describeWork(log *tqsio.Report, total time.Duration) {
	s := &p.Seconds
	s.Load, s.Build, s.Factor, s.Total = log.Load.Seconds(), log.Build.Seconds(), log.Factor.Seconds(), total.Seconds()
	p.Notes, p.Warnings = log.Notes, log.Warnings
}

func (p *report) describeSolution(s *tqsio.Solution) {
	if p.Residual, p.Cond, p.AnswerError = &s.Residual, &s.Cond, &s.Error; s.ExactRows > 0 {
		p.ExactResidual = &s.ExactResidual
	}
	p.describeMethod(s.Method, s.Iterations)
}

func (p *report) describeMethod(method tqs.FactorMethod, iterations int) {
	if method != "" {
		p.Method, p.Iterations = method, &iterations
	}
}

func (p *report) describeMatrix(a *tqsio.Matrix) {
	p.Complex = a.Complex() != nil
	p.Rows, p.Cols = a.Dims()
	p.Nodes, p.MaxRank, p.Stored, p.Error = a.Tree().Len(), a.MaxRank(), a.Stored(), a.RelativeError()
}

func (p *report) describeCluster(c *coordinator.Cluster) {
	if c == nil {
		return
	}
	links := c.Links()
	p.clusterReport = &clusterReport{Workers: len(c.Workers()), LostWorkers: c.LostWorkers()}
	for i, link := range links {
		if i == 0 || link.Nodes != links[i-1].Nodes {
			p.CutEdges++
		}
		p.CutBytes += link.Bytes
	}
}

// setResult puts an array in the report: a list of numbers, or a list of rows.
func (p *report) setResult(a *tqsio.Array) (err error) {
	numbers := make([]number, len(a.Real))
	for k, z := range a.Complex() {
		numbers[k] = number{z, a.Imag != nil}
	}
	if p.Names = a.Names; a.Vector {
		p.Result, err = json.Marshal(numbers)
		return err
	}
	rows := make([][]number, a.Rows)
	for i := range rows {
		rows[i] = numbers[i*a.Cols : (i+1)*a.Cols]
	}
	p.Result, err = json.Marshal(rows)
	return err
}

func (p *report) printTable(out io.Writer) {
	line := func(label, text string, args ...any) {
		fmt.Fprintf(out, "%-9s %s\n", label, fmt.Sprintf(text, args...))
	}
	count := func(n int) string { return humanize.Comma(int64(n)) }
	kind, entrySize := "", 1.0
	if p.Complex {
		kind, entrySize = ", complex,", 2
	}
	line("matrix", "%s × %s%s on a tree of %s %s", count(p.Rows), count(p.Cols), kind, count(p.Nodes), english.PluralWord(p.Nodes, "node", ""))
	line("stored", "%s numbers, %.3g%% of dense; largest rank %d",
		count(p.Stored), 100*float64(p.Stored)/max(entrySize*float64(p.Rows)*float64(p.Cols), 1), p.MaxRank)
	if p.Error == 0 {
		line("error", "0")
	} else {
		line("error", "%.1e (relative, estimated)", p.Error)
	}
	if p.RejectedSteps != nil {
		line("steps", "%s of %s, and %s rejected", count(*p.Steps), p.Stepping, count(*p.RejectedSteps))
	} else if p.Steps != nil {
		line("steps", "%s of %s", count(*p.Steps), p.Stepping)
	}
	switch {
	case p.Solves > 0:
		line("method", "lanczos, %s solves by %s", count(p.Solves), p.Method)
	case p.Method != "" && *p.Iterations > 0:
		line("method", "%s, %s %s", p.Method, count(*p.Iterations), english.PluralWord(*p.Iterations, "iteration", ""))
	case p.Method != "":
		line("method", "%s", p.Method)
	}
	switch {
	case p.Residual == nil:
	case p.Eigenvalues != nil:
		line("residual", "%.1e (‖Ax−λMx‖/(‖A‖·‖x‖))", *p.Residual)
	case p.residualOfEquation:
		line("residual", "%.1e (relative to the equation's terms)", *p.Residual)
	case p.Error == 0:
		line("residual", "%.1e (‖Ax−b‖/‖b‖)", *p.Residual)
	case p.ExactResidual != nil:
		line("residual", "%.1e (‖Ax−b‖/‖b‖, on exact rows); %.1e against the TQS form", *p.ExactResidual, *p.Residual)
	default:
		line("residual", "%.1e (‖Ax−b‖/‖b‖, against the TQS form)", *p.Residual)
	}
	if p.AnswerError != nil {
		line("answer", "within about %.0e (relative, estimated)", *p.AnswerError)
	}
	for j, value := range p.Eigenvalues {
		line(fmt.Sprint("mode ", j+1), "%.12g", value)
	}
	for i, figure := range []*number{p.LogDet, p.Sign, p.Trace, p.Frobenius} {
		if figure != nil {
			line([...]string{"logdet", "sign", "trace", "frobenius"}[i], "%s", figure)
		}
	}
	if p.LogDetError != nil {
		line("answer", "within about %.0e (absolute, estimated)", *p.LogDetError)
	}
	for i, estimate := range []*float64{p.Norm2, p.Cond} {
		if estimate != nil {
			line([...]string{"norm2", "cond"}[i], "%.3g (estimated)", *estimate)
		}
	}
	for _, figure := range p.lines() {
		line(figure[0], "%s", figure[1])
	}
	if p.clusterReport != nil {
		line("workers", "%d, with %s over %d cut edges", p.Workers, humanize.Bytes(uint64(p.CutBytes)), p.CutEdges)
		if p.LostWorkers > 0 {
			line("lost", "%d, whose pieces were computed again", p.LostWorkers)
		}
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
	for _, warning := range p.Warnings {
		fmt.Fprintln(out, "warning:", warning)
	}
}

func duration(seconds float64) string {
	if seconds < 0.1 {
		return fmt.Sprintf("%.1f ms", 1000*seconds)
	}
	return fmt.Sprintf("%.2f s", seconds)
}
