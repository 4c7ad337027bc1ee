package network

import (
	"cmp"
	"fmt"
	"math"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Injection (--inject) is a constant input at a node. Inputs at one node add up.
type Injection struct {
	// Node is the node's name.
	Node string
	// Value is what flows in. For a cell it is in nA.
	Value float64
}

// inputs is u(t) where it is not zero: first the constants, and then the columns of a series.
type inputs struct {
	nodes     []int
	names     []string // of the constants' nodes, as the caller spelt them
	constants []float64
	series    *tqsio.Series
}

func (s *System) newInputs(injections []Injection, series *tqsio.Series) (in inputs, err error) {
	for _, injection := range injections {
		if math.IsNaN(injection.Value) || math.IsInf(injection.Value, 0) {
			return in, fault.Inputf("the injection at %q is %v; give a finite value", injection.Node, injection.Value)
		}
		in.names, in.constants = append(in.names, injection.Node), append(in.constants, injection.Value)
	}
	if in.nodes, err = s.nodes(in.names, "--inject"); err != nil || series == nil {
		return in, err
	}
	name := seriesName(series)
	if len(series.Times) == 0 || len(series.Values) != len(series.Times)*len(series.Nodes) {
		return in, fault.Inputf("%s has %d times, %d nodes and %d values; give at least one time, and a value for each node at each",
			name, len(series.Times), len(series.Nodes), len(series.Values))
	}
	for i := 1; i < len(series.Times); i++ {
		if !(series.Times[i] > series.Times[i-1]) {
			return in, fault.Inputf("%s has the time %v after %v; sort the rows, and give each time once", name, series.Times[i], series.Times[i-1])
		}
	}
	varying, err := s.nodes(series.Nodes, name)
	in.nodes, in.series = append(in.nodes, varying...), series
	return in, err
}

func seriesName(series *tqsio.Series) string { return cmp.Or(series.Name, "the series") }

// describe says where the input at nodes[j] comes from.
func (in inputs) describe(j int) string {
	if j < len(in.names) {
		return fmt.Sprintf("--inject feeds %q", in.names[j])
	}
	return fmt.Sprintf("%s feeds %q", seriesName(in.series), in.series.Nodes[j-len(in.names)])
}

// at sets u for each of the nodes. A series is linear between its rows, and holds the first and the last beyond them.
func (in inputs) at(t float64, u []float64) {
	if u = u[copy(u, in.constants):]; len(u) == 0 {
		return
	}
	times := in.series.Times
	row := func(i int) []float64 { return in.series.Values[i*len(u):][:len(u)] }
	next := sort.SearchFloat64s(times, t)
	if next == 0 || next == len(times) || times[next] == t {
		copy(u, row(min(next, len(times)-1)))
		return
	}
	part := (t - times[next-1]) / (times[next] - times[next-1])
	for j, before := range row(next - 1) {
		u[j] = before + part*(row(next)[j]-before)
	}
}

// table returns the times at which u may bend, and a row of u for each.
func (in inputs) table() (times, values []float64) {
	if times = []float64{0}; in.series != nil {
		times = in.series.Times
	}
	values = make([]float64, len(times)*len(in.nodes))
	for i, t := range times {
		in.at(t, values[i*len(in.nodes):][:len(in.nodes)])
	}
	return times, values
}

// missedPulse returns the first node whose series fixed steps sample so coarsely that much of what flows in is wrong; or "".
func (in inputs) missedPulse(step float64, steps int) string {
	const mostWrong = 0.25
	if in.series == nil {
		return ""
	}
	// Over the steps that hold rows, wrong adds up how far the series goes beyond a step's two ends, and total its own size.
	count := len(in.nodes)
	u, first, last, wrong, total := make([]float64, count), make([]float64, count), make([]float64, count), make([]float64, count), make([]float64, count)
	times, end := in.series.Times, step*float64(steps)
	for i, t := range times {
		if t < 0 || t > end {
			continue
		}
		start := math.Floor(t/step) * step
		in.at(t, u)
		in.at(start, first)
		in.at(start+step, last)
		before, after := 0.0, end
		if i > 0 {
			before = max(times[i-1], 0)
		}
		if i+1 < len(times) {
			after = min(times[i+1], end)
		}
		for j := range u {
			// A jump or a bend lies between the step's ends, and only moves by part of a step.
			beyond := max(u[j]-max(first[j], last[j]), min(first[j], last[j])-u[j], 0)
			wrong[j], total[j] = wrong[j]+beyond*(min(after, start+step)-max(before, start)), total[j]+math.Abs(u[j])*(after-before)
		}
	}
	for j := len(in.names); j < count; j++ {
		if wrong[j] > mostWrong*total[j] {
			return in.series.Nodes[j-len(in.names)]
		}
	}
	return ""
}
