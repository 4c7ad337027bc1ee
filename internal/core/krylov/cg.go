package krylov

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

const (
	// diverged is a squared residual that no definite system within double precision reaches.
	diverged = 1e20
	// The squared residual shrinks much as r·P⁻¹·r does, so it is measured only when that puts it within this factor of its aim.
	nearAim = 1e3
)

// ConjugateGradients is the [Method] for a symmetric A and P that are both definite. It stops when either proves not to be.
func ConjugateGradients(s *System, x, b []float64, reduction float64) error {
	// image is P times the direction.
	direction, image, work := s.Vector(), s.Vector(), s.Vector()
	defer s.Release(direction, image, work)
	clear(image)
	clear(x)
	clear(direction)
	// x takes each step in the next pass over the direction.
	var step, fit, squaredPerFit float64
	defer func() { s.Combine(x, 1, step, direction) }()
	for ; s.Iterations < s.Most; s.Iterations++ {
		if err := s.Precondition(work, b); err != nil {
			return err
		}
		nextFit, err := s.dot(b, work)
		turn := nextFit / fit
		if fit == 0 {
			turn, squaredPerFit = 0, 1/nextFit
		}
		if fit = nextFit; err != nil || fit == 0 || !(turn >= 0 && fit*squaredPerFit < diverged) {
			return err
		}
		s.Run.EachRange(len(x), len(x), func(rows tree.Span) { advance(rows, x, b, direction, image, work, step, turn) })
		lastStep := step
		step = 0
		if err := s.finishProduct(work, direction); err != nil {
			return err
		}
		curvature, err := s.dot(direction, work)
		if err != nil || !(fit/curvature*lastStep >= 0) || math.IsInf(fit/curvature, 0) {
			return err
		}
		step = fit / curvature
		s.Combine(b, 1, -step, work)
		if turn > 0 && fit*squaredPerFit > nearAim*reduction*reduction {
			continue
		}
		squared, err := s.dot(b, b)
		if err != nil || !(squared > reduction*reduction) {
			s.Iterations++
			return err
		}
	}
	return nil
}

// advance takes a step along the direction, and turns that towards z = P⁻¹·r. It leaves a copy of the new image in z.
func advance(rows tree.Span, x, r, direction, image, z []float64, step, turn float64) {
	x = x[rows.Lo:rows.Hi]
	r, direction, image, z = r[rows.Lo:][:len(x)], direction[rows.Lo:][:len(x)], image[rows.Lo:][:len(x)], z[rows.Lo:][:len(x)]
	for i, d := range direction {
		x[i] += step * d
		direction[i], image[i] = turn*d+z[i], turn*image[i]+r[i]
		z[i] = image[i]
	}
}
