package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// leastGain is a rise in a log likelihood that is not worth a step. A standard error in one number is worth ½.
	leastGain = 1e-3
	// levelSlope is the slope, in a climb's units, below which a coordinate has nothing to gain.
	levelSlope = 5e-3
	// farthest bounds a climb's move in each logarithm. Far out the likelihood is flat, and a number that leaps there never returns.
	farthest = 8
	// A climb ends after so many steps in a row that gain too little, or so many trials for each coordinate.
	idleSteps, trialsPerCoordinate = 3, 60
)

// climb is one run of BFGS up a log likelihood, with differences for its gradient.
//
// The likelihood may be 10⁴ times as sharp in a period as in a length. So each coordinate
// is measured in a unit of its own, in which the curvature at the start is about 1.
type climb struct {
	// height is −Inf at a bad point. roughness is its absolute error.
	height    func(place []float64) (float64, error)
	roughness float64

	units []float64
	// slopes and curvatures are those at the start, in the units.
	slopes, curvatures []float64
	best               summit
	trials             int
	failure            error
}

// summit is the highest place of a climb. isSummit says that the climb found its start level, or could hardly leave it.
type summit struct {
	place    []float64
	height   float64
	isSummit bool
}

// from starts at the origin, whose height is known.
func (c *climb) from(dims int, height float64) (summit, error) {
	c.best = summit{place: make([]float64, dims), height: height}
	c.units, c.slopes, c.curvatures = slices.Repeat([]float64{1}, dims), make([]float64, dims), make([]float64, dims)
	walled := false
	for j := range dims {
		walled = !c.survey(j, height) || walled
	}
	enough := max(leastGain, c.roughness)
	if c.failure == nil && floats.Norm(c.slopes, math.Inf(1)) > levelSlope {
		c.run(height, enough)
	}
	c.best.isSummit = c.best.height-height < enough && !walled
	return c.best, c.failure
}

// survey finds coordinate j's unit, slope and curvature by central differences, over a step that
// shrinks until it lies within the peak. It reports false if bad points are too close for any.
func (c *climb) survey(j int, height float64) bool {
	const shrink, finest = 10, 1e-10
	at := make([]float64, len(c.units))
	for step := 0.03; step > finest; step /= shrink {
		at[j] = step
		above := c.at(at)
		at[j] = -step
		below := c.at(at)
		if bend := 2*height - above - below; math.Abs(bend) <= max(1, shrink*c.roughness) {
			unit := min(1, step/math.Sqrt(math.Abs(bend)))
			c.units[j], c.slopes[j], c.curvatures[j] = unit, (above-below)/2*unit/step, bend*(unit/step)*(unit/step)
			return true
		}
	}
	return false
}

// isFlat reports whether a factor of e in number j would have gained or lost next to nothing at the start.
func (c *climb) isFlat(j int) bool {
	return c.units[j] == 1 && math.Abs(c.slopes[j])+math.Abs(c.curvatures[j]) < leastGain
}

// run minimises the depth below the start.
func (c *climb) run(start, enough float64) {
	var last summit // gonum asks for a gradient where it has just asked for the value
	depth := func(u []float64) float64 {
		if !slices.Equal(u, last.place) {
			last = summit{place: slices.Clone(u), height: c.at(u)}
		}
		return start - last.height
	}
	downhill := slices.Clone(c.slopes)
	floats.Scale(-1, downhill)
	// Its errors say only that a line search went no further, and the best place is kept here.
	_, _ = optimize.Minimize(optimize.Problem{
		Func: depth,
		Grad: func(gradient, u []float64) {
			c.gradient(gradient, u, start-depth(u))
			floats.Scale(-1, gradient)
		},
		Status: func() (optimize.Status, error) {
			if c.trials > trialsPerCoordinate*len(c.units) {
				return optimize.FunctionEvaluationLimit, nil
			}
			return optimize.NotTerminated, c.failure
		},
	}, make([]float64, len(c.units)), &optimize.Settings{
		InitValues:        &optimize.Location{Gradient: downhill},
		GradientThreshold: levelSlope,
		Converger:         &optimize.FunctionConverge{Absolute: enough / idleSteps, Iterations: idleSteps},
	}, &optimize.BFGS{})
}

// gradient takes one-sided differences, less the bias that the curvature at the start would give them.
func (c *climb) gradient(gradient, u []float64, height float64) {
	// This balances the bias that is left, step/2, against roughness/step.
	step, at := min(max(math.Sqrt(c.roughness), 1e-3), 1), slices.Clone(u)
	for j := range u {
		gradient[j] = 0
		for _, step := range []float64{step, -step} {
			at[j] = u[j] + step
			if slope := (c.at(at)-height)/step + c.curvatures[j]*step/2; dense.Finite(slope) {
				gradient[j] = slope
				break
			}
		}
		at[j] = u[j]
	}
}

// at returns the height at a place given in the units, and keeps the best.
func (c *climb) at(u []float64) float64 {
	place := floats.MulTo(make([]float64, len(u)), u, c.units)
	if c.trials++; c.failure != nil || floats.HasNaN(place) || floats.Norm(place, math.Inf(1)) > farthest {
		return math.Inf(-1)
	}
	height, err := c.height(place)
	if err != nil {
		c.failure = err
		return math.Inf(-1)
	}
	if height > c.best.height {
		c.best = summit{place: place, height: height}
	}
	return height
}
