package krylov

// diverged is a squared residual that no definite system within double precision reaches.
const diverged = 1e20

// ConjugateGradients is the [Method] for a symmetric A and P that are both definite. It stops when either proves not to be.
func ConjugateGradients(s *System, x, b []float64, reduction float64) error {
	direction, work := s.Vector(), s.Vector()
	defer s.Release(direction, work)
	clear(x)
	var lastFit, lastStep float64
	for ; s.Iterations < s.Most; s.Iterations++ {
		if err := s.Precondition(work, b); err != nil {
			return err
		}
		fit, err := s.dot(b, work)
		if err != nil {
			return err
		}
		turn := 0.0
		if lastFit != 0 {
			turn = fit / lastFit
		}
		s.Combine(direction, turn, 1, work)
		if err := s.Multiply(work, direction); err != nil {
			return err
		}
		curvature, err := s.dot(direction, work)
		step := fit / curvature
		if err != nil || !(turn >= 0 && step*lastStep >= 0) || fit == 0 || curvature == 0 {
			return err
		}
		s.Combine(x, 1, step, direction)
		s.Combine(b, 1, -step, work)
		squared, err := s.dot(b, b)
		if err != nil || !(reduction*reduction < squared && squared < diverged) {
			s.Iterations++
			return err
		}
		lastFit, lastStep = fit, step
	}
	return nil
}
