package main

import (
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/tqs/gp"
)

// gpReport is the part of a report that only gp has.
type gpReport struct {
	LogLik        *float64  `json:"loglik,omitempty"`
	LogLikError   *float64  `json:"loglik_error,omitempty"`
	Mean          *float64  `json:"mean,omitempty"`
	Kernel        string    `json:"kernel,omitempty"`
	Length        []float64 `json:"length,omitempty"`
	Nugget        *float64  `json:"nugget,omitempty"`
	Converged     *bool     `json:"converged,omitempty"`
	Trials        int       `json:"trials,omitempty"`
	MeanError     *float64  `json:"mean_error,omitempty"`
	VarianceError *float64  `json:"variance_error,omitempty"`
}

func (p *gpReport) describeLikelihood(l gp.Likelihood) { p.LogLik, p.LogLikError = &l.Log, &l.Error }

func (p *gpReport) describeFit(fit gp.Fit) {
	p.Kernel, p.Length, p.Nugget = fit.Kernel.Model(), fit.Kernel.Lengths, &fit.Kernel.Nugget
	p.Converged, p.Trials = &fit.Converged, fit.Trials
}

// lines returns the table's labels and texts.
func (p *gpReport) lines() (lines [][2]string) {
	if p.LogLik == nil {
		return nil
	}
	exact := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	rough := func(v float64) string { return strconv.FormatFloat(v, 'e', 0, 64) }
	add := func(label, text string) { lines = append(lines, [2]string{label, text}) }
	if *p.Mean != 0 {
		add("mean", exact(*p.Mean))
	}
	if p.Nugget != nil {
		add("kernel", p.Kernel)
		var lengths []string
		for _, length := range p.Length {
			lengths = append(lengths, exact(length))
		}
		if lengths != nil {
			add("length", strings.Join(lengths, ","))
		}
		add("nugget", exact(*p.Nugget))
		add("fit", map[bool]string{true: "converged", false: "did not converge"}[*p.Converged]+" in "+strconv.Itoa(p.Trials)+" trials")
	}
	add("loglik", exact(*p.LogLik))
	add("answer", "within about "+rough(*p.LogLikError)+" (absolute, estimated)")
	if p.MeanError != nil {
		add("predicted", "means within about "+rough(*p.MeanError)+", variances "+rough(*p.VarianceError)+" (absolute, estimated)")
	}
	return lines
}
