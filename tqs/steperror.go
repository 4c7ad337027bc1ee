package tqs

import (
	"fmt"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// StepError reports equations that cannot be followed any further. It comes as a pointer.
type StepError struct {
	// Variable and Node are where it happened first, or worst. Node is a name, or a row number.
	Variable, Node string
	// Time is when, and Step the length of the step there.
	Time, Step float64
	// NotFinite says that the variable became NaN or infinite, and Stiff that stability keeps adaptive steps too short.
	// With neither, their error does.
	NotFinite, Stiff bool

	method Method
}

const stiffCure = "use --method cn or be, which take L, A and each variable's own decay implicitly"

func (e *StepError) Error() string {
	where := fmt.Sprintf("%s at node %q", e.Variable, e.Node)
	const causes = "a division by 0, growth without bound, or the logarithm, root or fractional power of a negative number, which max(x, 0) prevents"
	switch {
	case e.NotFinite && e.Step == 0:
		return fmt.Sprintf("%s, or its rate, is not finite at t = %.6g; look there for a division by 0, or the root or logarithm of a negative number", where, e.Time)
	case e.NotFinite && e.method == RungeKutta:
		return fmt.Sprintf("%s stops being finite at t = %.6g; look there for %s", where, e.Time, causes)
	case e.NotFinite:
		return fmt.Sprintf("%s stops being finite at t = %.6g; look there for %s, or try a shorter --dt or --method rk", where, e.Time, causes)
	case e.Stiff:
		return fmt.Sprintf("the equations are stiff: at t = %.6g, %s keeps the steps of rk near %.2g, and the run would take too long; %s", e.Time, where, e.Step, stiffCure)
	default:
		return fmt.Sprintf("rk cannot get past t = %.6g, where %s needs steps of %.2g: it may be about to stop being finite, or a switch on the state may flip at every step; "+
			"check the equations there, smooth the switch, raise --rtol or --atol, or use --method be", e.Time, where, e.Step)
	}
}

func (e *Evolution) hasPlaceOf(t evolve.Trouble) bool {
	whole := e.location.tree.Whole()
	return min(t.Variable, t.Position, t.Offset) >= 0 && t.Variable < len(e.variables) && t.Position < whole.Len() && t.Offset < whole.Size(tree.Row, t.Position)
}

func (e *Evolution) explain(t evolve.Trouble) *StepError {
	row := e.location.tree.Index(tree.Row, t.Position)[t.Offset]
	node := strconv.Itoa(row)
	if labels := e.location.tree.Labels(tree.Row); labels != nil {
		node = labels[row]
	}
	return &StepError{e.variables[t.Variable], node, t.Time, t.Step, t.Ailment == evolve.NotFinite, t.Ailment == evolve.Stiff, Method(e.course.Method)}
}

func (e *Evolution) warnings() (warnings []string) {
	const manyStiffSteps = 200
	if c := e.clock; c.StiffSteps >= manyStiffSteps {
		warnings = append(warnings, fmt.Sprintf("the equations are stiff: stability, and not the tolerance, set the length of %d of rk's %d steps; for a quicker run %s", c.StiffSteps, c.Taken, stiffCure))
	}
	switch w := e.clock.Warning; w.Ailment {
	case evolve.Skipped:
		warnings = append(warnings, fmt.Sprintf("the equations switch twice within the step from t = %.6g, so a pulse may have been missed or stretched; "+
			"use a --dt shorter than the pulse, or --method rk", w.Time))
	case evolve.Strained:
		at := e.explain(w)
		warnings = append(warnings, fmt.Sprintf("--dt %v is long for %s at node %q, as first seen at t = %.6g: its growth, or its exchange with other variables or nodes, is as fast as "+
			"a step, so the result may be far off; compare with a shorter --dt, or use --method rk", at.Step, at.Variable, at.Node, at.Time))
	}
	return warnings
}
