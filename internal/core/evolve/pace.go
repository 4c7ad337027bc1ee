package evolve

import "github.com/tqscluster/tqs-cluster/internal/core/tree"

const (
	// stiffProduct is h·|λ| for a step that stability limits. The method is stable up to 3.5, and accuracy seldom allows 1.
	stiffProduct = 2
	// window is how many tries give a run's pace.
	window = 250
	// A step's fixed cost is that of this many rows.
	overheadRows = 2000
	// A stiff run is given up if it has this many steps left, and this many rows of steps: about a minute's work.
	stiffSteps, stiffWork = 1e4, 1e9
	// Any other run may take far more, since no other method is sure to do better.
	anySteps, anyWork = 1e6, 1e11
)

// checkPace counts a try, and ends a run whose steps are far shorter than the output's and would take too long.
func (a *adaptive) checkPace(t try, isStiff bool) (Trouble, error) {
	const muchShorter = 4
	s := a.s
	if t.isCut {
		return Trouble{}, nil
	}
	if s.WindowTries++; isStiff && muchShorter*t.h < a.Step {
		s.WindowStiff, s.StiffSteps = s.WindowStiff+1, s.StiffSteps+1
	}
	if s.WindowTries < window {
		return Trouble{}, nil
	}
	pace, wasStiff := (s.Time-s.WindowStart)/window, 3*s.WindowStiff > window
	s.WindowStart, s.WindowTries, s.WindowStiff = s.Time, 0, 0
	left := (float64(a.Steps)*a.Step - s.Time) / pace
	switch work := left * float64(a.shape.Total[tree.Row]+overheadRows); {
	case wasStiff && left > stiffSteps && work > stiffWork:
		return a.blame(Stiff, t)
	case left > anySteps && work > anyWork && pace < a.Step/window:
		return a.blame(Stalled, t)
	}
	return Trouble{}, nil
}
